"""The fixed shapes in which a grammar predicts, and pieces packed into batches of them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxparse.text.pieces import MAX_PIECE_LENGTH


class Shape(NamedTuple):
    """A chart for pieces of up to `length` tokens and `width` sites. Each is a program to compile."""

    length: int
    width: int


class PackedPieces(NamedTuple):
    """Piece numbers, filled up with -1, and the shape in which they are parsed."""

    pieces: Int[np.ndarray, " batch"]
    length: int
    width: int


Batch = PackedPieces


def prediction_shapes(max_sites: int) -> list[Shape]:
    """At most four, each of which holds whatever the one before it does. The last holds any piece.

    A piece's work grows with the square of the width, but the chart's loops stop at a batch's longest
    piece. So the shapes differ mostly in width, by a constant factor.
    """
    widths = [round(rows) - 1 for rows in np.geomspace(2, max_sites + 1, 4).tolist()]
    lengths = [MAX_PIECE_LENGTH // 2, *[MAX_PIECE_LENGTH] * 3]
    return sorted(set(map(Shape, lengths, widths)))


def in_order_of_use(shapes: list[Shape]) -> list[Shape]:
    """The widest, which alone will do; the second narrowest, which holds most sentences; then the rest."""
    return list(dict.fromkeys([shapes[-1], *shapes[1:2], *shapes]))


def pack(
    lengths: Int[np.ndarray, " pieces"], widths: Int[np.ndarray, " pieces"], sizes: Mapping[Shape, int]
) -> list[PackedPieces]:
    """Batches of `sizes` rows, of pieces of about one length, each in the least shape that holds it.

    Rows left over in a shape go to pieces of the shapes below, so only the last batch has any padding.
    """
    shapes = sorted(sizes)
    most_tokens, most_sites = np.array(shapes).T
    least = np.maximum(most_tokens.searchsorted(lengths), most_sites.searchsorted(widths))
    order, batches, start = np.lexsort((lengths, -least)), [], 0
    while start < len(order):
        shape = shapes[least[order[start]]]
        chosen = order[start : start + sizes[shape]]
        batches.append(PackedPieces(np.append(chosen, np.full(sizes[shape] - len(chosen), -1)), *shape))
        start += len(chosen)
    return batches
