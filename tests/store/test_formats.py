"""What a release has stored must open in every later one. `fixtures/` has a sample of each format."""

import json
import shutil

import jax
import numpy as np
import pytest
from places import FIXTURES, ROOT

import jaxparse
from jaxparse.store.format import MODEL_FORMAT
from jaxparse.training.checkpoints import CHECKPOINT_FORMAT, Checkpoints

STORED = [
    *(f"model-{version}.npz" for version in range(1, MODEL_FORMAT + 1)),
    *(f"run-{version}" for version in range(1, CHECKPOINT_FORMAT + 1)),
]


@pytest.mark.parametrize("name", STORED)
def test_every_format_opens_and_gives_what_it_gave(name):
    expected = json.loads((FIXTURES / "expected.json").read_text("utf-8"))[name]
    assert jaxparse.load(FIXTURES / name).predict_proba(list(expected)) == pytest.approx(
        list(expected.values()), abs=1e-6
    )


def test_a_damaged_model_is_refused_wherever_the_damage_is(tmp_path):
    whole = (FIXTURES / "model-1.npz").read_bytes()
    flipped = [whole[:at] + bytes(16) + whole[at + 16 :] for at in (200, len(whole) // 2, len(whole) - 1500)]
    for content in [b"", b"text,label\n", whole[:-30], whole[: len(whole) // 2], *flipped]:
        (tmp_path / "model").write_bytes(content)
        with pytest.raises(jaxparse.InputError, match="damaged"):
            jaxparse.load(tmp_path / "model")


def test_newer_formats_are_refused(tmp_path, trained, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("jaxparse.store.format.MODEL_FORMAT", MODEL_FORMAT + 1)
        patch.setattr("jaxparse.training.checkpoints.CHECKPOINT_FORMAT", CHECKPOINT_FORMAT + 1)
        trained.save(tmp_path / "model")
        Checkpoints(tmp_path / "run" / "checkpoints").save(1, [np.ones(2)], {})
    for name in ("model", "run"):
        with pytest.raises(jaxparse.InputError, match="upgrade jaxparse"):
            jaxparse.load(tmp_path / name)


@pytest.mark.parametrize("part", ["record", "model"])
def test_a_damaged_checkpoint_is_refused(tmp_path, part):
    run = shutil.copytree(FIXTURES / "run-1", tmp_path / "run")
    for path in run.glob(f"checkpoints/*/{part}/**/*"):
        if path.is_file():
            path.write_bytes(path.read_bytes()[:9])
    with pytest.raises(jaxparse.InputError, match=r"checkpoint .* is damaged"):
        jaxparse.load(run)


def test_a_model_loads_without_the_training_libraries(python):
    code = "import sys, jaxparse; jaxparse.load().parse('good'); "
    code += "print({'orbax', 'flax', 'optax', 'sklearn'} & set(sys.modules))"
    assert python("-c", code) == "set()\n"


def test_stablehlo_runs_where_jaxparse_cannot_be_imported(command, python, bundled, tmp_path):
    texts = [
        "Not very good.",
        "It wasn't cheap, but I loved it!",
        "zzqx",
        "dreadfulness",
        "Although slow, it is fun",
    ]
    assert command("export", "--out", tmp_path / "model.hlo", "--stablehlo")[0] == 0
    program = jax.export.deserialize(bytearray((tmp_path / "model.hlo").read_bytes()))
    assert program.platforms == ("cpu", "cuda", "tpu") and str(program.in_avals[0].shape) == "(batch, 64)"
    code = "import runpy, sys; sys.modules['jaxparse'] = None; del sys.argv[0]; runpy.run_path(sys.argv[0])"
    lines = python(
        "-c", code, ROOT / "examples" / "run_stablehlo.py", tmp_path / "model.hlo", *texts
    ).splitlines()
    assert [float(line.split("\t")[0]) for line in lines] == pytest.approx(
        bundled.predict_proba(texts), abs=1e-5
    )
