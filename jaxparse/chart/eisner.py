"""Projective dependency trees with one root, by Eisner's algorithm.

`arcs[h, d]` scores word `h` as the head of word `d`, and `arcs[d, d]` scores `d` as the root. For second
order (McDonald and Pereira 2006), `siblings[h, s, d]` is added where `s` is the dependent of `h` next inwards
from `d` on the same side, or is `h` itself if there is none. Words from `lengths` on are padding.

A length that the arrays cannot hold raises `InputError`. Under `jit`, where it cannot, it gives NaN.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxparse.chart.beams import over_pairs, rank_pairs
from jaxparse.chart.precision import narrowed, single_precision
from jaxparse.chart.semicrf import IMPOSSIBLE
from jaxparse.errors import InputError

# The kinds of span. RIGHT is a word with all that hangs from it to its right, and TO_RIGHT is an arc with all
# that lies under it. FACING is a RIGHT and then a LEFT. WORD has no width and adds nothing.
RIGHT, LEFT, TO_RIGHT, TO_LEFT, FACING, WORD = range(6)
# Each way to make a kind: from two parts, which share a word or, with a gap of 1, only touch.
_COMPLETE = {RIGHT: [(TO_RIGHT, RIGHT, 0)], LEFT: [(LEFT, TO_LEFT, 0)]}
_FIRST_ORDER = {TO_RIGHT: [(RIGHT, LEFT, 1)], TO_LEFT: [(RIGHT, LEFT, 1)], **_COMPLETE}
_SECOND_ORDER = {
    FACING: [(RIGHT, LEFT, 1)],
    TO_RIGHT: [(TO_RIGHT, FACING, 0), (WORD, LEFT, 1)],
    TO_LEFT: [(FACING, TO_LEFT, 0), (RIGHT, WORD, 1)],
    **_COMPLETE,
}

Merge = Callable[[Float[Array, "splits *cells pairs"]], Float[Array, "*cells beam"]]
Tables = tuple[list[Float[Array, "widths starts beam"]], list[Float[Array, "widths ends beam"]]]


class Dependencies(NamedTuple):
    """The best trees, best first. A score of -inf marks no tree. The root and padding have the head -1."""

    score: Float[Array, "*batch beam"]
    heads: Int[Array, "*batch beam words"]


def best_trees(
    arcs: Float[Array, "batch words words"],
    lengths: Int[Array, " batch"],
    siblings: Float[Array, "batch words words words"] | None = None,
    beam: int = 1,
) -> Dependencies:
    """The `beam` best trees of each sentence. For their scores with a gradient, see `tree_score`."""
    return _over_batch(_best_trees, arcs, lengths, siblings, count=beam)


def log_partition(
    arcs: Float[Array, "batch words words"],
    lengths: Int[Array, " batch"],
    siblings: Float[Array, "batch words words words"] | None = None,
) -> Float[Array, " batch"]:
    """The log of the sum of exp(score) over each sentence's trees."""
    return _over_batch(_log_partition, arcs, lengths, siblings)


def marginals(
    arcs: Float[Array, "batch words words"],
    lengths: Int[Array, " batch"],
    siblings: Float[Array, "batch words words words"] | None = None,
) -> Float[Array, "batch words words"]:
    """The probability of each arc, and on the diagonal of each root."""
    return _over_batch(_marginals, arcs, lengths, siblings)


def sample(
    key: PRNGKeyArray,
    arcs: Float[Array, "batch words words"],
    lengths: Int[Array, " batch"],
    siblings: Float[Array, "batch words words words"] | None = None,
    samples: int = 1,
) -> Dependencies:
    """Independent samples of each sentence's tree, along the axis `beam`. Their scores have a gradient."""
    return _over_batch(_sample, arcs, lengths, siblings, jax.random.split(key, len(arcs)), count=samples)


def tree_score(
    heads: Int[Array, "batch words"],
    arcs: Float[Array, "batch words words"],
    lengths: Int[Array, " batch"],
    siblings: Float[Array, "batch words words words"] | None = None,
) -> Float[Array, " batch"]:
    """The score of a given tree, with a gradient. Minus `log_partition`, it is the tree's log-probability.

    Args:
        heads: Each word's head, counted from 0, and -1 for the root. Padding is ignored. Any other head
            gives NaN. They are not checked to be a projective tree, which a log-probability needs.
    """
    return _over_batch(_tree_score, arcs, lengths, siblings, heads)


def _over_batch(
    one: Callable[..., Any], arcs: Array, lengths: Array, *more: Array | None, count: int | None = None
) -> Any:
    if not isinstance(lengths, jax.core.Tracer):
        known, size = np.asarray(lengths), arcs.shape[-1]
        if len(wrong := known[(known < 0) | (known > size)]):
            raise InputError(f"a length of {wrong[0]} does not fit arcs for sentences of up to {size} words")
    return _compiled(one, count, arcs, lengths, *more)


@partial(jax.jit, static_argnums=(0, 1))
def _compiled(one: Callable[..., Any], count: int | None, *arrays: Any) -> Any:
    def checked(arcs: Array, length: Array, *more: Any) -> Any:
        # A factor, so that gradients are NaN too.
        factor = jnp.where((length >= 0) & (length <= len(arcs)), 1.0, jnp.nan)
        found = one(arcs, length, *more, *(() if count is None else (count,)))
        return jax.tree.map(lambda x: x * factor if jnp.issubdtype(x.dtype, jnp.floating) else x, found)

    given = narrowed(arrays[:3])
    with single_precision():
        return jax.vmap(checked)(*given, *arrays[3:])


def _best_trees(arcs: Array, length: Array, siblings: Array | None, beam: int) -> Dependencies:
    arcs, siblings = lax.stop_gradient((arcs, siblings))
    chart = _fill(arcs, siblings, beam, partial(_best, beam=beam))
    scores, roots = lax.top_k(_rooted(chart, arcs, length).ravel(), beam)
    heads, real = jax.vmap(partial(_trace, chart, siblings, length))(roots), scores > IMPOSSIBLE / 2
    return Dependencies(jnp.where(real, scores, -jnp.inf), jnp.where(real[:, None], heads, -1))


def _log_partition(arcs: Array, length: Array, siblings: Array | None) -> Array:
    return jax.nn.logsumexp(_rooted(_fill(arcs, siblings, 1, _sum), arcs, length))


_marginals, _sum = jax.grad(_log_partition), partial(jax.nn.logsumexp, axis=0)


def _sample(arcs: Array, length: Array, siblings: Array | None, key: Array, samples: int) -> Dependencies:
    fixed, fixed_siblings = lax.stop_gradient((arcs, siblings))
    chart = _fill(fixed, fixed_siblings, 1, _sum)
    roots = _rooted(chart, fixed, length).ravel()

    def draw(key: Array) -> Dependencies:
        (for_root, for_spans), real = jax.random.split(key), roots.max() > IMPOSSIBLE / 2
        heads = _trace(chart, fixed_siblings, length, jax.random.categorical(for_root, roots), for_spans)
        score = _tree_score(arcs, length, siblings, heads)
        return Dependencies(jnp.where(real, score, -jnp.inf), jnp.where(real, heads, -1))

    return jax.vmap(draw)(jax.random.split(key, samples))


def _tree_score(arcs: Array, length: Array, siblings: Array | None, heads: Array) -> Array:
    words, heads = jnp.arange(len(arcs)), heads.astype(jnp.int32)
    scores = arcs[jnp.where(heads < 0, words, heads), words]
    if siblings is not None:
        # [d, s]: how far `s` is from the head of `d`, in the direction of `d`.
        direction = jnp.sign(words - heads)
        distances = (words[None] - heads[:, None]) * direction[:, None]
        inner = (heads[None] == heads[:, None]) & (distances > 0) & (distances < abs(words - heads)[:, None])
        nearest = heads + direction * jnp.where(inner & (words < length)[None], distances, 0).max(axis=1)
        scores += jnp.where(heads < 0, 0.0, siblings[heads, nearest, words])
    scores = jnp.where((heads >= -1) & (heads < length) & (heads != words), scores, jnp.nan)
    return jnp.where(words < length, scores, 0.0).sum()


def _fill(
    arcs: Float[Array, "words words"], siblings: Array | None, beam: int, merge: Merge
) -> Float[Array, "kinds widths starts beam"]:
    """Each span is also kept by its end, widest first, so that a width's second parts are one slice."""
    size, rules = len(arcs), _FIRST_ORDER if siblings is None else _SECOND_ORDER

    def widen(splits: int, starts: int, width: Array, tables: Tables) -> Tables:
        (by_start, by_end), first, split = map(list, tables), jnp.arange(starts), jnp.arange(splits)[:, None]
        last = jnp.minimum(first + width, size - 1)
        for kind, ways in rules.items():
            candidates = []
            for left, right, gap in ways:
                seconds = lax.dynamic_slice(
                    by_end[right], (size - 1 - width + gap, width, 0), (splits, starts, beam)
                )
                bonus = _sibling(siblings, kind, first[None], split + gap * (kind == TO_LEFT), last[None])
                candidates.append(over_pairs(jnp.add, by_start[left][:splits, :starts], seconds) + bonus)
            scores = merge(jnp.concatenate(candidates))
            if kind in (TO_RIGHT, TO_LEFT):
                scores += (arcs[first, last] if kind == TO_RIGHT else arcs[last, first])[:, None]
            scores = jnp.maximum(scores, IMPOSSIBLE)[None]
            by_start[kind] = lax.dynamic_update_slice(by_start[kind], scores, (width, 0, 0))
            by_end[kind] = lax.dynamic_update_slice(by_end[kind], scores, (size - 1 - width, width, 0))
        return by_start, by_end

    def blank(kind: int, extent: int, row: int) -> Array:
        table = jnp.full((extent, extent, beam), IMPOSSIBLE, jnp.float32)
        return table.at[row, :, 0].set(0.0) if kind in (RIGHT, LEFT, WORD) else table

    tables = (
        [blank(kind, size, 0) for kind in range(6)],
        [blank(kind, 2 * size, size - 1) for kind in range(6)],
    )
    # Narrow spans have few splits and wide ones few starts, so each range of widths has a loop of its own.
    for low, high in pairwise(np.linspace(1, size, 1 + min(3, -(-size // 12)), dtype=int).tolist()):
        tables = lax.fori_loop(low, high, partial(widen, high, size - low), tables) if low < high else tables
    return jnp.stack(tables[0])


def _sibling(siblings: Array | None, kind: Array | int, first: Array, offset: Array, last: Array) -> Array:
    """The score of an arc's inner sibling, `offset` words after the first, with an axis for the ranks."""
    if siblings is None:
        return jnp.float32(0)
    inner = jnp.minimum(first + offset, len(siblings) - 1)
    rightwards = jnp.where(kind == TO_RIGHT, siblings[first, inner, last], 0.0)
    return jnp.maximum(jnp.where(kind == TO_LEFT, siblings[last, inner, first], rightwards), IMPOSSIBLE)[
        ..., None
    ]


def _best(candidates: Float[Array, "splits cells pairs"], beam: int) -> Float[Array, "cells beam"]:
    if beam == 1:
        return candidates.max(axis=0)
    return lax.top_k(candidates.swapaxes(0, 1).reshape(candidates.shape[1], -1), beam)[0]


def _rooted(chart: Array, arcs: Array, length: Array) -> Float[Array, "words pairs"]:
    root = jnp.arange(len(arcs))
    halves = over_pairs(jnp.add, chart[LEFT, :, 0], chart[RIGHT, length - 1 - root, root])
    scores = jnp.maximum(halves + arcs.diagonal()[:, None], IMPOSSIBLE)
    return jnp.where((root < length)[:, None], scores, IMPOSSIBLE)


def _trace(
    chart: Array, siblings: Array | None, length: Array, choice: Array, key: Array | None = None
) -> Int[Array, " words"]:
    """Each span of a tree finds again the parts that gave its score, which costs less than storing them.

    With `key`, the chart holds sums, and each span draws its parts.
    """
    _, size, _, beam = chart.shape
    rules, ranks = _FIRST_ORDER if siblings is None else _SECOND_ORDER, jnp.array(rank_pairs(beam))
    most, pairs, split = max(map(len, rules.values())), ranks.shape[1], jnp.arange(size)[None]
    # A kind with fewer ways than the most is filled up with one that never fits.
    ways = jnp.array([[*rules.get(kind, []), *[(WORD, WORD, size)] * most][:most] for kind in range(6)])

    def push(queue: Array, count: Array, *spans: tuple[Array | int, ...]) -> tuple[Array, Array]:
        """A span is a kind, a first word, a width and a rank. One of no width has no parts."""
        for span in spans:
            queue, count = queue.at[count].set(jnp.array(span)), count + (span[2] > 0)
        return queue, count

    def expand(at: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
        kind, first, width, rank = state[0][at]
        left, right, gap = ways[kind].T[..., None]
        rest = width - gap - split
        scores = over_pairs(jnp.add, chart[left, split, first], chart[right, rest, first + split + gap])
        scores += _sibling(siblings, kind, first, split + gap * (kind == TO_LEFT), first + width)
        scores = jnp.where((rest >= 0)[..., None], scores, -jnp.inf).ravel()
        if key is not None:
            scores += jax.random.gumbel(jax.random.fold_in(key, at), scores.shape)
        chosen = scores.argmax() if beam == 1 else lax.top_k(scores, beam)[1][rank]
        way, cut, pair = chosen // (size * pairs), chosen // pairs % size, chosen % pairs
        (left, right, gap), open_ = ways[kind, way], at < state[1]
        one = (left, first, cut * open_, ranks[0, pair])
        return push(*state, one, (right, first + cut + gap, (width - gap - cut) * open_, ranks[1, pair]))

    root, pair, steps = choice // pairs, choice % pairs, (1 + most) * size
    halves = (LEFT, 0, root, ranks[0, pair]), (RIGHT, root, length - 1 - root, ranks[1, pair])
    queue, count = lax.fori_loop(
        0, steps, expand, push(jnp.zeros((steps + 1, 4), int), jnp.int32(0), *halves)
    )
    kind, first, width, _ = queue.T
    is_arc = (np.arange(steps + 1) < count) & ((kind == TO_RIGHT) | (kind == TO_LEFT))
    head, dependent = jnp.where(kind == TO_RIGHT, first, first + width), first + width * (kind == TO_RIGHT)
    return jnp.full(size, -1).at[jnp.where(is_arc, dependent, size)].set(head, mode="drop")
