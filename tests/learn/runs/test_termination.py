"""SIGTERM in real processes, which meet on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys

import pytest

from jaxparse.store.checkpoints import Checkpoints

RUN = """
import os, signal, sys, time
from pathlib import Path
import jax, numpy as np
from jaxparse.engines.jax.devices import wait_for_hosts
from jaxparse.store.atomic import atomic_write
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.learn.runs.folders import run_folder
from jaxparse.learn.runs.epochs import Position, run_epochs

out, address, hosts, signalled, host = *sys.argv[1:3], *map(int, sys.argv[3:])
if hosts > 1:
    jax.distributed.initialize(
        address, hosts, host, coordinator_bind_address=address, cluster_detection_method="deactivate"
    )

def update(batch):
    if batch == 2 and host == signalled:
        os.kill(os.getpid(), signal.SIGTERM)
    wait_for_hosts()
    time.sleep(0.05)
    return 0.5

with run_folder(out) as folder:
    if host == 0:
        with atomic_write(folder / "config.toml"):
            pass
    position, checkpoints = Position(), Checkpoints(folder / "checkpoints")
    save = lambda: checkpoints.save(position.step, {"step": np.int32(position.step)}, {})
    run_epochs(position, lambda epoch: range(2000), update, save, 10_000)
"""


@pytest.mark.skipif(os.name == "nt", reason="SIGTERM cannot be caught on Windows")
@pytest.mark.parametrize(
    ("hosts", "signalled"), [(1, 0), *(pytest.param(2, host, marks=pytest.mark.slow) for host in (0, 1))]
)
def test_a_signal_to_one_host_stops_all_after_a_checkpoint(tmp_path, hosts, signalled):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        command = [sys.executable, "-c", RUN, tmp_path, f"127.0.0.1:{probe.getsockname()[1]}", str(hosts)]
    environment = os.environ | {"JAX_PLATFORMS": "cpu"}
    started = [
        subprocess.Popen([*command, str(signalled), str(host)], env=environment) for host in range(hosts)
    ]
    try:
        assert all(each.wait(200) in (-signal.SIGTERM, 128 + signal.SIGTERM) for each in started)
    finally:
        for each in started:
            each.kill()
    step = Checkpoints(tmp_path / "checkpoints").leaves()["step"]
    last = json.loads((tmp_path / "metrics.jsonl").read_text().splitlines()[-1])
    assert 3 <= step == last["step"] < 2000 and (hosts > 1 or step == 3)
