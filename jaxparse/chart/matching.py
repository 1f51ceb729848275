"""Where a grammar's fragments and rules occur in one sentence."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxparse.grammar.tensors import MIDDLE, PREFIX, SUFFIX, Structure
from jaxparse.grammar.trie import child


class Sites(NamedTuple):
    """The places where rules may apply, and the chart rows that their slots need.

    A site fixes everything about a use of a pattern but its end. A pattern with one slot is treated as
    having an empty first slot, so that one recurrence serves both forms.

    Attributes:
        head: Where the rule's span begins.
        last_start: Where its last slot begins.
        tail: The number of its words after the last slot.
        may_end: Whether it may end at each position. Never, for a site that is only padding.
        row_starts: The positions from which the chart holds sequences: 0, and wherever a slot begins.
    """

    pattern: Int[Array, " sites"]
    head: Int[Array, " sites"]
    first_row: Int[Array, " sites"]
    first_length: Int[Array, " sites"]
    last_row: Int[Array, " sites"]
    last_start: Int[Array, " sites"]
    tail: Int[Array, " sites"]
    may_end: Bool[Array, "sites ends"]
    row_starts: Int[Array, " rows"]

    @property
    def ruleless(self) -> bool:
        """Whether the width is 0. That is known when compiling, so the rules' work can be left out."""
        return len(self.row_starts) == 1


def find_nodes(structure: Structure, tokens: Int[Array, " length"]) -> Int[Array, "length depth"]:
    """The trie node of the `d + 1` tokens from each position, or 0."""
    depth, length = len(structure.depths), len(tokens)
    words = jnp.pad(jnp.maximum(tokens, 0), (0, depth))
    levels = [words[:length]]
    for offset in range(1, depth):
        levels.append(child(structure.table, levels[-1], words[offset : offset + length]))
    return jnp.stack(levels, axis=1)


def find_sites(
    structure: Structure, tokens: Int[Array, " length"], nodes: Int[Array, "length depth"], width: int
) -> Sites:
    """The first `width` sites from the left, of the first `width` patterns whose words all occur."""
    positions, ends = jnp.arange(len(tokens)), jnp.arange(len(tokens) + 1)
    if not width:
        # One site of padding, because a gather needs something to read, and only the row from 0.
        zero = jnp.zeros(1, jnp.int32)
        return Sites._make([*[zero] * 7, jnp.zeros((1, len(ends)), bool), zero])
    patterns, exists = _present_patterns(structure, nodes, width)
    structure = structure._replace(
        triggers=structure.triggers[:, patterns], trigger_lengths=structure.trigger_lengths[:, patterns]
    )
    found = _Occurrences.of(structure, exists, tokens, nodes)
    head, rank = _locate(found.sites.sum(axis=1), jnp.arange(width))
    pattern, rank = _locate(found.sites[head], rank)
    prefix, middle, tail = structure.trigger_lengths[:, pattern]
    real = jnp.arange(width) < found.sites.sum()

    first_start = head + prefix
    middles = found.middles.T[pattern] & (positions[None] > first_start[:, None])
    first_end = jnp.where(middle > 0, _locate(middles.astype(jnp.int32), rank)[0], first_start)
    last_start = first_end + middle

    begins_slot = (positions[:, None] == first_start[None]) | (positions[:, None] == last_start[None])
    is_row = (positions == 0) | (begins_slot & real[None]).any(axis=1)
    row_of = jnp.cumsum(is_row) - 1
    first_row, last_row = row_of[first_start], row_of[last_start]
    real &= last_row <= width

    suffix_start = ends[None] - tail[:, None]
    suffix_there = jnp.take_along_axis(found.suffixes.T[pattern], suffix_start, axis=1, mode="clip")
    may_end = (
        real[:, None]
        & (suffix_start > last_start[:, None])
        & (ends <= (tokens >= 0).sum())[None]
        & (suffix_there | (tail == 0)[:, None])
    )
    row_starts = _locate(is_row.astype(jnp.int32), jnp.arange(width + 1))[0]
    rows = (jnp.minimum(first_row, width), jnp.minimum(last_row, width))
    return Sites(
        patterns[pattern],
        head,
        rows[0],
        first_end - first_start,
        rows[1],
        last_start,
        tail,
        may_end,
        row_starts,
    )


def _present_patterns(
    structure: Structure, nodes: Int[Array, "length depth"], width: int
) -> tuple[Int[Array, " width"], Bool[Array, " width"]]:
    """A sentence has the words of few patterns. Picking those out first spares a search for the rest."""
    roles = jnp.bitwise_or.reduce(structure.roles[structure.trigger_numbers[nodes.ravel()]], axis=0)
    occurs = (roles[..., None] >> jnp.arange(32, dtype=jnp.uint32)[None, None] & 1).reshape(3, -1) > 0
    present = (occurs | (structure.trigger_lengths == 0)).all(axis=0) & occurs.any(axis=0)
    return _locate(present.astype(jnp.int32), jnp.arange(width))[0], jnp.arange(width) < present.sum()


class _Occurrences(NamedTuple):
    """Where each pattern's middle and suffix begin, and how many of its sites begin at each position."""

    middles: Bool[Array, "length patterns"]
    suffixes: Bool[Array, "length patterns"]
    sites: Int[Array, "length patterns"]

    @classmethod
    def of(
        cls,
        structure: Structure,
        exists: Bool[Array, " patterns"],
        tokens: Int[Array, " length"],
        nodes: Int[Array, "length depth"],
    ) -> "_Occurrences":
        length, positions = (tokens >= 0).sum(), jnp.arange(len(tokens))[:, None]
        prefix, middle, suffix = (structure.trigger_lengths[None, part] for part in (PREFIX, MIDDLE, SUFFIX))

        def begins(part: int) -> Bool[Array, "length patterns"]:
            trigger = structure.triggers[None, part]
            hits = jnp.zeros((len(tokens), trigger.shape[1]), bool)
            for level in nodes.T:
                hits |= level[:, None] == trigger
            return hits & (trigger > 0)

        suffixes = begins(SUFFIX)
        # The last position at which the last slot could end.
        limit = jnp.where(suffix > 0, jnp.where(suffixes, positions, -1).max(axis=0, keepdims=True), length)
        middles = begins(MIDDLE) & (positions + middle < limit)
        is_open = jnp.concatenate([jnp.ones(1, bool), structure.opens[jnp.maximum(tokens[:-1], 0)]])
        heads = jnp.where(prefix > 0, begins(PREFIX), is_open[:, None]) & exists[None]
        heads &= positions + prefix < limit
        from_here = lax.cumsum(middles.astype(jnp.int32), axis=0, reverse=True)
        later = jnp.take_along_axis(from_here, positions + prefix + 1, axis=0, mode="fill", fill_value=0)
        return cls(middles, suffixes, jnp.where(heads, jnp.where(middle > 0, later, 1), 0))


def _locate(
    counts: Int[Array, "*items bins"], ranks: Int[Array, " items"]
) -> tuple[Int[Array, " items"], Int[Array, " items"]]:
    """With `counts` items in each bin: the bin of the item of each rank, and its rank inside that bin."""
    counts = jnp.atleast_2d(counts)
    passed = jnp.cumsum(counts, axis=1) <= ranks[:, None]
    return jnp.minimum(passed.sum(axis=1), counts.shape[1] - 1), ranks - jnp.where(passed, counts, 0).sum(
        axis=1
    )
