"""Batches of similar pieces, in a few static shapes."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxparse.text.pieces import MAX_PIECE_LENGTH

# Each pair of a length and a width is compiled once. The chart's loops stop at a batch's longest piece, so
# few lengths are enough.
LENGTHS = np.array([12, 32, MAX_PIECE_LENGTH])
# About how many chart cells a CPU fills in the time it takes to compile one shape.
_CELLS_A_COMPILATION = 60_000_000
_COSTLY_CELLS = 1_000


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
        order = np.lexsort(
            (bundles, longest[bundles], widest[bundles], LENGTHS.searchsorted(longest)[bundles])
        )
        cuts = _cuts_between(bundles[order], size)
    return [
        Batch(
            np.pad(chosen, (0, size - len(chosen)), constant_values=-1),
            int(LENGTHS[np.searchsorted(LENGTHS, lengths[chosen].max())]),
            int(widths[chosen].max()),
        )
        for chosen in np.split(order, cuts)[1:]
    ]


def by_shape(lengths: Int[np.ndarray, " pieces"], widths: Int[np.ndarray, " pieces"]) -> list[Batch]:
    """All the pieces of each shape together, to be `cut` once shapes are shared."""
    keys = widths * len(LENGTHS) + LENGTHS.searchsorted(lengths)
    return [
        Batch(np.flatnonzero(keys == key), int(LENGTHS[key % len(LENGTHS)]), key // len(LENGTHS))
        for key in np.unique(keys).tolist()
    ]


def cut(groups: list[Batch], lengths: Int[np.ndarray, " pieces"], size: int, costly_size: int) -> list[Batch]:
    """One size for each shape. Costly shapes are rare, so large batches of them would be mostly padding.

    The list opens with a batch of each shape, so that several threads compile different programs.
    """
    openers, others = [], []
    for shape in sorted({group[1:] for group in groups}, key=cells, reverse=True):
        chosen = np.concatenate([group.pieces for group in groups if group[1:] == shape])
        own = costly_size if cells(shape) > _COSTLY_CELLS else size
        padded = np.append(chosen[lengths[chosen].argsort(kind="stable")], np.full(-len(chosen) % own, -1))
        batches = [Batch(row, *shape) for row in padded.reshape(-1, own)]
        openers += batches[:1]
        others += batches[1:]
    return openers + others


def cells(shape: tuple[int, int]) -> int:
    """About how much work a piece is, in a chart of this length and width."""
    return shape[0] * (shape[1] + 1) * (shape[1] + 4)


def share_shapes(
    batches: list[Batch], widest: int, repeats: int, work: Counter[tuple[int, int]]
) -> list[Batch]:
    """Give a batch a larger shape while that wastes less time than compiling its own would take.

    Args:
        widest: The width of the largest shape, in which all of a small job runs.
        repeats: How often each will be parsed, times the beam.
        work: The pieces of each shape so far, times their repeats. These batches are added to it.
    """
    for batch in batches:
        work[batch.length, batch.width] += len(batch.pieces) * repeats
    shapes = {(batch.length, batch.width) for batch in batches}
    largest = (MAX_PIECE_LENGTH, max([widest, *(width for _, width in shapes)]))
    moved: dict[tuple[int, int], tuple[int, int]] = {}
    for shape in sorted(shapes - {largest}, key=lambda shape: (-cells(shape), shape)):
        kept = [
            other for other in [largest, *moved.values()] if other[0] >= shape[0] and other[1] >= shape[1]
        ]
        larger = min(kept, key=cells)
        waste = work[shape] * (cells(larger) - cells(shape))
        moved[shape] = larger if waste < _CELLS_A_COMPILATION else shape
    return [Batch(batch.pieces, *moved.get((batch.length, batch.width), largest)) for batch in batches]


def _cuts_between(bundles: Int[np.ndarray, " pieces"], size: int) -> list[int]:
    borders = np.flatnonzero(np.diff(bundles, prepend=-1, append=-1))
    cuts, start = [], 0
    while start < len(bundles):
        cuts.append(start)
        border = int(borders[np.searchsorted(borders, start + size, "right") - 1])
        start = border if border > start else start + size
    return cuts
