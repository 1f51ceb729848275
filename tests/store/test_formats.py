"""What a release has stored must open in every later one. `fixtures/` has a sample of each format."""

import json
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pytest
from places import FIXTURES

import jaxparse
from jaxparse.store.checkpoints import CHECKPOINT_FORMAT, Checkpoints
from jaxparse.store.format import MODEL_FORMAT, model_bytes, write_model
from jaxparse.store.opening import load_model
from jaxparse.store.parts import PARTS

STORED = [
    *(path.name for path in sorted(FIXTURES.glob("model-*.npz"))),
    *(f"run-{version}" for version in range(1, CHECKPOINT_FORMAT + 1)),
]


@pytest.mark.parametrize("name", STORED)
def test_every_format_opens_and_gives_what_it_gave(name):
    expected = json.loads((FIXTURES / "expected.json").read_text("utf-8"))[name]
    parser = jaxparse.load(FIXTURES / name)
    # Format 1 knew only the probability of being positive.
    answers = [each if isinstance(each, dict) else {"p_positive": each} for each in expected.values()]
    assert parser.predict_proba(list(expected)) == pytest.approx([x["p_positive"] for x in answers], abs=1e-6)
    if "label" in answers[0]:
        for parse, answer in zip(parser.parse(list(expected)), answers, strict=True):
            assert {key: getattr(parse, key) for key in answer} == pytest.approx(answer, abs=1e-6)


@pytest.mark.parametrize("name", ["model-1.npz", "opinions-1.npz"])
def test_format_1_is_written_again_with_nothing_lost(name, tmp_path):
    write_model(load_model(FIXTURES / name), tmp_path / "new.npz")
    with np.load(FIXTURES / name) as old, np.load(tmp_path / "new.npz") as new:
        before, after = (json.loads(arrays["header"].tobytes()) for arrays in (old, new))
        assert after["format"] == MODEL_FORMAT and after["about"] == before["about"]
        for key in ("vocabulary", "scopes", "overridden"):
            assert after["parts"]["grammar"]["fields"][key] == before[key]
        for key in set(old) - {"header"}:
            np.testing.assert_array_equal(new[key if "/" in key else f"grammar/{key}"], old[key])
    assert model_bytes(load_model(tmp_path / "new.npz")) == model_bytes(load_model(FIXTURES / name))


def test_an_older_part_is_migrated_and_a_newer_or_unknown_one_refused(tmp_path, monkeypatch):
    model = replace(load_model(FIXTURES / "model-1.npz"), network={"weights": np.ones(2)})
    write_model(model, tmp_path / "older")
    with monkeypatch.context() as patch:
        doubling = [lambda old: old._replace(arrays={"weights": 2 * old.arrays["weights"]})]
        part = PARTS["network"]
        patch.setitem(PARTS, "network", part._replace(migrations=(*part.migrations, *doubling)))
        write_model(model, tmp_path / "newer")
        assert [load_model(tmp_path / name).network["weights"][0] for name in ("older", "newer")] == [2, 1]
    with pytest.raises(jaxparse.InputError, match=r"part 'network'.*upgrade jaxparse"):
        load_model(tmp_path / "newer")
    monkeypatch.delitem(PARTS, "network")
    with pytest.raises(jaxparse.InputError, match=r"part 'network'.*upgrade jaxparse"):
        load_model(tmp_path / "older")


def test_what_version_0_1_0_pickled_is_unpickled():
    parser, parse = pickle.loads((FIXTURES / "parser-0.1.0.pickle").read_bytes())
    assert parser.model.about == load_model(FIXTURES / "model-1.npz").about
    assert parser.parse(parse.text).p_positive == pytest.approx(parse.p_positive, abs=1e-6)
    for module, name in [("estimator", "SentimentClassifier"), ("neural.parser", "NeuralParser")]:
        found = pickle.loads(f"cjaxparse.{module}\n{name}\n.".encode())
        assert found in (jaxparse.SentimentClassifier, jaxparse.Parser)


def test_results_that_version_0_1_0_pickled_are_whole():
    _, parse = pickle.loads((FIXTURES / "parser-0.1.0.pickle").read_bytes())
    assert parse.to_dict()["tree"]["label"] == parse.label and parse.reason in repr(parse)
    found = pickle.loads((FIXTURES / "opinions-0.1.0.pickle").read_bytes())
    (opinion,) = found.to_dict()["opinions"]
    assert (opinion["target"]["text"], opinion["label"], opinion["type"]) == ("lid", "positive", None)
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_pickled_model_has_the_parts_that_were_added_since():
    # The pickle of an opinion finder or of a dependency parser holds its model in this form.
    model = pickle.loads((FIXTURES / "model-2.pickle").read_bytes())
    assert model_bytes(model) == model_bytes(load_model(FIXTURES / "model-2.npz"))


def test_a_model_opens_without_jax(python):
    code = "import sys, jaxparse; jaxparse.load(overrides={'sick': 0.9}).encode(['good']); "
    assert python("-c", code + "print('jax' in sys.modules)") == "False\n"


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
        patch.setattr("jaxparse.store.checkpoints.CHECKPOINT_FORMAT", CHECKPOINT_FORMAT + 1)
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
