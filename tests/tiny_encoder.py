"""Fixtures for the tests that need an encoder."""

import json
import string
from itertools import product

import numpy as np
import pytest

from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.neural.encoder.wordpieces import WordPieces
from jaxparse.text.examples import Examples

PRAISE = ["good", "lovely", "superb", "tasty"]
BLAME = ["bad", "awful", "dull", "rude"]
NOUNS = ["soup", "hotel", "plot", "phone"]


@pytest.fixture(scope="session")
def tiny_bert(tmp_path_factory):
    """A folder with a random one-layer BERT, its weights named as in the original checkpoints."""
    safetensors = pytest.importorskip("safetensors.numpy", reason="needs the neural extra")
    pytest.importorskip("flax", reason="needs the neural extra")
    folder = tmp_path_factory.mktemp("bert")
    letters = [prefix + letter for prefix in ("", "##") for letter in string.ascii_lowercase]
    entries = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", ",", ".", *letters, *PRAISE, *BLAME, *NOUNS]
    entries += ["the", "was", "is", "very", "not", "but", "zebra"]
    width, inner, positions = 16, 32, 128
    config = {
        "model_type": "bert",
        "vocab_size": len(entries),
        "hidden_size": width,
        "num_hidden_layers": 1,
        "num_attention_heads": 2,
        "intermediate_size": inner,
        "max_position_embeddings": positions,
    }
    tokenizer = WordPieces.of_bert(
        {entry: index for index, entry in enumerate(entries)}, True, True
    ).definition
    shapes = {
        "embeddings.word_embeddings.weight": (len(entries), width),
        "embeddings.position_embeddings.weight": (positions, width),
        "embeddings.token_type_embeddings.weight": (2, width),
    }
    square = ["attention.self.query", "attention.self.key", "attention.self.value", "attention.output.dense"]
    dense = dict.fromkeys(square, (width, width))
    dense |= {"intermediate.dense": (inner, width), "output.dense": (width, inner)}
    for name, shape in dense.items():
        shapes |= {f"encoder.layer.0.{name}.weight": shape, f"encoder.layer.0.{name}.bias": shape[:1]}
    random = np.random.default_rng(0)
    weights = {name: random.normal(0, 0.2, shape) for name, shape in shapes.items()}
    for name in ("embeddings", "encoder.layer.0.attention.output", "encoder.layer.0.output"):
        weights |= {f"{name}.LayerNorm.gamma": np.ones(width), f"{name}.LayerNorm.beta": np.zeros(width)}
    (folder / "config.json").write_text(json.dumps(config))
    (folder / "tokenizer.json").write_text(json.dumps(tokenizer))
    stored = {f"bert.{name}": weight.astype(np.float32) for name, weight in weights.items()}
    safetensors.save_file(stored, folder / "model.safetensors")
    return folder


@pytest.fixture(scope="session")
def tiny_settings(tiny_bert):
    return EncoderSettings(
        str(tiny_bert), max_length=32, batch_tokens=128, epochs=25, learning_rate=0.01, checkpoint_steps=1000
    )


@pytest.fixture(scope="session")
def reviews():
    """Sentences, each in a group with its adjective and its neutral subject."""
    rows = []
    for group, (noun, adjective) in enumerate(product(NOUNS, PRAISE + BLAME)):
        target = float(adjective in PRAISE)
        rows += [
            (f"the {noun} was very {adjective} .", target, group),
            (adjective, target, group),
            (f"the {noun}", 0.5, group),
        ]
    return Examples.of(*zip(*rows, strict=True))
