"""Several devices and several processes, all on this machine's CPU and loopback."""

import os
import re
import socket
import subprocess
import sys
import time

import pytest
from places import REVIEWS, ROOT

import jaxparse

TRAIN = ["-m", "jaxparse", "train", "--data", REVIEWS]


def test_four_devices_give_the_result_of_one(python, tmp_path, trained, sample):
    python(*TRAIN, "--out", tmp_path, JAX_NUM_CPU_DEVICES="4", JAX_PLATFORMS="cpu")
    found = jaxparse.load(tmp_path).predict_proba(sample[0])
    assert found == pytest.approx(trained.predict_proba(sample[0]), abs=1e-4)


def start_hosts(out, *more):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    arguments = [
        *TRAIN,
        "--out",
        out,
        "--coordinator",
        address,
        *more,
    ]
    environment = {**os.environ, "JAX_PLATFORMS": "cpu"}
    return [
        subprocess.Popen(
            [sys.executable, *map(str, arguments), "--processes", "2", "--process-id", str(host)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=environment,
        )
        for host in range(2)
    ]


def test_two_hosts_resume_after_one_is_killed(tmp_path, trained, sample):
    hosts = start_hosts(tmp_path)
    try:
        deadline = time.monotonic() + 420
        while not any(path.name.isdigit() for path in tmp_path.glob("checkpoints/*")):
            assert hosts[0].poll() is None and time.monotonic() < deadline, (
                hosts[0].kill() or hosts[0].stdout.read()
            )
            time.sleep(0.02)
        hosts[1].kill()
        # A scheduler would end the survivor, which otherwise waits for its heartbeat to time out.
        hosts[0].kill()
        for host in hosts:
            host.communicate()
        assert not (tmp_path / "model.npz").exists()
        hosts = start_hosts(tmp_path, "--resume")
        first, second = (host.communicate(timeout=420)[0] for host in hosts)
    finally:
        for host in hosts:
            host.kill()
    assert [host.returncode for host in hosts] == [0, 0], first + second
    assert "resuming at step" in first and "Held-out accuracy" in first and "Held-out" not in second
    found = jaxparse.load(tmp_path).predict_proba(sample[0])
    assert found == pytest.approx(trained.predict_proba(sample[0]), abs=1e-4)


def test_the_chart_trains_inside_a_users_script(python):
    output = python(ROOT / "examples" / "own_training_loop.py", JAX_NUM_CPU_DEVICES="2", JAX_PLATFORMS="cpu")
    first, *_, last = map(float, re.findall(r"loss (\S+)", output))
    assert last < first / 3
