"""A grammar and its chart as one `jax.export` program, which runs without jaxparse."""

import json
from collections.abc import Sequence
from pathlib import Path

import jax
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart.distribution import parse
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.store.atomic import atomic_write
from jaxparse.store.model import Model
from jaxparse.text.pieces import MAX_PIECE_LENGTH, PADDING
from jaxparse.text.vocabulary import GUESSING_LENGTHS, UNKNOWN

VOCABULARY_FORMAT = 1


def vocabulary_path(program: Path) -> Path:
    return program.with_name(program.name + ".vocab.json")


def write_stablehlo(model: Model, path: Path, platforms: Sequence[str]) -> None:
    """The program maps int32 tokens of shape (any batch, 64) to each row's logit."""
    if model.network:
        raise InputError(
            "--stablehlo takes a grammar, and this is a neural parser; export it without the flag"
        )
    grammar = model.grammar
    tensors, decoding = compile_grammar(grammar), grammar.decoding

    def logits(tokens: Int[Array, "batch length"]) -> Float[Array, " batch"]:
        return parse(
            jax.tree.map(jax.numpy.asarray, tensors), tokens, decoding.beam, decoding.max_sites
        ).logit[:, 0]

    tokens = jax.ShapeDtypeStruct((*jax.export.symbolic_shape("batch"), MAX_PIECE_LENGTH), np.int32)
    program = jax.export.export(jax.jit(logits), platforms=tuple(platforms))(tokens)
    vocabulary = {
        "format": VOCABULARY_FORMAT,
        "tokens": grammar.vocabulary.entries,
        "unknown": UNKNOWN,
        "padding": PADDING,
        "length": MAX_PIECE_LENGTH,
        "stem_lengths": GUESSING_LENGTHS,
        "neutral_band": decoding.neutral_band,
        "sentence_weights": grammar.sentences and grammar.sentences._asdict(),
        "slot_threshold": decoding.slot_threshold,
    }
    with atomic_write(path, "wb") as file, atomic_write(vocabulary_path(path)) as words:
        file.write(program.serialize())
        json.dump(vocabulary, words)
