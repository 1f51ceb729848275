"""A semi-Markov CRF (Sarawagi and Cohen 2004), written for one sequence and mapped over any batch axes.

`scores[j, d, y]` is for the segment of label `y` whose `d + 1` tokens end with token `j`, and
`transitions[x, y]` for label `y` after `x`. A sequence starts as if after label 0. To pad one, add positions
that allow only label 0. With a depth of 1 this is the plain linear-chain CRF.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

# Finite, because the gradient of a sum over nothing but -inf is NaN.
IMPOSSIBLE = -1e9


class Segmentation(NamedTuple):
    """Each token's label, and the size of the segment that ends with it, or 0 if none does."""

    labels: Int[Array, "*batch length"]
    sizes: Int[Array, "*batch length"]


@jax.jit
@partial(jnp.vectorize, signature="(n,d,y),(y,y)->()")
def log_partition(
    scores: Float[Array, "*batch length depth labels"], transitions: Float[Array, "*#batch labels labels"]
) -> Float[Array, " *batch"]:
    """The log of the sum of exp(score) over all segmentations."""

    def advance(before: Float[Array, "depth labels"], here: Array) -> tuple[Array, Array]:
        ending = jax.nn.logsumexp(before + here, axis=0)
        entering = jax.nn.logsumexp(ending[:, None] + transitions, axis=0)
        return jnp.concatenate([entering[None], before[:-1]]), ending

    start = jnp.full(scores.shape[1:], IMPOSSIBLE).at[0].set(transitions[0])
    return jax.nn.logsumexp(lax.scan(advance, start, scores)[1][-1])


@jax.jit
@partial(jnp.vectorize, signature="(n,d,y),(y,y),(n),(n)->()")
def score_of(
    scores: Float[Array, "*batch length depth labels"],
    transitions: Float[Array, "*#batch labels labels"],
    labels: Int[Array, "*batch length"],
    sizes: Int[Array, "*batch length"],
) -> Float[Array, " *batch"]:
    """The score of one `Segmentation`."""
    ends = jnp.arange(len(labels))
    previous = jnp.where(ends >= sizes, labels[ends - sizes], 0)
    return jnp.sum(scores[ends, sizes - 1, labels] + transitions[previous, labels], where=sizes > 0)


@jax.jit(static_argnums=2)
def best_segmentations(
    scores: Float[Array, "*batch length depth labels"],
    transitions: Float[Array, "*#batch labels labels"],
    count: int = 1,
) -> tuple[Float[Array, "*batch count"], Segmentation]:
    """The `count` best, best first; Viterbi's is the first. Those that do not exist score `IMPOSSIBLE`."""
    search = jnp.vectorize(partial(_search, count=count), signature="(n,d,y),(y,y)->(k),(k,n),(k,n)")
    totals, labels, sizes = search(scores, transitions)
    return totals, Segmentation(labels, sizes)


def _search(
    scores: Float[Array, "length depth labels"], transitions: Float[Array, "labels labels"], count: int
) -> tuple[Array, Array, Array]:
    _, depth, labels = scores.shape

    def advance(before: Float[Array, "labels depth count"], here: Array) -> tuple[Array, tuple[Array, ...]]:
        ending, from_size = lax.top_k((before + here.T[..., None]).reshape(labels, -1), count)
        entering, from_label = lax.top_k((transitions.T[..., None] + ending[None]).reshape(labels, -1), count)
        return jnp.concatenate([entering[:, None], before[:, :-1]], axis=1), (ending, from_size, from_label)

    start = jnp.full((labels, depth, count), IMPOSSIBLE).at[:, 0, 0].set(transitions[0])
    endings, from_size, from_label = lax.scan(advance, start, scores)[1]
    totals, last = lax.top_k(endings[-1].ravel(), count)

    def retreat(state: tuple[Array, ...], end: Array) -> tuple[tuple[Array, ...], tuple[Array, Array]]:
        """`entry` is the label and rank of the segment that ends at `wanted`, the next one to be met."""
        wanted, entry, label = state
        here = end == wanted
        label = jnp.where(here, entry // count, label)
        longer, rank = jnp.divmod(from_size[end, entry // count, entry % count], count)
        earlier = end - longer - 1
        entry = jnp.where(here, from_label[jnp.maximum(earlier, 0), label, rank], entry)
        return (jnp.where(here, earlier, wanted), entry, label), (label, jnp.where(here, longer + 1, 0))

    final: tuple[Array, ...] = (jnp.full(count, len(scores) - 1), last, last // count)
    found, sizes = lax.scan(retreat, final, jnp.arange(len(scores)), reverse=True)[1]
    return totals, found.T, sizes.T
