"""A model of `--quality best` as a grammar's teacher."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int
from scipy.special import softmax

from jaxparse.engines.jax.devices import has_fast_bfloat16
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.labels.teaching import Teacher
from jaxparse.neural.best.network import EvidenceNetwork
from jaxparse.neural.best.passages import Passages
from jaxparse.neural.best.reader import Reader
from jaxparse.neural.best.rules import RuleWords, token_gains
from jaxparse.neural.encoder.bert import attend
from jaxparse.neural.encoder.packing import Batch
from jaxparse.store.model import Model
from jaxparse.text.offsets import Locator
from jaxparse.trees.verdict import class_probabilities, levelled, text_logits, text_subjectivities

# Of a word's state halfway up the encoder, which has its meaning, and at the top, which has its sentiment.
_COMPONENTS = (48, 16)


class Taught(NamedTuple):
    """The teacher's labels for some texts.

    Attributes:
        classes: The probabilities of negative, neutral and positive.
        spans: Each token's offsets in its text.
        sides: The probability that each token is negative evidence, and that it is positive.
        starts: Text `t` has the tokens from `starts[t]` to `starts[t + 1]`.
        themes: Each text's probabilities, in the order of `jaxparse.neural.themes.theme_names`.
    """

    classes: Float[np.ndarray, "texts 3"]
    spans: Int[np.ndarray, "tokens 2"]
    sides: Float[np.ndarray, "tokens 2"]
    starts: Int[np.ndarray, " texts_and_one"]
    themes: Float[np.ndarray, "texts themes"]


def teacher_of(model: Model) -> Teacher:
    """It multiplies in 16 bits where that is faster. That moves a probability by about 0.001."""
    reader = Reader(model.network, bfloat16=has_fast_bfloat16())
    return Teacher(partial(label, reader, model.grammar), partial(word_features, reader))


def label(reader: Reader, grammar: Grammar, texts: Sequence[str]) -> Taught:
    """The verdicts are those of training, which fills no chart."""
    pieces, spans = Locator(grammar.vocabulary).locate(texts)
    passages = Passages(texts, pieces, spans, reader.speller)
    readings = reader.read(passages.ids())

    gains = token_gains(RuleWords(grammar), pieces.tokens, pieces.starts)
    token_logits, token_subjectivities = passages.token_sums(readings.values).T
    sentences = np.arange(len(pieces)).repeat(pieces.lengths)
    logits = levelled(np.bincount(sentences, gains * token_logits, len(pieces)))
    subjectivities = np.bincount(sentences, token_subjectivities, len(pieces))
    classes = class_probabilities(
        text_logits(grammar.sentences, logits, pieces.owners, grammar.decoding.slot_threshold, len(texts)),
        text_subjectivities(subjectivities, pieces.owners, len(texts)),
    )

    themes = np.zeros((len(texts), len(reader.themes)), np.float32)
    np.add.at(themes, passages.owners, softmax(readings.theme_logits, axis=1))
    themes /= np.bincount(passages.owners, minlength=len(texts)).clip(1)[:, None]
    starts = pieces.owners[sentences].searchsorted(np.arange(len(texts) + 1))
    return Taught(classes, spans, passages.token_means(readings.sides), starts, themes)


def word_features(reader: Reader, words: Sequence[str]) -> Float[np.ndarray, "words features"]:
    """The first principal components of each word's states when it is read alone, with unit variance."""
    _, both = reader.run(_mean_states, reader.speller.passages(words))
    parts = []
    for states, count in zip(np.hsplit(both, 2), _COMPONENTS, strict=True):
        centred = states - states.mean(axis=0)
        components = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -count:]
        parts.append(components / (components.std(axis=0) + 1e-6))
    return np.hstack(parts)


def _mean_states(
    network: EvidenceNetwork, batch: Batch
) -> tuple[Float[Array, "places 0"], Float[Array, "places two_widths"]]:
    """Each segment's mean state halfway up the encoder, beside that at the top."""
    layers, segments = list(network.encoder.layers), jnp.ravel(batch.segments)
    middle = attend(layers[: len(layers) // 2], network.encoder.embed(batch), batch.segments)
    states = jnp.hstack([middle, attend(layers[len(layers) // 2 :], middle, batch.segments)])
    sums = jax.ops.segment_sum(states, segments, len(segments))
    sizes = jax.ops.segment_sum(jnp.ones((len(segments), 1)), segments, len(segments))
    return states[:, :0], sums / jnp.maximum(sizes, 1)
