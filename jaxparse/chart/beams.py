"""Beams: the best few derivations of a span, best first."""

from collections.abc import Callable
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int


class Beams(NamedTuple):
    """`back` is each entry's place among the candidates that it beat. An empty entry scores -inf."""

    score: Float[Array, "*cells beam"]
    logit: Float[Array, "*cells beam"]
    back: Int[Array, "*cells beam"]

    @classmethod
    def empty(cls, *shape: int) -> "Beams":
        return cls(jnp.full(shape, -jnp.inf, jnp.float32), jnp.zeros(shape), jnp.zeros(shape, jnp.int32))

    def put(self, length: Int[Array, ""], beams: "Beams") -> "Beams":
        return Beams(
            *(lax.dynamic_update_index_in_dim(*pair, length, 0) for pair in zip(self, beams, strict=True))
        )

    def get(self, lengths: Array, cells: Array) -> tuple[Float[Array, "... beam"], Float[Array, "... beam"]]:
        """Scores and logits. A negative length, which no span has, gives an empty beam."""
        at = (jnp.maximum(lengths, 0), cells)
        score = self.score.at[at].get(mode="clip", wrap_negative_indices=False)
        logit = self.logit.at[at].get(mode="clip", wrap_negative_indices=False)
        return jnp.where((lengths >= 0)[..., None], score, -jnp.inf), logit


def best(
    scores: Float[Array, "cells candidates"], logits: Float[Array, "cells candidates"], beam: int
) -> Beams:
    """The earlier candidate wins a tie, so that padding, which comes last, never changes a result."""
    if beam == 1:
        top, back = _first_best(scores)
    else:
        top, back = lax.top_k(scores, beam)
    return Beams(top, jnp.take_along_axis(logits, back, axis=1, mode="promise_in_bounds"), back)


@jax.custom_jvp
def _first_best(scores: Float[Array, "cells candidates"]) -> tuple[Array, Array]:
    """Much faster than top_k or argmax on a CPU."""
    top, last = scores.max(axis=1, keepdims=True), scores.shape[1] - 1
    return top, jnp.where(scores == top, jnp.arange(last + 1)[None], last).min(axis=1, keepdims=True)


@_first_best.defjvp
def _first_best_jvp(values: tuple[Array], tangents: tuple[Array]) -> tuple[Any, Any]:
    """The derivative goes to the winner of a tie, where that of `max` would be shared."""
    top, back = _first_best(*values)
    return (top, back), (jnp.take_along_axis(*tangents, back, 1), np.zeros(back.shape, jax.dtypes.float0))


def over_pairs(
    combine: Callable[[Array, Array], Array],
    first: Float[Array, "*cells beam"],
    second: Float[Array, "*cells beam"],
) -> Float[Array, "*cells pairs"]:
    """`combine` at each of `rank_pairs`. A CPU goes through slices several times as fast as it gathers."""
    *cells, beam = first.shape
    blocks = []
    for partners, group in groupby(range(beam), lambda rank: beam // (rank + 1)):
        ranks = list(group)
        both = first[..., ranks[0] : ranks[-1] + 1, None], second[..., None, :partners]
        blocks.append(combine(*jnp.broadcast_arrays(*both)).reshape(*cells, -1))
    return jnp.concatenate(blocks, axis=-1)


@cache
def rank_pairs(beam: int) -> tuple[Int[np.ndarray, " pairs"], Int[np.ndarray, " pairs"]]:
    """The pairs of ranks from two beams whose sum can be among the best.

    Ranks (a, b) are beaten or tied by (a + 1)(b + 1) - 1 other pairs, so only about `beam * log(beam)` of
    the `beam ** 2` pairs matter.
    """
    ranks = np.arange(1, beam + 1)
    left, right = np.nonzero(np.outer(ranks, ranks) <= beam)
    return left.astype(np.int32), right.astype(np.int32)
