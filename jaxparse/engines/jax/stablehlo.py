"""A grammar and its chart as `jax.export` programs, which run without jaxparse."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart import classify, parse
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.store.atomic import atomic_write
from jaxparse.store.model import Model
from jaxparse.text.language import Language
from jaxparse.text.pieces import MAX_PIECE_LENGTH, PADDING, Encoder
from jaxparse.text.vocabulary import GUESSING_LENGTHS, UNKNOWN, Vocabulary
from jaxparse.trees.arrays import LABELS

# Keys may be added without raising it, since readers ignore those that they do not know.
VOCABULARY_FORMAT = 1


def write_stablehlo(model: Model, path: Path, platforms: Sequence[str]) -> list[Path]:
    """Write two programs and their vocabulary, which docs/export.md describes. Returns the files.

    The program at `path` gives each sentence's logit, and the one beside it each text's whole verdict.
    """
    if model.network:
        raise InputError(
            "--stablehlo takes a grammar, and this is a neural parser; export it without the flag"
        )
    grammar = model.grammar
    tensors, decoding = compile_grammar(grammar), grammar.decoding

    def logits(tokens: Int[Array, "batch length"]) -> Float[Array, " batch"]:
        return parse(tensors, tokens, decoding.beam, decoding.max_sites).logit[:, 0]

    def verdicts(tokens: Int[Array, "batch length"], owners: Int[Array, " batch"]) -> dict[str, Array]:
        found = classify(tensors, tokens, owners, owners.shape[0], decoding.beam, decoding.max_sites)
        p_positive, (negative, neutral, positive) = jax.nn.sigmoid(found.logit), found.class_logits.T
        is_neutral = abs(jnp.tanh(found.logit / 2)) <= 2 * (grammar.band or 0.0)
        if grammar.band is None:
            is_neutral |= neutral > jnp.maximum(negative, positive)
        return {
            "label": jnp.where(is_neutral, 1, 2 * (found.logit > 0)).astype(jnp.int32),
            "probabilities": found.probabilities,
            "p_positive": p_positive,
        }

    tensors = jax.tree.map(jnp.asarray, tensors)
    [batch] = jax.export.symbolic_shape("batch")
    tokens, owners = (
        jax.ShapeDtypeStruct(shape, np.int32) for shape in [(batch, MAX_PIECE_LENGTH), (batch,)]
    )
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
        "labels": LABELS.tolist(),
        "language": grammar.vocabulary.language.to_dict(),
        "spellings": grammar.vocabulary.spellings,
    }
    contents = {
        "": jax.export.export(jax.jit(logits), platforms=platforms)(tokens).serialize(),
        ".verdicts": jax.export.export(jax.jit(verdicts), platforms=platforms)(tokens, owners).serialize(),
        ".vocab.json": json.dumps(vocabulary).encode(),
    }
    files = [path.with_name(path.name + suffix) for suffix in contents]
    with ExitStack() as stack:
        for file, content in zip(files, contents.values(), strict=True):
            stack.enter_context(atomic_write(file, "wb")).write(content)
    return files


def sentences_of(texts: Sequence[str], vocabulary: Mapping[str, Any]) -> list[list[list[int]]]:
    """For each text, the token numbers of each of its sentences, exactly as the exported parser reads them.

    Args:
        texts: Any texts.
        vocabulary: The contents of an export's `.vocab.json`.
    """
    words = Vocabulary(vocabulary["tokens"], Language.of(vocabulary["language"]), vocabulary["spellings"])
    pieces = Encoder(words).encode(texts)
    found: list[list[list[int]]] = [[] for _ in texts]
    for owner, start, length in zip(pieces.owners, pieces.starts, pieces.lengths, strict=True):
        found[owner].append(pieces.tokens[start : start + length].tolist())
    return found
