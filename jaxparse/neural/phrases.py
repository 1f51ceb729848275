"""Labelled texts found inside longer ones. One reading of a treebank sentence teaches all its phrases."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.reading import ROW_LENGTH, Reading
from jaxparse.text.pieces import MAX_PIECE_LENGTH

_HIDDEN = 96


class Phrases(NamedTuple):
    """`first` and `last` are flat indexes of tokens, as in `Sentences.places`. Padding has weight 0."""

    first: Int[Array, " phrases"]
    last: Int[Array, " phrases"]
    targets: Float[Array, " phrases"]
    weights: Float[Array, " phrases"]


def find_phrases(
    reading: Reading, chosen: Int[np.ndarray, " batch"], labels: Mapping[tuple[str, ...], float]
) -> Phrases:
    """The runs of several tokens that have a label, up to as many as binary trees over the batch have."""
    found = np.zeros((reading.rows * ROW_LENGTH, 4))
    runs = []
    for row, piece in enumerate(chosen[chosen >= 0]):
        first, length = reading.pieces.starts[piece], reading.pieces.lengths[piece]
        words, offset = tuple(reading.words[first : first + length]), row * MAX_PIECE_LENGTH
        runs += [
            (offset + start, offset + end - 1, labels[words[start:end]], ((end - start) / length) ** 0.5)
            for start in range(length)
            for end in range(start + 2, length + 1)
            if words[start:end] in labels
        ]
    runs = sorted(runs, key=lambda run: -run[3])[: len(found)]
    found[: len(runs)] = np.reshape(runs, (-1, 4))
    arrays: Any = (*found.T[:2].astype(np.int32), *found.T[2:].astype(np.float32))
    return Phrases(*arrays)


class PhraseHead(nnx.Module):
    """Reads a phrase's polarity from the mean of its states. It shapes the encoder, and is then dropped."""

    def __init__(self, width: int, rngs: nnx.Rngs) -> None:
        self.project = nnx.Linear(width, _HIDDEN + 1, rngs=rngs)
        self.output = nnx.Linear(_HIDDEN, 1, rngs=rngs)

    @jax.default_matmul_precision("highest")
    def loss(
        self,
        states: Float[Array, "rows wordpieces width"],
        places: Int[Array, "rows wordpieces"],
        phrases: Phrases,
    ) -> Float[Array, ""]:
        flat = places.reshape(1, -1)
        inside = ((flat >= phrases.first[:, None]) & (flat <= phrases.last[:, None])).astype(states.dtype)
        sums = inside @ self.project(states.reshape(flat.size, -1))
        means = sums / jnp.maximum(inside.sum(axis=1, keepdims=True), 1)
        logits = means[:, 0] + self.output(jax.nn.gelu(means[:, 1:]))[:, 0]
        return (phrases.weights * optax.sigmoid_binary_cross_entropy(logits, phrases.targets)).sum()


def bracket_loss(
    scores: Float[Array, "batch length depth"], tokens: Int[Array, "batch length"], phrases: Phrases
) -> Float[Array, ""]:
    """A leaf of several tokens should outscore its tokens glued together just where it is a phrase."""
    depth = scores.shape[2]
    singles = jnp.stack([jnp.roll(scores[..., 0], -shift, axis=1) for shift in range(depth)], 2)
    lengths = (tokens >= 0).sum(axis=1)[:, None, None]
    fits = jnp.arange(tokens.shape[1])[None, :, None] + jnp.arange(depth)[None, None] < lengths
    known = (
        jnp.zeros((tokens.size, depth)).at[phrases.first, phrases.last - phrases.first].set(1.0, mode="drop")
    )
    losses = optax.sigmoid_binary_cross_entropy(scores - singles.cumsum(2), known.reshape(scores.shape))
    return (losses * fits * jnp.maximum(lengths, 1) ** -0.5)[..., 1:].sum()
