"""Which pieces are trained on together, and in which shapes the step is compiled.

The first decides the model, and an unfinished run counts on it to resume. The second only adds padding.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxparse.engines.jax.batching import PackedPieces, Shape
from jaxparse.text.pieces import MAX_PIECE_LENGTH

_LENGTHS = np.array([12, 32, MAX_PIECE_LENGTH])
# A step of width 0 would save less than compiling it costs.
_WIDTHS = 2 ** np.arange(1, 9) - 1
# About how many chart cells a CPU trains on in the time that it takes to compile one step.
_COMPILATION = 400_000_000
# Code that is not optimised takes about a fifth as long to compile, and five times as long to run.
_SHORT_RUN = _COMPILATION // 5


class Compilation(NamedTuple):
    """The shapes of a run's steps, and whether it is so short that optimising their code would not pay."""

    shapes: list[Shape]
    hasty: bool

    def widened(self, batch: PackedPieces) -> PackedPieces:
        return PackedPieces(batch.pieces, *_least_holding(Shape(batch.length, batch.width), self.shapes))


def plan(
    lengths: Int[np.ndarray, " pieces"],
    widths: Int[np.ndarray, " pieces"],
    bundles: Int[np.ndarray, " pieces"],
    size: int,
    max_sites: int,
) -> list[PackedPieces]:
    """Sort pieces by shape and cut them into batches.

    Pieces with the same number in `bundles` stay in one batch, if they fit in one. Otherwise the numbers
    only break ties, so random ones shuffle.
    """
    widths = np.minimum(_WIDTHS[_WIDTHS.searchsorted(widths)], max_sites)
    longest, widest = np.zeros((2, bundles.max(initial=0) + 1), np.int64)
    np.maximum.at(longest, bundles, lengths)
    np.maximum.at(widest, bundles, widths)
    order = np.lexsort((bundles, longest[bundles], widest[bundles], _LENGTHS.searchsorted(longest)[bundles]))
    return [
        PackedPieces(
            np.pad(chosen, (0, size - len(chosen)), constant_values=-1),
            int(_LENGTHS[_LENGTHS.searchsorted(lengths[chosen].max())]),
            int(widths[chosen].max()),
        )
        for chosen in np.split(order, _cuts_between(bundles[order], size))[1:]
    ]


def compilation(epoch: Sequence[PackedPieces], repeats: int, on_cpu: bool) -> Compilation:
    """One shape that holds every batch, and each other that saves more time than compiling it takes.

    Args:
        repeats: The number of epochs, times the beam.
    """
    rows: Counter[Shape] = Counter()
    for batch in epoch:
        rows[Shape(batch.length, batch.width)] += len(batch.pieces) * repeats

    def work(shapes: list[Shape]) -> int:
        return sum(count * _cells(_least_holding(shape, shapes)) for shape, count in rows.items())

    # A TPU's compiler takes several times as long as a CPU's.
    price = _COMPILATION * (1 if on_cpu else 8)
    shapes = [Shape(max(shape.length for shape in rows), max(shape.width for shape in rows))]
    while work(shapes) - work(more := min(([*shapes, shape] for shape in sorted(rows)), key=work)) > price:
        shapes = more
    return Compilation(shapes, hasty=on_cpu and len(shapes) == 1 and work(shapes) < _SHORT_RUN)


def _least_holding(needed: Shape, shapes: Sequence[Shape]) -> Shape:
    return min((s for s in shapes if s.length >= needed.length and s.width >= needed.width), key=_cells)


def _cells(shape: Shape) -> int:
    """About how much work a piece is, for each entry of the beam."""
    return shape.length * (shape.width + 1) * (shape.width + 4)


def _cuts_between(bundles: Int[np.ndarray, " pieces"], size: int) -> list[int]:
    borders = np.flatnonzero(np.diff(bundles, prepend=-1, append=-1))
    cuts, start = [], 0
    while start < len(bundles):
        cuts.append(start)
        border = int(borders[np.searchsorted(borders, start + size, "right") - 1])
        start = border if border > start else start + size
    return cuts
