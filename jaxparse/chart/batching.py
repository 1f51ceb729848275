"""Batches of similar pieces, in a few static shapes."""

from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Array, Int

from jaxparse.chart.devices import shard, to_host
from jaxparse.chart.matching import width_needed
from jaxparse.grammar.tensors import Structure
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Pieces

# Each pair of a length and a width is compiled once. The chart's loops stop at a batch's longest piece, so
# few lengths are enough.
LENGTHS = np.array([12, 32, MAX_PIECE_LENGTH])
WIDTHS = 2 ** np.arange(1, 13) - 1


class Batch(NamedTuple):
    """Piece numbers, filled up with -1, and the shape in which they are parsed."""

    pieces: Int[np.ndarray, " batch"]
    length: int
    width: int


def plan(
    lengths: Int[np.ndarray, " pieces"],
    widths: Int[np.ndarray, " pieces"],
    size: int,
    bundles: Int[np.ndarray, " pieces"] | None = None,
) -> list[Batch]:
    """Sort pieces by shape and cut them into batches.

    Pieces with the same number in `bundles` stay in one batch, if they fit in one. Otherwise the numbers
    only break ties, so random ones shuffle.
    """
    if bundles is None:
        order = np.lexsort((lengths, widths, np.searchsorted(LENGTHS, lengths)))
        cuts = list(range(0, len(order), size))
    else:
        longest, widest = np.zeros((2, bundles.max(initial=0) + 1), np.int64)
        np.maximum.at(longest, bundles, lengths)
        np.maximum.at(widest, bundles, widths)
        order = np.lexsort((bundles, longest[bundles], widest[bundles], LENGTHS.searchsorted(longest)[bundles]))
        cuts = _cuts_between(bundles[order], size)
    return [
        Batch(
            np.pad(chosen, (0, size - len(chosen)), constant_values=-1),
            int(LENGTHS[np.searchsorted(LENGTHS, lengths[chosen].max())]),
            int(widths[chosen].max()),
        )
        for chosen in np.split(order, cuts)[1:]
    ]


def _cuts_between(bundles: Int[np.ndarray, " pieces"], size: int) -> list[int]:
    borders = np.flatnonzero(np.diff(bundles, prepend=-1, append=-1))
    cuts, start = [], 0
    while start < len(bundles):
        cuts.append(start)
        border = int(borders[np.searchsorted(borders, start + size, "right") - 1])
        start = border if border > start else start + size
    return cuts


def measure_widths(structure: Structure, pieces: Pieces, max_sites: int, size: int) -> Int[np.ndarray, " pieces"]:
    """The chart width in which each piece loses no site, up to `max_sites`."""
    needs = np.zeros(len(pieces) + 1, np.int64)
    batches = plan(pieces.lengths, needs[:-1], size)
    found = [_widths_needed(structure, shard(pieces.padded(chosen, length))) for chosen, length, _ in batches]
    for batch, need in zip(batches, found, strict=True):
        needs[batch.pieces] = to_host(need)
    return np.minimum(WIDTHS[np.searchsorted(WIDTHS, np.minimum(needs[:-1], WIDTHS[-1]))], max_sites)


@jax.jit
def _widths_needed(structure: Structure, tokens: Int[Array, "batch length"]) -> Int[Array, " batch"]:
    return jax.vmap(width_needed, (None, 0))(structure, tokens)
