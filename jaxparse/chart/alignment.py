"""Dynamic programs that divide a sequence of utterances among the items of an outline, in order.

Each returns `ends`: item `i` has the utterances from `ends[i - 1]` (or 0) up to `ends[i]`, which may be none.
Only the first `items` rows and `length` columns of `similarities` are read, so the rest can be padding.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int


@jax.jit
def monotone_alignment(
    similarities: Float[Array, "rows columns"], items: int | Int[Array, ""], length: int | Int[Array, ""]
) -> Int[Array, " rows"]:
    """Maximises the sum of each utterance's similarity to its item (Zhu et al. 2010), in O(rows columns)."""
    sums = _prefix_sums(similarities, items, length)

    def advance(item: Array, best: Array) -> Array:
        return sums[item] + lax.cummax(best - sums[item])

    return _search(advance, lambda item, end: sums[item, end] - sums[item], sums.shape, items, length)


@jax.jit
def normalised_cut(
    similarities: Float[Array, "rows columns"],
    shares: Float[Array, " rows"],
    items: int | Int[Array, ""],
    length: int | Int[Array, ""],
    balance: float = 0.5,
    length_penalty: float = 0.0,
    skip_penalty: float = 0.0,
) -> Int[Array, " rows"]:
    """Minimises the normalised cut between items and utterances (Zhu 2011), in O(rows columns²).

    An item with a span of utterances scores `within / (balance * item's + (1 - balance) * span's)`, which is
    1 minus its cut. `within` sums the similarities between the two, and the others sum all that each has.

    Args:
        similarities: None is negative.
        shares: The part of the utterances that each item is expected to take.
        length_penalty: A span loses this times `log(its part / its item's share)²`.
        skip_penalty: What an item with no utterances loses.
    """
    sums = _prefix_sums(similarities, items, length)
    totals, starts = sums.sum(axis=0), jnp.arange(sums.shape[1])

    def log_parts(end: Array) -> Array:
        return jnp.log(jnp.maximum(end - starts, 1) / length)

    def scores(item: Array, end: Array, log_part: Array) -> Array:
        volume = balance * sums[item, -1] + (1 - balance) * (totals[end] - totals)
        association = (sums[item, end] - sums[item]) / jnp.maximum(volume, 1e-9)
        spoken = association - length_penalty * (log_part - jnp.log(shares[item])) ** 2
        return jnp.where(starts < end, spoken, jnp.where(starts == end, -skip_penalty, -jnp.inf))

    # The logarithms are the same for every item, and would be most of the work.
    table = jax.vmap(log_parts)(starts)

    def advance(item: Array, best: Array) -> Array:
        return jax.vmap(lambda end, row: jnp.max(best + scores(item, end, row)))(starts, table)

    return _search(advance, lambda item, end: scores(item, end, table[end]), sums.shape, items, length)


def _prefix_sums(similarities: Array, items: int | Array, length: int | Array) -> Array:
    rows, columns = jnp.indices(similarities.shape)
    real = jnp.where((rows < items) & (columns < length), similarities, 0)
    return jnp.pad(real.cumsum(axis=1), ((0, 0), (1, 0)))


def _search(
    advance: Callable[[Array, Array], Array],
    scores: Callable[[Array, Array], Array],
    shape: tuple[int, ...],
    items: int | Array,
    length: int | Array,
) -> Array:
    """`advance(item, best)` adds an item to the best score of each prefix of the utterances.

    `scores(item, end)` is for each start. The way back recomputes it, so no back-pointers are stored.
    """
    chart = jnp.full((shape[0] + 1, shape[1]), -jnp.inf).at[0, 0].set(0)
    chart = lax.fori_loop(0, items, lambda item, old: old.at[item + 1].set(advance(item, old[item])), chart)

    def retreat(end: Array, item: Array) -> tuple[Array, Array]:
        totals = jnp.where(jnp.arange(shape[1]) <= end, chart[item] + scores(item, end), -jnp.inf)
        return jnp.where(item < items, totals.argmax(), end), end

    return lax.scan(retreat, jnp.asarray(length, int), jnp.arange(shape[0]), reverse=True)[1]
