"""The opinion finder's flax model: token states, and from them the scores of segments, links and scopes.

Tokens lie in packed rows with a gap between sentences, and are named by their flat index there, their slot.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Float16, Int

from jaxparse.apps.opinions.settings import OpinionSettings
from jaxparse.chart.semicrf import IMPOSSIBLE
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import TAPS
from jaxparse.neural.layers import Recurrence, both_ways, dropout, pooled
from jaxparse.neural.tagging import MORE, OUTSIDE, TAGS

# Distances in tokens are told apart up to this.
_REACH = 16
# Lets the small tables, which start at zero, keep up with the matrices.
_GAIN = 4.0


class Rows(NamedTuple):
    """Packed wordpieces. `slots` has the slot of each one's token, or -1."""

    features: Float16[Array, "rows length taps width"]
    slots: Int[Array, "rows length"]


class Questions(NamedTuple):
    """Opinions whose scope is to be chosen. Spans are a first and a last slot, or -1 twice for none."""

    target: Int[Array, "questions 2"]
    expression: Int[Array, "questions 2"]
    scopes: Int[Array, "questions scopes 2"]
    logits: Float[Array, "questions scopes"]


class Network(nnx.Module):
    def __init__(self, width: int, roles: int, settings: OpinionSettings, rngs: nnx.Rngs) -> None:
        self.settings, hidden = settings, settings.hidden
        self.project = nnx.Linear(TAPS * width, 2 * hidden, rngs=rngs)
        self.norm = nnx.LayerNorm(2 * hidden, rngs=rngs)
        self.directions = nnx.List([Recurrence(2 * hidden, hidden, rngs) for _ in range(2)])
        self.segments = _Segments(2 * hidden, roles, settings.max_segment, rngs)
        self.links = _Links(2 * hidden, rngs)
        self.scopes = _Scopes(2 * hidden, rngs)

    def __call__(
        self, rows: Rows, key: Array | None = None
    ) -> tuple[Float[Array, "slots states"], Bool[Array, "rows length"]]:
        """Each slot's state, and whether it holds a token. `key` turns dropout on."""
        size, rate = rows.slots.size, self.settings.dropout
        pieces = self.project(dropout(rows.features.astype(jnp.float32).reshape(size, -1), key, 1, rate))
        tokens, filled = pooled(pieces, rows.slots)
        tokens = dropout(self.norm(tokens), key, 2, rate).reshape(*filled.shape, -1)
        return dropout(both_ways(self.directions, tokens, filled).reshape(size, -1), key, 3, rate), filled


class _Segments(nnx.Module):
    """Each role has a CRF of its own, so roles may overlap, and a text may be marked for only some."""

    def __init__(self, states: int, roles: int, depth: int, rngs: nnx.Rngs) -> None:
        self.ends = nnx.Linear(states, 2 * 64, rngs=rngs)
        self.sizes = nnx.Param(jnp.zeros((depth, 64)))
        self.whole = nnx.Linear(64, roles * len(TAGS), rngs=rngs)
        self.inside = nnx.Linear(states, roles * len(TAGS), rngs=rngs)
        self.transitions = nnx.Param(jnp.zeros((roles, 1, len(TAGS), len(TAGS))))

    def __call__(
        self, states: Float[Array, "slots states"], allowed: Bool[Array, "roles rows length"]
    ) -> tuple[Float[Array, "roles rows length depth tags"], Float[Array, "roles 1 tags tags"]]:
        depth = len(self.sizes[...])

        def back(values: Array, axis: int = 0) -> Array:
            return jnp.stack([jnp.roll(values, d, axis) for d in range(depth)], axis + 1)

        first, last = jnp.split(self.ends(states), 2, axis=1)
        hidden = jax.nn.relu(back(first) + last[:, None] + _GAIN * self.sizes[...][None])
        scores = self.whole(hidden) + back(self.inside(states)).cumsum(1)
        scores = jnp.moveaxis(scores.reshape(*allowed.shape[1:], depth, -1, len(TAGS)), 3, 0)
        # A row begins with a gap, so no segment that rolls round its end is allowed.
        fits = (back(~allowed, 2).cumsum(3) == 0)[..., None]
        outside = jnp.where(jnp.arange(depth) == 0, 0.0, IMPOSSIBLE)[None, None, None]
        scores = jnp.where(fits, scores, IMPOSSIBLE).at[..., OUTSIDE].set(outside)
        return scores, (_GAIN * self.transitions[...]).at[..., OUTSIDE, MORE].set(IMPOSSIBLE)


class _Links(nnx.Module):
    def __init__(self, states: int, rngs: nnx.Rngs) -> None:
        self.hidden = nnx.Linear(5 * states, 96, rngs=rngs)
        self.distances = nnx.Param(jnp.zeros((2 * _REACH + 1, 96)))
        self.output = nnx.Linear(96, 2, rngs=rngs)

    def __call__(
        self, states: Float[Array, "slots states"], pairs: Int[Array, "pairs 5"]
    ) -> Float[Array, " pairs"]:
        """The log-odds of each link: an expression's two ends, another span's, and 1 if that is a holder."""
        start, stop = jnp.minimum(pairs[:, 1], pairs[:, 3]), jnp.maximum(pairs[:, 0], pairs[:, 2])
        slots = jnp.arange(len(states))[None]
        between = (slots > start[:, None]) & (slots < stop[:, None])
        gap = between.sum(axis=1, keepdims=True)
        parts = [states[pairs[:, :4]].reshape(len(pairs), -1), between / jnp.sqrt(gap + 1) @ states]
        distance = _near(jnp.sign(pairs[:, 2] - pairs[:, 0]) * (gap[:, 0] + 1))
        hidden = jax.nn.relu(self.hidden(jnp.concatenate(parts, 1)) + _GAIN * self.distances[...][distance])
        return self.output(hidden)[jnp.arange(len(pairs)), pairs[:, 4]]


class _Scopes(nnx.Module):
    def __init__(self, states: int, rngs: nnx.Rngs) -> None:
        self.question = nnx.Linear(4 * states, 96, rngs=rngs)
        self.keys = nnx.Linear(states, 3 * 96, kernel_init=nnx.initializers.zeros, rngs=rngs)
        self.output = nnx.Linear(96, 3, kernel_init=nnx.initializers.zeros, rngs=rngs)
        self.places = nnx.Param(jnp.zeros((2, 3, 2 * _REACH + 1)))

    def __call__(
        self, states: Float[Array, "slots states"], asked: Questions
    ) -> Float[Array, "questions choices"]:
        """The log-probability of each scope, then of "neutral" and of "conflict"."""
        ends = jnp.concatenate([asked.target, asked.expression], axis=1)
        question = jax.nn.relu(self.question((states[ends] * (ends >= 0)[..., None]).reshape(len(ends), -1)))
        opens, closes, holds = (question @ keys.T / 4 for keys in jnp.split(self.keys(states), 3, axis=1))
        first, last = asked.scopes[..., 0], asked.scopes[..., 1]
        totals, own = holds.cumsum(axis=1), jnp.arange(len(ends))[:, None]
        scores = opens[own, first] + closes[own, last] + (totals[own, last] - totals[own, first - 1])

        expressed = asked.expression[:, :1] >= 0
        anchor = jnp.where(expressed, asked.expression, asked.target)
        for table, distance in enumerate((last - first, first - anchor[:, :1], last - anchor[:, 1:])):
            scores += _GAIN * self.places[...][expressed.astype(jnp.int32), table, _near(distance)]
        # Untrained, the shortest and clearest scope wins, and an opinion is seldom neutral.
        strength, *others = (self.output(question) + jnp.array([[1.0, -2.0, -4.0]])).T[..., None]
        added = last - first - (anchor[:, 1:] - anchor[:, :1]) * expressed
        # Only the size of a scope's logit is seen here. Its sign is the parser's alone.
        scores += strength * jnp.tanh(abs(asked.logits) / 2) - 0.5 * added
        return jax.nn.log_softmax(jnp.concatenate([jnp.where(first >= 0, scores, IMPOSSIBLE), *others], 1))


def _near(distance: Int[Array, "*shape"]) -> Int[Array, "*shape"]:
    return jnp.clip(distance, -_REACH, _REACH) + _REACH
