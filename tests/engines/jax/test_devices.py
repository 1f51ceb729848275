"""Several devices and several processes, all on this machine's CPU and loopback."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import jax
import numpy as np
import pytest
from places import REVIEWS, ROOT

import jaxparse

TRAIN = ["-m", "jaxparse", "train", "--from", "none", "--data", REVIEWS]


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{probe.getsockname()[1]}"


def start_hosts(out, *more):
    arguments = [
        *TRAIN,
        "--out",
        out,
        "--coordinator",
        free_address(),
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


def test_the_chart_trains_inside_a_users_script(python, tmp_path):
    script, saved = ROOT / "examples" / "own_training_loop.py", tmp_path / "tuned.npz"
    output = python(script, saved, JAX_NUM_CPU_DEVICES="4", JAX_PLATFORMS="cpu")
    first, *_, last = map(float, re.findall(r"loss (\S+)", output))
    assert last < first / 3
    labels = jaxparse.load(saved).predict(["This track is sick", "A polite chorus"])
    assert labels.tolist() == ["positive", "negative"]


ON_ONE_OF_TWO_HOSTS = """
import json, sys, jax, jaxparse
from jaxparse.engines.jax.programs import Signature, programs_for

address, host, *texts = sys.argv[1:]
jax.distributed.initialize(
    address, 2, int(host), coordinator_bind_address=address, cluster_detection_method="deactivate"
)
parser = jaxparse.load(engine="jax")
found = parser.predict_proba(texts).tolist(), [parse.tree.to_dict() for parse in parser.parse(texts)]
[program] = programs_for(Signature.of(parser.tensors), parser.model.grammar.decoding.max_sites, 1, 1).values()
print(json.dumps([*found, program.run.as_text()]))
"""


def test_devices_predict_as_one_does_with_no_collective(python, bundled, sample):
    address, texts = free_address(), sample[0][:90]
    with ThreadPoolExecutor(2) as pool:
        outputs = pool.map(
            lambda host: python("-c", ON_ONE_OF_TWO_HOSTS, address, host, *texts, JAX_PLATFORMS="cpu"), (0, 1)
        )
    for output in outputs:
        probabilities, trees, program = json.loads(output.splitlines()[-1])
        assert probabilities == bundled.predict_proba(texts).tolist()
        assert trees == json.loads(json.dumps([parse.tree.to_dict() for parse in bundled.parse(texts)]))
        assert " while(" in program
        assert not re.search("all-reduce|all-gather|all-to-all|collective-|reduce-scatter", program)


IN_A_FORKED_CHILD = """
import multiprocessing, jaxparse

parser = jaxparse.load(engine="jax")
parser.parse("good")

def work(way):
    if way == "train":
        return jaxparse.train(["good film", "bad film"] * 20, [1, 0] * 20)
    return (parser if way == "old" else jaxparse.load(engine="jax")).predict_proba("not good")

with multiprocessing.get_context("fork").Pool(1) as pool:
    for way in ("old", "new", "train"):
        try:
            pool.apply_async(work, [way]).get(60)
        except jaxparse.InputError as error:
            print(error)
print(parser.parse("not good").label)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_is_told_that_jax_cannot_run(python):
    *errors, label = python("-c", IN_A_FORKED_CHILD).splitlines()
    assert len(errors) == 3 and all("forked" in error and "spawn" in error for error in errors)
    assert label == "negative"


def test_tensors_that_are_first_read_inside_jit_can_be_used_after_it(bundled):
    parser = jaxparse.Parser(bundled.model, "jax")
    inside = jax.jit(lambda scale: scale * parser.tensors.weights.fragment_logits)(1.0)
    assert not any(isinstance(leaf, jax.core.Tracer) for leaf in jax.tree.leaves(parser.tensors))
    np.testing.assert_array_equal(inside, parser.tensors.weights.fragment_logits)
