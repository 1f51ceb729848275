"""Pieces together with the character offsets of their tokens: `tokenize` without an object for each token."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.text.pieces import Encoder, Pieces

if TYPE_CHECKING:
    from jaxtyping import Bool, Int


@cache
def _spaces() -> Bool[np.ndarray, " codes"]:
    """Which code points are white space. None from the last of these on is."""
    return np.array([chr(code).isspace() for code in range(0x3002)])


class Locator(Encoder):
    """An `Encoder` that also finds offsets. It packs a token's start and end in its chunk too."""

    _COLUMNS = 4

    def locate(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        """The pieces, and where each of their tokens starts and ends in its own text."""
        pieces, rows = self._read(texts)
        return pieces, rows[:, 2:].astype(np.int64)

    def _rows(self, texts: Sequence[str]) -> tuple[Int[np.ndarray, "tokens 4"], Int[np.ndarray, " texts"]]:
        joined = " " + " ".join(texts)
        is_space = _spaces().take(
            np.frombuffer(joined.encode("utf-32-le", "surrogatepass"), "<u4"), mode="clip"
        )
        packed = list(map(self.__getitem__, joined.split()))
        sizes = np.fromiter(map(len, packed), np.int64, len(packed)) // (4 * self._COLUMNS)
        origins = np.flatnonzero(is_space[:-1] & ~is_space[1:]).repeat(sizes)
        text_starts = np.cumsum([0, *(len(text) + 1 for text in texts)])
        firsts, rows = origins.searchsorted(text_starts), np.frombuffer(bytearray().join(packed), np.int32)
        rows = rows.reshape(-1, self._COLUMNS)
        rows[:, 2:] += (origins - text_starts[:-1].repeat(np.diff(firsts))).astype(np.int32)[:, None]
        return rows, firsts[1:]
