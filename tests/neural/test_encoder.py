import json
import shutil
import sys

import numpy as np
import pytest

pytest.importorskip("flax", reason="needs the neural extra")

import huggingface_hub
from flax import nnx

from jaxparse.errors import InputError
from jaxparse.extras import require_extra
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.neural.encoder.packing import pack, plan_batches
from jaxparse.neural.encoder.pretrained import KNOWN_REVISIONS, load_encoder, load_wordpieces, pinned
from jaxparse.neural.encoder.wordpieces import WordPieces

MINILM = EncoderSettings().model
TEXTS = [
    "The soup wasn't unforgettably good, but it's cheap.",
    "Crème BRÛLÉE… $4.50!! 好吃 🙂",
    "soft\u00adhyphen\tand\u00a0space " + "x" * 101,
    "",
]


def states_of(encoder, ids, length):
    batch, _ = pack(ids, [range(len(ids))], 1, length)
    states = np.asarray(nnx.jit(lambda model, batch: model(batch))(encoder, batch))
    return [states[batch.segments == segment] for segment in range(len(ids))]


def test_packed_states_match_onnx_runtime_on_each_text_alone():
    onnxruntime = pytest.importorskip("onnxruntime", reason="the reference needs onnxruntime")
    path = huggingface_hub.hf_hub_download("Xenova/all-MiniLM-L6-v2", "onnx/model.onnx")
    reference = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
    wordpieces = load_wordpieces(MINILM)
    ids = [wordpieces.ids(text, 64) for text in TEXTS]
    for text, states in zip(ids, states_of(load_encoder(MINILM), ids, 64), strict=True):
        row = np.array([text], np.int64)
        inputs = {"input_ids": row, "attention_mask": np.ones_like(row), "token_type_ids": np.zeros_like(row)}
        np.testing.assert_allclose(states, reference.run(None, inputs)[0][0], atol=1e-4)


def test_the_tokeniser_that_an_older_model_stored_reads_as_the_hubs_does():
    wordpieces = load_wordpieces(MINILM)
    stored = WordPieces.of_bert(wordpieces.vocabulary, lowercase=True, strip_accents=True)
    assert [stored.ids(text, 128) for text in TEXTS] == [wordpieces.ids(text, 128) for text in TEXTS]
    assert wordpieces.ids("Hello, world", 128) == [101, 7592, 1010, 2088, 102]


def test_a_special_token_or_half_an_emoji_in_a_text_is_ordinary_text(tiny_bert):
    wordpieces = load_wordpieces(str(tiny_bert))
    assert wordpieces.ids("[SEP]", 32).count(wordpieces.vocabulary["[SEP]"]) == 1
    assert wordpieces.ids("good \ud83d", 32) == wordpieces.ids("good", 32)


def test_bfloat16_and_frozen_layers_keep_the_states_and_their_gradient(tiny_bert):
    batch, _ = pack([[2, 9, 10, 3]], [[0]], 1, 8)
    exact, rounded, frozen = (load_encoder(str(tiny_bert)) for _ in range(3))
    rounded.use_bfloat16()
    frozen.freeze(1)
    np.testing.assert_allclose(rounded(batch), exact(batch), atol=0.03)
    slopes = [nnx.grad(lambda encoder: encoder(batch)[0, 1, 0])(each) for each in (rounded, exact)]
    np.testing.assert_allclose(*(each["layers"][0]["expand"]["kernel"][...] for each in slopes), atol=0.02)
    np.testing.assert_array_equal(frozen(batch), exact(batch))
    assert not nnx.to_flat_state(nnx.state(frozen, nnx.Param))


def test_a_long_text_is_cut_and_keeps_its_separator(tiny_bert):
    wordpieces = load_wordpieces(str(tiny_bert))
    assert wordpieces.ids("good " * 50, 5) == wordpieces.ids("good good good", 32)


def test_a_text_does_not_see_its_neighbours(tiny_bert):
    encoder = load_encoder(str(tiny_bert))
    [alone] = states_of(encoder, [[2, 9, 10, 3]], 16)
    _, packed, _ = states_of(encoder, [[2, 20, 3], [2, 9, 10, 3], [2, 7, 8, 11, 3]], 16)
    np.testing.assert_allclose(packed, alone, atol=1e-5)


def test_packing_places_every_text_once_and_wastes_little():
    lengths = np.random.default_rng(0).integers(3, 30, 2000).tolist()
    plans = plan_batches(lengths, range(2000), 8, 64)
    rows = [row for plan in plans for row in plan]
    assert sorted(text for row in rows for text in row) == list(range(2000))
    assert max(sum(lengths[text] for text in row) for row in rows) <= 64
    assert sum(lengths) / (len(plans) * 8 * 64) > 0.96


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model_type": "roberta"}, "model_type is 'roberta'"),
        ({"hidden_act": "relu"}, "hidden_act is 'relu'"),
        ({"num_hidden_layers": 2}, "lacks 'encoder.layer.1"),
        ({"intermediate_size": 8}, "shape"),
    ],
)
def test_other_architectures_are_refused(tiny_bert, tmp_path, change, message):
    config = shutil.copytree(tiny_bert, tmp_path / "model") / "config.json"
    config.write_text(json.dumps(json.loads(config.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load_encoder(str(config.parent))


def test_damaged_and_missing_files_are_named(tiny_bert, tmp_path):
    weights = shutil.copytree(tiny_bert, tmp_path / "model") / "model.safetensors"
    weights.write_bytes(weights.read_bytes()[:100])
    with pytest.raises(InputError, match=r"cannot use model\.safetensors"):
        load_encoder(str(weights.parent))
    weights.unlink()
    with pytest.raises(InputError, match=r"has no model\.safetensors"):
        load_encoder(str(weights.parent))
    with pytest.raises(InputError, match="does not exist"):
        load_encoder(str(tmp_path / "absent"))


def test_being_offline_is_explained(monkeypatch):
    def unreachable(*_, revision):
        raise ConnectionError("no route")

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", unreachable)
    with pytest.raises(InputError, match=r"no route.*network"):
        load_encoder("someone/some-bert")


@pytest.mark.parametrize("served", [KNOWN_REVISIONS[MINILM], "main"])
def test_the_known_revision_is_preferred_where_it_is_served(monkeypatch, tmp_path, served):
    def download(repository, name, revision):
        if revision not in (served, "main"):
            raise OSError("no such revision")
        return str(tmp_path / revision / name)

    monkeypatch.setattr(huggingface_hub, "try_to_load_from_cache", lambda *_, revision: None)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    assert pinned(MINILM) == f"{MINILM}@{served}"


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "flax", None)
    with pytest.raises(InputError, match=r"needs flax.*\[neural\]"):
        require_extra()
