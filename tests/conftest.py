import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import shapes  # noqa: F401
from browsing import browser  # noqa: F401
from places import REVIEWS
from tiny_encoder import reviews, tiny_bert, tiny_settings  # noqa: F401

# The tests and the processes that they start share compiled code, and leave the user's cache alone.
_cache = tempfile.TemporaryDirectory()
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", _cache.name)
os.environ["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0"
os.environ["JAX_NUMPY_RANK_PROMOTION"] = "raise"

# Marked `slow`, like the tests that carry the mark themselves. Each is the start of a test's id.
SLOW = (
    # These need more than the test extra.
    "neural/",
    "engines/frames/test_spark.py",
    "apps/opinions/test_finder.py",
    "learn/labels/test_transfer.py",
    "learn/test_neutral.py::test_a_distilled",
    "apps/syntax/test_parser.py",
    "apps/syntax/test_studies.py",
    "store/test_remote.py::test_an_exported_folder",
    "learn/runs/test_loop.py",
    # These compile or train for a long time.
    "api/test_api.py::test_every_tree_replays",
    "chart/test_distribution.py::test_without_rules",
    "chart/test_three_classes.py",
    "engines/jax/test_batching.py",
    "engines/jax/test_devices.py",
    "engines/jax/test_programs.py",
    "engines/jax/test_stablehlo.py",
    "engines/native/test_against_jax.py::test_random_grammars",
    "learn/counted/test_learning.py::test_rules_of_every_kind",
    "test_awkward_inputs.py::test_more_trees",
    "test_manual.py::test_examples",
    "test_real_data.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)


def pytest_terminal_summary(terminalreporter, config):
    count = sum("slow" in item.keywords for item in terminalreporter.stats.get("deselected", []))
    if count and config.option.markexpr == "not slow":
        terminalreporter.line(
            f"Slow tests left out: {count}. `pytest -m slow` runs them, `pytest -m ''` all."
        )


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("JAXPARSE_DATA")
    if not folder:
        pytest.skip("needs the real data sets: set JAXPARSE_DATA")
    return Path(folder)


@pytest.fixture(scope="session")
def sample():
    """The texts and labels of `examples/reviews.csv`."""
    with REVIEWS.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    return [row["text"] for row in rows], [row["label"] for row in rows]


@pytest.fixture(scope="session")
def trained(sample):
    import jaxparse

    return jaxparse.train(*sample, start=None)


@pytest.fixture(scope="session")
def bundled():
    import jaxparse

    return jaxparse.load()


@pytest.fixture
def command(capsys):
    """Runs the command in this process, and returns its exit code, output and messages."""
    from jaxparse.cli.main import main

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            code = exit.code
        return (code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def python():
    """Runs a new interpreter, and returns its output."""

    def run(*arguments, **environment):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            capture_output=True,
            encoding="utf-8",
            env={**os.environ, **environment},
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
