"""Texts as flat arrays of token numbers, cut into pieces that fit the chart.

A piece is a sentence, or a run of clauses from a sentence that is too long.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.text.language import Language
from jaxparse.text.tokens import CACHED_CHUNK_LENGTH, CACHED_CHUNKS, chunks, splitter_for
from jaxparse.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from jaxtyping import Int, Shaped

MAX_PIECE_LENGTH = 64
PADDING = -1

# A token's role travels in the low bits of its code, so that unknown words have one too.
_WORD, _ABBREVIATION, _PERIOD, _END, _CLOSER, _CLAUSE_MARK, _CONJUNCTION = range(7)
_ROLE_BITS = 3


def roles_of(language: Language) -> dict[str, int]:
    return {
        **dict.fromkeys(language.abbreviations, _ABBREVIATION),
        **dict.fromkeys(language.connectives, _CONJUNCTION),
        **dict.fromkeys(language.clause_marks, _CLAUSE_MARK),
        **dict.fromkeys(language.closers, _CLOSER),
        **{mark: _PERIOD if mark == "." else _END for mark in language.sentence_ends},
    }


@dataclass(frozen=True)
class Pieces:
    """Piece `p` is `tokens[starts[p]:starts[p] + lengths[p]]`, of text `owners[p]`. Blank texts have none.

    The tokens of a text line up with `words(text, vocabulary)`.
    """

    tokens: Int[np.ndarray, " tokens"]
    starts: Int[np.ndarray, " pieces"]
    lengths: Int[np.ndarray, " pieces"]
    owners: Int[np.ndarray, " pieces"]
    vocabulary: Vocabulary | None = None

    def __len__(self) -> int:
        return len(self.starts)

    def take(self, chosen: Int[np.ndarray, " chosen"]) -> "Pieces":
        return replace(
            self, starts=self.starts[chosen], lengths=self.lengths[chosen], owners=self.owners[chosen]
        )

    def cut(self, runs: Int[np.ndarray, "runs 2"]) -> "Pieces":
        """Other pieces of the same tokens, each from a first token up to an end."""
        starts, ends = runs.T
        owners = self.owners[self.starts.searchsorted(starts, "right") - 1]
        return replace(self, starts=starts, lengths=ends - starts, owners=owners)

    def padded(self, chosen: Int[np.ndarray, " batch"], length: int) -> Int[np.ndarray, "batch length"]:
        """The tokens of the chosen pieces, one a row. Choosing -1 gives a row of padding."""
        inside = np.arange(length) < np.where(chosen < 0, 0, self.lengths[chosen])[:, None]
        return np.where(inside, self.windows(self.tokens, chosen, length), np.int32(PADDING))

    def windows(
        self, values: Shaped[np.ndarray, "tokens *rest"], chosen: Int[np.ndarray, " batch"], length: int
    ) -> Shaped[np.ndarray, "batch length *rest"]:
        """Per-token `values` laid out like `padded`, with arbitrary ones under the padding."""
        return values.take(self.starts[chosen, None] + np.arange(length), axis=0, mode="clip")


class Encoder(dict[str, bytes]):
    """Turns texts into pieces. It caches each chunk's packed codes, so most chunks cost one look-up."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.roles = vocabulary, roles_of(vocabulary.language)

    def __missing__(self, chunk: str) -> bytes:
        tokens = splitter_for(self.vocabulary.language).split(chunk, self.vocabulary)
        codes = b"".join(
            [code_of(word, self.vocabulary, self.roles).to_bytes(4, "little") for word, _, _ in tokens]
        )
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        if len(chunk) <= CACHED_CHUNK_LENGTH:
            self[chunk] = codes
        return codes

    def encode(self, texts: Sequence[str]) -> Pieces:
        codes_of = self.__getitem__
        packed = [b"".join(map(codes_of, chunks(text))) for text in texts]
        codes = np.frombuffer(b"".join(packed), "<i4")
        ends = np.cumsum(np.fromiter(map(len, packed), np.int64, len(packed)) // 4)
        return pieces_from(codes, ends, self.vocabulary)


def code_of(word: str, vocabulary: Vocabulary, roles: dict[str, int]) -> int:
    return vocabulary.number(word) << _ROLE_BITS | roles.get(word, _WORD)


def pieces_from(
    codes: Int[np.ndarray, " tokens"], text_ends: Int[np.ndarray, " texts"], vocabulary: Vocabulary
) -> Pieces:
    roles = (codes & (1 << _ROLE_BITS) - 1).astype(np.int8)
    cuts = _cut_long_sentences(_sentence_cuts(roles, text_ends), roles)
    starts = cuts[:-1]
    owners = np.searchsorted(text_ends, starts, "right")
    return Pieces(codes >> _ROLE_BITS, starts, np.diff(cuts), owners, vocabulary)


def _sentence_cuts(
    roles: Int[np.ndarray, " tokens"], text_ends: Int[np.ndarray, " texts"]
) -> Int[np.ndarray, " cuts"]:
    cut = np.zeros(len(roles) + 1, bool)
    cut[0] = cut[text_ends] = True
    # Whether the token before is of a kind, within the same text: a text's cuts ignore its neighbours.
    joined = ~cut[1:-1]
    ending = (roles == _PERIOD) | (roles == _END)
    ending[1:] &= ~(joined & (roles[1:] == _PERIOD) & (roles[:-1] == _ABBREVIATION))
    ending[1:] |= joined & ending[:-1] & (roles[1:] == _CLOSER)
    cut[1:-1] |= ending[:-1] & ~ending[1:]
    return np.flatnonzero(cut)


def _cut_long_sentences(
    cuts: Int[np.ndarray, " cuts"], roles: Int[np.ndarray, " tokens"]
) -> Int[np.ndarray, " more_cuts"]:
    extra = []
    for sentence in np.flatnonzero(np.diff(cuts) > MAX_PIECE_LENGTH):
        start, end = cuts[sentence : sentence + 2]
        while end - start > MAX_PIECE_LENGTH:
            window = roles[start : start + MAX_PIECE_LENGTH + 1]
            after_marks = np.flatnonzero(window[:-1] == _CLAUSE_MARK) + 1
            before_conjunctions = np.flatnonzero(window[1:] == _CONJUNCTION) + 1
            start += after_marks.max(initial=0) or before_conjunctions.max(initial=0) or MAX_PIECE_LENGTH
            extra.append(start)
    return np.sort(np.concatenate([cuts, extra])) if extra else cuts
