"""The server, over real sockets."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, IncompleteRead
from types import SimpleNamespace

import pytest

pytest.importorskip("fastapi", reason="needs the serve extra")

from jaxparse.apps.serve.answers import Answers
from jaxparse.apps.serve.messages import Records
from jaxparse.apps.serve.running import bind, warn_if_open

GOOD = {"texts": ["good"]}


def connect(port):
    return closing(HTTPConnection("127.0.0.1", port, timeout=60))


def answer(connection):
    response = connection.getresponse()
    return response.status, json.load(response)


def ask(port, body=None, path="/parse", **headers):
    with connect(port) as connection:
        sent = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, sent, headers)
        return answer(connection)


def begin(connection, length):
    """Sends the head of a request and no body."""
    connection.putrequest("POST", "/parse")
    connection.putheader("Content-Length", length)
    connection.endheaders()


@pytest.mark.parametrize("times", [0, 1, 100])
def test_records_are_the_parsers_own_and_fit_the_description(start, bundled, times):
    texts = ["Not very good. 😍 \x1b", None, "Lovely staff. Cold soup."] * times
    status, found = ask(start(Answers(bundled)), {"texts": texts})
    assert status == 200 and found == {"records": [parse.to_dict() for parse in bundled.parse(texts)]}
    assert Records.model_validate(found).model_dump(exclude_unset=True) == found


def test_overrides_last_for_one_request(start):
    port = start()
    bodies = [{"texts": ["sick"], "overrides": x} for x in ({"Sick": "positive"}, {}, {"sick": 0.5})]
    assert [ask(port, body)[1]["records"][0]["label"] for body in bodies] == [
        "positive",
        "negative",
        "neutral",
    ]


def test_bad_requests_are_told_why_and_the_server_goes_on(start):
    port = start(body_bytes=5_000, texts=3)
    for body, status, detail in [
        (b"", 400, "Invalid JSON"),
        (b'{"texts": ["caf\xe9"]}', 400, "Invalid JSON"),
        (b"[" * 4_000, 400, "Invalid JSON"),
        (b'["good"]', 422, "object"),
        ({"text": "good"}, 422, "texts: Field required"),
        ({"texts": "good"}, 422, "texts: Input should be a valid array"),
        ({"texts": ["good", 5]}, 422, "texts.1: Input should be a valid string"),
        ({**GOOD, "top_k": 2}, 422, "top_k"),
        ({**GOOD, "overrides": {"good": 2}}, 422, "a probability from 0 to 1"),
        ({**GOOD, "overrides": {" ": 0.2}}, 422, "must have 1 to 12 tokens"),
        ({"texts": ["good"] * 4}, 413, "limit of 3"),
        ({"texts": ["good " * 1_000]}, 413, "5,000 bytes"),
        (iter([b" " * 3_000] * 2), 413, "5,000 bytes"),
    ]:
        found = ask(port, body)
        assert found[0] == status and detail in found[1]["detail"], found
    assert ask(port, json.dumps(GOOD).encode("utf-8-sig"))[0] == 200


def test_a_body_that_is_too_large_or_never_comes_is_not_waited_for(start):
    port = start(body_seconds=0.2, requests=1)
    for length, status in [(10**9, 413), (100, 408)]:
        with connect(port) as connection:
            begin(connection, length)
            assert answer(connection)[0] == status
    assert ask(port, GOOD)[0] == 200


def test_large_requests_stall_nothing_and_one_too_many_is_refused(start, small):
    begun, release, large = threading.Semaphore(0), threading.Event(), {"texts": ["good"] * 900}

    class Slow(Answers):
        def records(self, question):
            if len(question.texts) > 1:
                begun.release()
                release.wait(60)
            return super().records(question)

    port = start(Slow(small), requests=2)
    with ThreadPoolExecutor() as callers:
        waiting = []
        for status in (200, 503):
            waiting.append(callers.submit(ask, port, large))
            assert begun.acquire(timeout=60)
            assert ask(port, GOOD)[0] == status and ask(port, path="/health")[1]["status"] == "ok"
        release.set()
        assert [len(each.result()[1]["records"]) for each in waiting] == [900, 900]
    assert ask(port, GOOD)[0] == 200


def test_half_of_a_surrogate_pair_is_text_as_it_is_in_a_file(start, small):
    port, cut = start(), "good \ud83d"
    records = [parse.to_dict() for parse in small.parse(["sick", cut])]
    assert ask(port, {"texts": ["sick", cut]}) == (200, {"records": records})
    assert ask(port, {"text": cut}, "/draw")[1]["label"] == "positive"
    assert ask(port, {"texts": [cut], "overrides": {cut: 0.1}})[1]["records"][0]["label"] == "negative"
    for wrong in ({cut: 1}, {"overrides": {cut: cut}}, {"overrides": {cut * 20: 0.1}}):
        assert ask(port, GOOD | wrong)[0] == 422


@pytest.mark.parametrize("is_read", [True, False])
def test_an_answer_is_in_hand_until_it_is_read_or_its_time_is_up(start, small, is_read):
    class Long(Answers):
        def records(self, question):
            return b" " * (20_000_000 if question.texts == ["long"] else 0) + b"{}"

    port = start(Long(small), requests=1, answer_seconds=60 if is_read else 1)
    with connect(port) as slow:
        slow.request("POST", "/parse", json.dumps({"texts": ["long"]}))
        response = slow.getresponse()
        if is_read:
            assert ask(port, GOOD)[0] == 503 and json.load(response) == {}
        deadline = time.monotonic() + 60
        while ask(port, GOOD)[0] == 503:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        if not is_read:
            with pytest.raises((IncompleteRead, ConnectionError)):
                response.read()


def test_headers_have_a_limit_and_bodies_do_not_count_towards_it(start):
    port = start()
    assert ask(port, {"texts": [" " * 200_000]}, Cookie="a" * 60_000)[0] == 200
    for headers in ({"Cookie": "a" * 2_000_000}, {f"X-{n}": "a" * 1000 for n in range(70)}):
        status, found = ask(port, GOOD, **headers)
        assert status == 431 and "65,536 bytes" in found["detail"]
    assert ask(port, path="/health?" + "a" * 70_000)[0] == 431
    with connect(port) as kept:
        for _ in range(3):
            kept.request("GET", "/health", headers={"Cookie": "a" * 40_000})
            assert answer(kept)[0] == 200


def test_a_drawing_has_the_servers_own_overrides(start, small):
    port = start(Answers(small, overrides={"meh": 0.3}))
    assert ask(port, {"text": "good", "overrides": {"sick": 0.9}}, "/draw")[1]["overrides"] == {"meh": 0.3}


@pytest.mark.parametrize(("platform", "is_reused"), [("linux", True), ("win32", False)])
def test_an_address_is_not_reused_on_windows(monkeypatch, platform, is_reused):
    monkeypatch.setattr("jaxparse.apps.serve.running.sys", SimpleNamespace(platform=platform))
    with bind("127.0.0.1", 0) as listener:
        assert bool(listener.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)) == is_reused


def test_a_token_guards_parsing_and_is_described(start):
    port = start(token="sesame")
    given = ["", "sesame", "Bearer sesam", "Bearer sésame", "Bearer sesame", "bearer sesame"]
    assert [ask(port, GOOD, Authorization=each)[0] for each in given] == [401, 401, 401, 401, 200, 200]
    assert ask(port, {"text": "good"}, "/draw")[0] == 401 and ask(port, path="/health")[0] == 200
    described = ask(port, path="/openapi.json")[1]
    parse, components = described["paths"]["/parse"]["post"], described["components"]
    assert parse["requestBody"]["content"]["application/json"]["schema"]["required"] == ["texts"]
    assert parse["security"][0].keys() == components["securitySchemes"].keys()
    assert set(re.findall(r'"\$ref": "#/components/schemas/(\w+)"', json.dumps(described))) == set(
        components["schemas"]
    )


def test_only_a_wider_address_with_no_token_is_warned_of(caplog):
    for address, token in [("127.0.0.1", None), ("::1", None), ("0.0.0.0", "sesame"), ("0.0.0.0", None)]:
        warn_if_open(address, token)
    assert len(caplog.messages) == 1 and "JAXPARSE_TOKEN" in caplog.text


def test_a_port_in_use_is_a_plain_error(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, message = command("serve", "--port", taken.getsockname()[1])
    assert code == 1 and "cannot listen on '127.0.0.1'" in message


def test_the_command_logs_no_text_and_finishes_its_requests_on_sigterm():
    command, body = [sys.executable, "-m", "jaxparse", "serve", "--port", "0"], b'{"texts": ["private"]}'
    environment = os.environ | {"JAXPARSE_TOKEN": ""}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=environment
    ) as server:
        try:
            port = int(re.fullmatch(r"Listening on http://127.0.0.1:(\d+)/\n", server.stdout.readline())[1])
            with connect(port) as in_hand, connect(port) as idle:
                begin(in_hand, len(body))
                idle.request("POST", "/parse?private", b"private")
                assert answer(idle)[0] == 400
                server.send_signal(signal.SIGTERM)
                # An idle connection is closed once the server has begun to stop.
                assert idle.sock.recv(1) == b""
                in_hand.send(body)
                assert answer(in_hand)[1]["records"][0]["text"] == "private"
            assert server.wait(60) == 0 and server.stdout.read() == ""
        finally:
            server.kill()
