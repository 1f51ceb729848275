"""Texts as flat arrays of token numbers, cut into pieces that fit the chart.

A piece is a sentence, a question with its answer, or a run of clauses from a sentence that is too long.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.text import flags as f
from jaxparse.text.markers import NAME
from jaxparse.text.names import find_names, is_overridden
from jaxparse.text.splitting import CACHED_CHUNK_LENGTH, CACHED_CHUNKS, splitter_for
from jaxparse.text.structure import GREETING_TOKENS, cues, has_lines, structure_for
from jaxparse.text.tokens import rewrite_across_spaces
from jaxparse.text.vocabulary import Vocabulary

if TYPE_CHECKING:
    from jaxtyping import Bool, Int, Shaped

MAX_PIECE_LENGTH = 64
PADDING = -1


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
    """Turns texts into pieces. It caches each chunk's packed tokens, so most chunks cost one look-up."""

    # A token is packed as its number and its flags.
    _COLUMNS = 2

    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self._splitter = vocabulary, splitter_for(vocabulary.language)
        self._structure = structure_for(vocabulary.language)

    def __missing__(self, chunk: str) -> bytes:
        values, number = array("i"), self.vocabulary.number
        for word, start, end, flags in self._splitter.flagged(chunk, self.vocabulary):
            values.extend((number(word), flags, start, end)[: self._COLUMNS])
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        packed = values.tobytes()
        if len(chunk) <= CACHED_CHUNK_LENGTH:
            self[chunk] = packed
        return packed

    def encode(self, texts: Sequence[str]) -> Pieces:
        return self._read(texts)[0]

    def mark(self, text: str, found: int) -> str:
        """`text` with the markers for the cues that were `found`. The native engine calls this too."""
        return self._structure.mark(text, found)

    def _read(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens columns"]]:
        language, texts = self.vocabulary.language, list(map(rewrite_across_spaces, texts))
        rows, ends = self._rows(texts)
        if language.has_structure:
            found = _cues(rows[:, 1], ends).tolist()
            if chosen := [at for at, text in enumerate(texts) if found[at] or has_lines(text)]:
                marked = self._rows([self.mark(texts[at], found[at]) for at in chosen])
                rows, ends = _replaced(rows, ends, chosen, *marked)
        if language.name_cues:
            rows, ends = _with_names(rows, ends, self.vocabulary)
        cuts = _cut_long_sentences(_sentence_cuts(rows[:, 1], ends), rows[:, 1])
        owners = np.searchsorted(ends, cuts[:-1], "right")
        return Pieces(rows[:, 0].copy(), cuts[:-1], np.diff(cuts), owners, self.vocabulary), rows

    def _rows(
        self, texts: Sequence[str]
    ) -> tuple[Int[np.ndarray, "tokens columns"], Int[np.ndarray, " texts"]]:
        """A row for each token, and where each text's rows end."""
        packed = [b"".join(map(self.__getitem__, text.split())) for text in texts]
        ends = np.cumsum(np.fromiter(map(len, packed), np.int64, len(packed)) // (4 * self._COLUMNS))
        return np.frombuffer(b"".join(packed), np.int32).reshape(-1, self._COLUMNS), ends


def _cues(flags: Int[np.ndarray, " tokens"], ends: Int[np.ndarray, " texts"]) -> Int[np.ndarray, " texts"]:
    starts, before = ends - np.diff(ends, prepend=0), np.roll(flags, 1)
    before[starts[starts < ends]] = 0
    own = cues(before, flags) | flags & f.GREETING
    at = np.flatnonzero(own)
    owners, found = ends.searchsorted(at, "right"), np.zeros(len(ends), np.int32)
    np.bitwise_or.at(
        found, owners, own[at] & np.where(at - starts[owners] < GREETING_TOKENS, -1, ~f.GREETING)
    )
    return found


def _replaced(
    rows: Int[np.ndarray, "tokens columns"],
    ends: Int[np.ndarray, " texts"],
    chosen: list[int],
    new_rows: Int[np.ndarray, "new columns"],
    new_ends: Int[np.ndarray, " chosen"],
) -> tuple[Int[np.ndarray, "all columns"], Int[np.ndarray, " texts"]]:
    """The rows and ends, with new ones for the chosen texts."""
    sizes = np.diff(ends, prepend=0)
    parts = np.split(rows, np.column_stack([ends - sizes, ends])[chosen].ravel())
    parts[1::2], sizes[chosen] = np.split(new_rows, new_ends[:-1]), np.diff(new_ends, prepend=0)
    return np.concatenate(parts), sizes.cumsum()


def _with_names(
    rows: Int[np.ndarray, "tokens columns"], ends: Int[np.ndarray, " texts"], vocabulary: Vocabulary
) -> tuple[Int[np.ndarray, "fewer columns"], Int[np.ndarray, " texts"]]:
    """The rows and ends, with one row for each name. A last column of offsets takes the name's end."""
    number, words = vocabulary.number(NAME), rows[:, 0]
    flags, rows, kept = rows[:, 1], rows.copy(), np.ones(len(rows), bool)
    # Most capitals only begin a sentence.
    before, after = np.roll(flags, 1), np.roll(flags, -1)
    is_likely = before & (f.LOWER | f.HONORIFIC) | np.roll(flags, 2) & f.HONORIFIC | flags & f.GIVEN_NAME
    is_likely |= after & (f.TITLE | f.NAME_LINK)
    for text in np.unique(
        ends.searchsorted(np.flatnonzero((flags & f.TITLE > 0) & (is_likely > 0)), "right")
    ):
        origin = ends[text - 1] if text else 0
        own = flags[origin : ends[text]]
        for start, end in find_names(own.tolist(), np.flatnonzero(own & f.TITLE).tolist()):
            if is_overridden(words[origin : ends[text]], start, end, vocabulary.overrides):
                continue
            first, last = rows[origin + start], rows[origin + end - 1]
            first[:2], first[3:] = (number, first[1] & (f.BEGINS_PIECE | f.CAPITAL)), last[3:]
            kept[origin + start + 1 : origin + end] = False
    return rows[kept], np.flatnonzero(kept).searchsorted(ends)


def _sentence_cuts(
    flags: Int[np.ndarray, " tokens"], ends: Int[np.ndarray, " texts"]
) -> Int[np.ndarray, " cuts"]:
    def has(values: Int[np.ndarray, " some"], bits: int) -> Bool[np.ndarray, " some"]:
        return values & bits != 0

    cut = np.zeros(len(flags) + 1, bool)
    cut[0] = cut[ends] = True
    cut[:-1] |= has(flags, f.BEGINS_PIECE)
    cut[1:] |= has(flags, f.ENDS_PIECE)
    # A token's neighbours are those on its own side of these cuts.
    ending, at = has(flags, f.PERIOD | f.END), np.flatnonzero(has(flags, f.PERIOD))
    before, after = flags[at - 1] * ~cut[at], flags.take(at + 1, mode="clip") * ~cut[at + 1]
    ending[at] = ~(
        has(before, f.ABBREVIATION)
        | has(before, f.FINAL_ABBREVIATION | f.INITIAL) & ~has(after, f.CAPITAL)
        | has(before, f.INITIAL) & ~has(after, f.STOP_WORD)
        | has(before, f.NUMBER_ABBREVIATION) & has(after, f.DIGIT)
    )
    # A question stays in one piece with its answer, so that a rule can read the two together.
    ending[:-1] &= cut[1:-1] | ~(has(flags[:-1], f.QUESTION) & has(flags[1:], f.ANSWER))
    ending[1:] |= ~cut[1:-1] & ending[:-1] & has(flags[1:], f.CLOSER)
    cut[1:-1] |= ending[:-1] & ~ending[1:]
    return np.flatnonzero(cut)


def _cut_long_sentences(
    cuts: Int[np.ndarray, " cuts"], flags: Int[np.ndarray, " tokens"]
) -> Int[np.ndarray, " more_cuts"]:
    extra = []
    for sentence in np.flatnonzero(np.diff(cuts) > MAX_PIECE_LENGTH):
        start, end = cuts[sentence : sentence + 2]
        while end - start > MAX_PIECE_LENGTH:
            window = flags[start : start + MAX_PIECE_LENGTH + 1]
            after_marks = np.flatnonzero(window[:-1] & f.CLAUSE_MARK) + 1
            before_connectives = np.flatnonzero(window[1:] & f.CONNECTIVE) + 1
            start += after_marks.max(initial=0) or before_connectives.max(initial=0) or MAX_PIECE_LENGTH
            extra.append(start)
    return np.sort(np.concatenate([cuts, extra])) if extra else cuts
