"""A training folder always opens, and serves one run at a time."""

import sys
from dataclasses import replace

import pytest

from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.runs.folders import check_folder, run_folder, write_into
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import model_bytes
from jaxparse.store.model import Model
from jaxparse.store.opening import load_model


def named(name):
    return replace(Model(Grammar.empty()), about={"name": name})


def stopped(folder):
    raise KeyboardInterrupt


@pytest.mark.parametrize("finished", [True, False])
def test_the_old_model_opens_until_the_new_one_is_whole(tmp_path, finished):
    if finished:
        write_into(tmp_path, lambda _: named("old"))
    else:
        Checkpoints(tmp_path / "checkpoints").save(1, {"step": 1}, {}, model_bytes(named("old")))
    with pytest.raises(KeyboardInterrupt):
        write_into(tmp_path, stopped, overwrite=True)
    assert load_model(tmp_path).about == {"name": "old"}
    with pytest.raises(InputError, match="unfinished run"):
        check_folder(tmp_path, resume=False, overwrite=False)
    assert check_folder(tmp_path, resume=True, overwrite=False)
    write_into(tmp_path, lambda _: named("new"))
    assert load_model(tmp_path).about == {"name": "new"}
    assert not check_folder(tmp_path, resume=True, overwrite=False)


def test_a_model_can_be_trained_further_in_its_own_folder(command, tmp_path, bundled):
    data, out = tmp_path / "rows.csv", tmp_path / "mine"
    data.write_text("text,label\n" + "good,1\nbad,0\n" * 5)
    write_into(out, lambda _: bundled.model)
    assert command("train", "--data", data, "--from", out, "--out", out, "--overwrite")[0] == 0
    assert load_model(out).about["start"] == "the starting model"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot lock a folder")
def test_a_second_run_into_one_folder_is_refused(tmp_path):
    out = tmp_path / "runs" / "mine"
    with run_folder(out):
        with pytest.raises(InputError, match="another run is training"), run_folder(out):
            pass
        assert out.is_dir()
    assert not list(tmp_path.iterdir())
    with run_folder(out) as folder:
        assert folder == out
