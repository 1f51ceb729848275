import builtins
import os
import subprocess
import sys
from collections import namedtuple
from typing import NamedTuple

import numpy as np
import pytest
from places import FIXTURES

from jaxparse.errors import InputError
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.opening import load_model

SAVE = """
import logging, sys
import numpy as np
from jaxparse.errors import InputError
from jaxparse.store.checkpoints import Checkpoints
checkpoints = Checkpoints(sys.argv[1])
checkpoints.save(1, [np.ones(2)], {})
checkpoints.restore([np.zeros(2)])
"""


@pytest.mark.parametrize("name", ["lr[0.1]", "a\\b", "what?*", "**", "50% #1 {é}|x"])
def test_any_folder_restores(tmp_path, name):
    if os.name == "nt" and set(name) & set("?*|"):
        pytest.skip("Windows has no such names")
    for step in (1, 2):
        Checkpoints(tmp_path / name).save(step, [np.full(2, step)], {"step": step}, b"model")
    (array,), meta = Checkpoints(tmp_path / name).restore([np.zeros(2, int)])
    assert (array.tolist(), meta, Checkpoints(tmp_path / name).model()) == ([2, 2], {"step": 2}, b"model")
    assert os.listdir(tmp_path / name) == ["2"]


def test_a_folder_that_cannot_serve_is_refused_at_once(tmp_path, monkeypatch):
    def no_links(*_, **__):
        raise OSError

    monkeypatch.setattr("pathlib.Path.symlink_to", no_links)
    with pytest.raises(InputError, match=r"choose a path without '\['"):
        Checkpoints(tmp_path / "lr[0.1]")


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of a file")
def test_no_room_is_one_line_and_keeps_the_last_checkpoint_and_the_logging(tmp_path):
    code = SAVE + (
        "import resource\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))\n"
        "try: checkpoints.save(2, [np.random.rand(100_000)] * 3, {})\n"
        "except InputError as error: print(error)\n"
        "assert (logging.root.handlers, logging.root.level) == ([], logging.WARNING)"
    )
    done = subprocess.run([sys.executable, "-c", code, tmp_path], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("\n") == 1 and "File too large; the one from step 1 is kept" in done.stdout
    assert os.listdir(tmp_path) == ["1"]
    assert Checkpoints(tmp_path).restore([np.zeros(2)])[0][0].tolist() == [1, 1]


def test_a_checkpoint_without_permission_is_not_called_damaged(tmp_path, monkeypatch):
    Checkpoints(tmp_path).save(1, [np.ones(2)], {})
    real = builtins.open

    # Permissions do not bind the superuser, as whom the tests may run.
    def guarded(path, *arguments, **options):
        if str(path).endswith("metadata"):
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, *arguments, **options)

    monkeypatch.setattr(builtins, "open", guarded)
    monkeypatch.setattr("io.open", guarded)
    with pytest.raises(InputError, match=r"cannot read the checkpoint .*Permission denied .*metadata"):
        Checkpoints(tmp_path).meta()


def test_leaves_have_names_and_are_restored_by_them(tmp_path):
    class Before(NamedTuple):
        rules: object
        words: object

    state = {"weights": Before(np.zeros((0, 2)), np.arange(3.0)), "count": np.int32(7)}
    Checkpoints(tmp_path).save(1, Before(state, np.ones(3)), {})
    assert list(Checkpoints(tmp_path).leaves()) == ["rules.count", "rules.weights.words", "words"]
    After = namedtuple("After", "words rules")
    found, _ = Checkpoints(tmp_path).restore(After(np.zeros(3), state))
    assert (found.words.tolist(), found.rules["weights"].words.tolist()) == ([1, 1, 1], [0, 1, 2])
    assert found.rules["weights"].rules.shape == (0, 2) and found.rules["count"] == 7
    with pytest.raises(InputError, match="another model"):
        Checkpoints(tmp_path).restore(After(np.zeros(4), state))


def test_the_best_is_kept_beside_the_latest(tmp_path):
    checkpoints = Checkpoints(tmp_path / "checkpoints")
    model = (FIXTURES / "model-1.npz").read_bytes()
    for step in (1, 2, 3):
        checkpoints.save(step, [np.full(2, step)], {}, model if step == 2 else b"", best=step < 3)
    assert (checkpoints.leaves()["0"][0], checkpoints.best.leaves()["0"][0]) == (3, 2)
    assert load_model(tmp_path / "checkpoints" / "best").about == load_model(FIXTURES / "model-1.npz").about
    checkpoints.clear()
    assert os.listdir(checkpoints.directory) == []


def test_each_format_opens_without_a_template():
    first = Checkpoints(FIXTURES / "run-1" / "checkpoints")
    second = Checkpoints(FIXTURES / "run-2" / "checkpoints")
    leaves = first.leaves()
    assert "recipe" in first.meta() and list(leaves) == sorted(leaves, key=int)
    assert first.restore(list(leaves.values()))[1] == first.meta()
    assert {name: x.tolist() for name, x in second.leaves().items()} == {"params.bias": [0, 1, 2]}
    assert second.meta() == {"step": 4}
