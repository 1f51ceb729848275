"""Texts packed side by side into rows of one length: next to no padding, and one shape to compile."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Int


class Batch(NamedTuple):
    """`segments` numbers the texts of the batch from 0, and is -1 at padding."""

    ids: Int[np.ndarray, "rows length"]
    positions: Int[np.ndarray, "rows length"]
    segments: Int[np.ndarray, "rows length"]


def plan_batches(
    lengths: Sequence[int], order: Iterable[int], rows: int, length: int
) -> list[list[list[int]]]:
    """For each batch and each of its rows, the texts that go there. Texts stay close to `order`."""
    filled: list[list[int]] = []
    # Rows stay open, listed by the room they have left, so that a later text can fill the tightest gap.
    rows_with_room: list[list[list[int]]] = [[] for _ in range(length + 1)]
    for text in order:
        room = next((room for room in range(lengths[text], length) if rows_with_room[room]), length)
        if room == length:
            filled.append([])
            rows_with_room[room].append(filled[-1])
        row = rows_with_room[room].pop()
        row.append(text)
        rows_with_room[room - lengths[text]].append(row)
    return [filled[first : first + rows] for first in range(0, len(filled), rows)]


def pack(
    texts: Sequence[Sequence[int]] | Mapping[int, Sequence[int]],
    plan: Sequence[Sequence[int]],
    rows: int,
    length: int,
) -> tuple[Batch, list[int]]:
    """One planned batch, and for each of its segments the index of that text."""
    ids, positions = np.zeros((2, rows, length), np.int32)
    segments = np.full((rows, length), -1, np.int32)
    members: list[int] = []
    for row, chosen in enumerate(plan):
        start = 0
        for text in chosen:
            end = start + len(texts[text])
            ids[row, start:end] = texts[text]
            positions[row, start:end] = np.arange(end - start)
            segments[row, start:end] = len(members)
            members.append(text)
            start = end
    return Batch(ids, positions, segments), members
