"""The parser's flax model: states of units and of words, and from them tags, segments, arcs and relations.

Units and words lie in packed rows with a gap between sentences, and are named by their flat index there,
their slot.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Float16, Int

from jaxparse.chart.semicrf import IMPOSSIBLE
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.layers import Recurrence, Standardiser, both_ways, dropout, pooled
from jaxparse.neural.units.settings import SyntaxSettings

SHAPES = 8
_ARCS, _RELATIONS, _SEGMENTS = 128, 96, 64
# Lets the small tables, which start at zero, keep up with the matrices.
_GAIN = 4.0


class Rows(NamedTuple):
    """Packed wordpieces. `units` has the slot of each one's unit. `shapes` and `words` go by those slots."""

    features: Float16[Array, "rows length width"]
    units: Int[Array, "rows length"]
    shapes: Int[Array, "rows length"]
    words: Int[Array, "rows length"]


class States(NamedTuple):
    values: Float[Array, "rows length states"]
    filled: Bool[Array, "rows length"]


class Network(nnx.Module):
    def __init__(
        self, width: int, tags: int, relations: int, settings: SyntaxSettings, rngs: nnx.Rngs
    ) -> None:
        self.settings, hidden = settings, settings.hidden
        self.standardise = Standardiser(width)
        self.project = nnx.Linear(width, 2 * hidden, rngs=rngs)
        self.norm = nnx.LayerNorm(2 * hidden, rngs=rngs)
        self.shapes = nnx.Param(jnp.zeros((SHAPES, 2 * hidden)))
        self.lower, self.upper = (
            nnx.List([Recurrence(2 * hidden, hidden, rngs) for _ in range(2)]) for _ in range(2)
        )
        self.tags = nnx.Linear(4 * hidden, tags, rngs=rngs)
        self.arcs = _Arcs(4 * hidden, rngs)
        self.relations = _Relations(4 * hidden, relations, rngs)
        if settings.max_segment:
            self.segments = _Segments(2 * hidden, tags, settings.max_segment, rngs)

    def units(self, rows: Rows, key: Array | None = None) -> States:
        """`key` turns dropout on."""
        rate, features = self.settings.dropout, self.standardise(rows.features)
        # Whole channels of a row are dropped, which takes few random bits.
        features *= dropout(jnp.ones_like(features[:, :1]), key, 1, rate / 2)
        units, filled = pooled(self.project(features.reshape(rows.units.size, -1)), rows.units)
        units = self.norm(units) + _GAIN * self.shapes[...][rows.shapes.ravel()]
        units = dropout(units, key, 2, rate).reshape(*filled.shape, -1)
        return States(units / 4 + both_ways(self.lower, units, filled), filled)

    def words(self, units: States, rows: Rows, key: Array | None = None) -> States:
        words, filled = pooled(units.values.reshape(rows.words.size, -1), rows.words)
        words = dropout(words, key, 3, self.settings.dropout).reshape(*filled.shape, -1)
        upper = dropout(both_ways(self.upper, 2 * words, filled), key, 4, self.settings.dropout)
        return States(jnp.concatenate([words, 2 * upper], axis=2), filled)


class _Arcs(nnx.Module):
    """After Dozat and Manning (2017), with terms for an arc's direction and length."""

    def __init__(self, states: int, rngs: nnx.Rngs) -> None:
        self.hidden = nnx.Linear(states, 2 * _ARCS, rngs=rngs)
        self.turn = nnx.Linear(_ARCS, _ARCS, kernel_init=nnx.initializers.zeros, rngs=rngs)
        self.own = nnx.Linear(2 * _ARCS, 7, kernel_init=nnx.initializers.zeros, rngs=rngs)

    def __call__(self, words: States) -> Float[Array, "rows heads dependents"]:
        """The log-probability of each head for each word. A word that is its own head is the root."""
        hidden = jax.nn.leaky_relu(self.hidden(words.values), 0.1)
        heads, dependents = jnp.split(hidden, 2, axis=2)
        scores = heads @ self.turn(dependents).swapaxes(1, 2) / 2
        places, own = jnp.arange(scores.shape[1]), self.own(hidden)
        offsets = (places[:, None] - places[None])[None]
        for term, measure in enumerate((jnp.sign(offsets), jnp.log(1.0 + abs(offsets)), abs(offsets) == 1)):
            scores += measure * (own[:, :, None, term] + own[:, None, :, 3 + term])
        sentences = jnp.where(words.filled, (~words.filled).cumsum(axis=1), -1)
        scores = jnp.where(sentences[:, :, None] == sentences[:, None], scores, IMPOSSIBLE)
        return jax.nn.log_softmax(jnp.where(offsets == 0, own[:, None, :, 6], scores), axis=1)


class _Relations(nnx.Module):
    def __init__(self, states: int, relations: int, rngs: nnx.Rngs) -> None:
        self.ends = nnx.Linear(states, 2 * _RELATIONS, rngs=rngs)
        self.offsets = nnx.Param(jnp.zeros((9, _RELATIONS)))
        self.output = nnx.Linear(_RELATIONS, relations, rngs=rngs)

    def __call__(
        self, words: States, heads: Int[Array, "rows length"]
    ) -> Float[Array, "rows length relations"]:
        """`heads` are places in the same row."""
        above, own = jnp.split(self.ends(words.values), 2, axis=2)
        offsets = jnp.clip(heads - jnp.arange(heads.shape[1])[None], -4, 4) + 4
        above = above[jnp.arange(len(heads))[:, None], heads]
        return self.output(jax.nn.leaky_relu(own + above + _GAIN * self.offsets[...][offsets], 0.1))


class _Segments(nnx.Module):
    """Scores for the semi-Markov CRF. Label 0 is a gap, and the others are the tags."""

    def __init__(self, states: int, tags: int, depth: int, rngs: nnx.Rngs) -> None:
        self.ends = nnx.Linear(states, 2 * _SEGMENTS, rngs=rngs)
        self.sizes = nnx.Param(jnp.zeros((depth, _SEGMENTS)))
        self.whole = nnx.Linear(_SEGMENTS, tags, rngs=rngs)
        self.inside = nnx.Linear(states, tags + 2, rngs=rngs)
        self.transitions = nnx.Param(jnp.zeros((tags + 1, tags + 1)))

    def __call__(
        self, units: States
    ) -> tuple[Float[Array, "rows length depth labels"], Float[Array, "labels labels"]]:
        depth = len(self.sizes[...])

        def back(values: Array) -> Array:
            return jnp.stack([jnp.roll(values, d, 1) for d in range(depth)], 2)

        (first, last), inside = jnp.split(self.ends(units.values), 2, axis=2), self.inside(units.values)
        hidden = jax.nn.relu(back(first) + last[:, :, None] + _GAIN * self.sizes[...][None, None])
        scores = self.whole(hidden) + back(inside[..., 2:]).cumsum(2) / 2 + back(inside[..., :1])
        # A row begins with a gap, so no segment that rolls round its end is allowed.
        fits = (back(~units.filled).cumsum(2) == 0)[..., None]
        gaps = jnp.where(~units.filled[..., None] & (jnp.arange(depth) == 0)[None, None], 0.0, IMPOSSIBLE)
        scores = jnp.where(fits, scores + inside[:, :, None, 1:2], IMPOSSIBLE)
        return jnp.concatenate([gaps[..., None], scores], axis=3), self.transitions[...]
