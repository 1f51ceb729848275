"""Pieces together with the character offsets of their tokens: `tokenize` without an object for each token."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.text.pieces import Pieces, code_of, pieces_from, roles_of
from jaxparse.text.tokens import CACHED_CHUNK_LENGTH, CACHED_CHUNKS, rewrite_across_spaces, splitter_for
from jaxparse.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from jaxtyping import Int

# No character from the last of these on is white space.
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3002)])


class Locator(dict[str, bytes]):
    """An `Encoder` that also finds offsets. For each chunk it caches (code, start, end) triples, then -1s."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.roles = vocabulary, roles_of(vocabulary.language)

    def __missing__(self, chunk: str) -> bytes:
        values: list[int] = []
        for word, start, end in splitter_for(self.vocabulary.language).split(chunk, self.vocabulary):
            values += code_of(word, self.vocabulary, self.roles), start, end
        packed = array("i", [*values, -1, -1, -1]).tobytes()
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        if len(chunk) <= CACHED_CHUNK_LENGTH:
            self[chunk] = packed
        return packed

    def locate(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        """The pieces, and where each of their tokens starts and ends in its own text."""
        texts = list(map(rewrite_across_spaces, texts))
        characters = np.frombuffer((" " + " ".join(texts)).encode("utf-32-le", "surrogatepass"), "<u4")
        is_space = _IS_SPACE.take(characters, mode="clip")
        packed = b"".join([b"".join(map(self.__getitem__, text.split())) for text in texts])
        rows = np.frombuffer(packed, np.int32).reshape(-1, 3)
        at = np.flatnonzero(rows[:, 0] >= 0)
        # Each row that is not a token closes a chunk.
        origins = np.flatnonzero(is_space[:-1] & ~is_space[1:])[at - np.arange(len(at))]
        text_starts = np.cumsum([0, *(len(text) + 1 for text in texts)])
        firsts, rows = origins.searchsorted(text_starts), rows.take(at, axis=0)
        origins -= text_starts[:-1].repeat(np.diff(firsts))
        return pieces_from(rows[:, 0], firsts[1:], self.vocabulary), rows[:, 1:] + origins[:, None]
