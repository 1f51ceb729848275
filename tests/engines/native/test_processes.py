"""What the native engine promises a program that serves it: few imports, threads, forks and small pickles."""

import os
import pickle
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from awkward import awkward_texts
from places import REVIEWS, ROOT

import jaxparse

NUMPY_AND_REGEX_ALONE = """
import sys

class Only:
    def find_spec(self, name, *_):
        if name.partition(".")[0] not in {*sys.stdlib_module_names, "jaxparse", "numpy", "regex"}:
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, Only())
import jaxparse
from jaxparse.cli.main import main

parser = jaxparse.load(overrides={"sick": 0.9})
print(parser.engine, parser.parse("Très sick 😍").tree.label, *parser.predict(["Not very good."]))
for suffix in ("txt", "jsonl", "csv", "html"):
    assert main(["parse", "--input", sys.argv[1], "--output", f"{sys.argv[2]}.{suffix}"]) == 0
"""
DAEMONS = """
import sys, threading, time, jaxparse
parser = jaxparse.load(threads=2)
texts = [sys.argv[1]] * 3000
def work():
    while True:
        parser.predict(texts)
parser.predict(texts)
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.2)
"""
FORKED = """
import multiprocessing, jaxparse
parser = jaxparse.load(threads=2)
texts = ["Not very good.", "Superb é"] * 3000
def work(_):
    return parser.predict_proba(texts).tolist()
expected = work(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(work, range(2)).get(60) == [expected] * 2)
"""


def test_it_runs_with_numpy_and_regex_alone(python, tmp_path):
    out = python("-c", NUMPY_AND_REGEX_ALONE, REVIEWS, tmp_path / "out", JAX_PLATFORMS="cpu")
    assert out.split() == ["native", "positive", "negative"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_it_survives_a_fork(python):
    assert python("-c", FORKED, JAX_PLATFORMS="cpu") == "True\n"


@pytest.mark.parametrize("text", ["Not very good.", "Pros: <b>read by Python</b>"])
def test_it_exits_cleanly_while_daemon_threads_are_parsing(python, text):
    python("-c", DAEMONS, text, JAX_PLATFORMS="cpu")


def test_threads_change_nothing(sample):
    texts = sample[0] * 5 + awkward_texts(1, 2000)
    one, many = (jaxparse.load(engine="native", threads=count) for count in (1, 4))
    expected = b"".join(one.json_lines(texts))
    with ThreadPoolExecutor(3) as callers:
        assert all(
            found == expected for found in callers.map(lambda _: b"".join(many.json_lines(texts)), "abc")
        )
    np.testing.assert_array_equal(one.predict_proba(texts), many.predict_proba(texts))
    reasons = [parser.columns(texts, "reason")["reason"] for parser in (one, many)]
    assert list(reasons[0]) == list(reasons[1])


def test_a_pickle_is_the_size_of_the_model(tmp_path):
    parser = jaxparse.load(engine="native", overrides={"mug": 0.9})
    parser.save(tmp_path / "model.npz")
    pickled = pickle.dumps(parser)
    assert len(pickled) < (tmp_path / "model.npz").stat().st_size + 1000
    assert pickle.loads(pickled).parse("A mug.").to_dict() == parser.parse("A mug.").to_dict()


def test_auto_is_native_and_claims_no_accelerator(python):
    code = "import sys, jaxparse; print(jaxparse.load().engine, 'jax' in sys.modules)"
    assert python("-c", code, JAX_PLATFORMS="tpu") == "native False\n"


def test_a_clone_uses_the_installed_engine_only_if_their_sources_match(python, tmp_path, monkeypatch):
    from jaxparse.engines.native import _core

    clone, installed = (tmp_path / name / "jaxparse/engines/native" for name in ("clone", "installed"))
    shutil.copytree(ROOT / "jaxparse", clone.parents[1], ignore=shutil.ignore_patterns("_core*", "*.npz"))
    shutil.copytree(clone / "src", installed / "src")
    shutil.copy(_core.__file__, installed)
    monkeypatch.chdir(tmp_path / "clone")

    def version():
        # -S leaves out the real installation.
        return python("-S", "-m", "jaxparse", "--version", PYTHONPATH=str(tmp_path / "installed"))

    assert "native engine" in version()
    with (clone / "src/module.cpp").open("a") as source:
        source.write("// Edited since the build.\n")
    assert "jax engine" in version()
