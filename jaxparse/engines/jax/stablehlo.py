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

from jaxparse.chart import parse
from jaxparse.chart.classification import text_numbers
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.store.atomic import atomic_write
from jaxparse.store.model import Model
from jaxparse.text.language import Language
from jaxparse.text.pieces import MAX_PIECE_LENGTH, PADDING, Encoder
from jaxparse.text.vocabulary import GUESSING_LENGTHS, UNKNOWN, Vocabulary
from jaxparse.trees.verdict import LABEL_NAMES, class_probabilities, label_number, sigmoid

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
        texts = owners.shape[0]
        logit, subjectivity = text_numbers(tensors, tokens, owners, texts, decoding.beam, decoding.max_sites)
        return {
            "label": label_number(logit, subjectivity, grammar.band).astype(jnp.int32),
            "probabilities": class_probabilities(logit, subjectivity),
            "p_positive": sigmoid(logit),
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
        "labels": LABEL_NAMES,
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
