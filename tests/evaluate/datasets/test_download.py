import hashlib
import io
import socket
import tarfile
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import catalogue
from jaxparse.evaluate.datasets.download import Archive, download

MEMBERS = {"set/rt-polarity.neg": b"dull\n", "set/rt-polarity.pos": b"fun\n"}
UNPACKED = {"rt-polarity.neg": b"dull\n", "rt-polarity.pos": b"fun\n"}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(files):
    """A member whose content is a string is a symbolic link to it."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in files.items():
            info = tarfile.TarInfo(name)
            if isinstance(content, str):
                info.type, info.linkname, content = tarfile.SYMTYPE, content, b""
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        content = self.server.content
        bodies = {"/good": content, "/altered": content[::-1], "/truncated": content[:20]}
        if self.path not in bodies:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(bodies[self.path])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("JAXPARSE_DATA", raising=False)
    monkeypatch.setattr(catalogue.platformdirs, "user_cache_path", lambda *_, **__: tmp_path)
    return tmp_path / "data" / "pl05"


def publish(server, content, *paths):
    server.content = content
    urls = tuple(f"http://127.0.0.1:{server.server_port}/{path}" for path in paths)
    return Archive(urls, len(content), hashlib.sha256(content).hexdigest(), tuple(MEMBERS))


def files_under(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_only_the_named_members_are_unpacked(server, tmp_path, pack):
    content = pack({**MEMBERS, "set/README": b"notes", "../outside": b"stray"})
    download(publish(server, content, "good"), tmp_path / "set")
    assert files_under(tmp_path / "set") == UNPACKED
    assert [path.name for path in tmp_path.iterdir()] == ["set"]


@pytest.mark.parametrize(
    ("path", "cause"), [("altered", "checksum"), ("truncated", "only 20 of"), ("absent", "404")]
)
def test_a_failed_download_names_its_cause_and_leaves_nothing(server, tmp_path, path, cause):
    with pytest.raises(InputError, match=cause):
        download(publish(server, zipped(MEMBERS), path), tmp_path)
    assert files_under(tmp_path) == {}


def test_mirrors_are_tried_in_order_until_one_is_right(server, tmp_path):
    download(publish(server, tarred(MEMBERS), "absent", "altered", "good", "unused"), tmp_path)
    assert server.requests == ["/absent", "/altered", "/good"]
    assert files_under(tmp_path) == UNPACKED


@pytest.mark.parametrize(
    "content",
    [zipped({"set/rt-polarity.neg": b"dull\n"}), tarred({**MEMBERS, "set/rt-polarity.pos": "elsewhere"})],
    ids=["missing", "link"],
)
def test_a_member_that_is_no_file_is_refused(server, tmp_path, content):
    with pytest.raises(InputError, match=r"cannot be unpacked.*rt-polarity\.pos"):
        download(publish(server, content, "good"), tmp_path)
    assert files_under(tmp_path) == {}


def test_a_folder_that_cannot_be_made_is_named(server, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot save"):
        download(publish(server, zipped(MEMBERS), "good"), tmp_path / "file" / "set")


def serve_pl05(monkeypatch, archive):
    monkeypatch.setitem(catalogue.DATA_SETS, "pl05", catalogue.DATA_SETS["pl05"]._replace(archive=archive))


def test_locate_completes_the_cache_and_then_uses_it(server, cache, monkeypatch, capsys):
    serve_pl05(monkeypatch, publish(server, tarred(MEMBERS), "good"))
    cache.mkdir(parents=True)
    (cache / "rt-polarity.neg").write_text("left by an interrupted run")
    assert catalogue.locate("pl05") == catalogue.locate("pl05") == cache
    assert server.requests == ["/good"]
    assert files_under(cache) == UNPACKED
    assert capsys.readouterr().out == ""


def test_offline_the_error_says_which_files_to_put_where(server, cache, monkeypatch):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}/set.tar.gz"
        archive = replace(publish(server, tarred(MEMBERS)), urls=(url,))
        serve_pl05(monkeypatch, archive)
        monkeypatch.setattr("jaxparse.evaluate.datasets.download.TIMEOUT_SECONDS", 1.0)
        with pytest.raises(InputError) as caught:
            catalogue.locate("pl05")
    assert url in str(caught.value)
    assert f"Put rt-polarity.neg, rt-polarity.pos in {cache}" in str(caught.value)
