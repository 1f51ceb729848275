"""Texts cut into passages that the encoder reads at once, and lined up with the chart's tokens.

A passage is a run of whole sentences, so a leaf sees the sentences around its own.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from jaxtyping import Float, Int

from jaxparse.neural.best.spelling import PASSAGE_LENGTH, Speller
from jaxparse.text import markers
from jaxparse.text.pieces import Pieces

# A wordpiece may lie in no token, as one of HTML markup does, and a place in a row may hold no wordpiece.
NOWHERE = -1


class Passages:
    """Some texts, ready to batch. Nothing is cut off.

    Args:
        pieces: The texts' tokens and sentences.
        token_spans: Each token's offsets in its own text.

    Attributes:
        tokens: For each wordpiece, the first token that it overlaps, or `NOWHERE`.
        sentences: For each wordpiece, the piece of that token, or `NOWHERE`.
        bounds: Each passage's first wordpiece and its end.
        owners: Each passage's text.
    """

    def __init__(
        self, texts: Sequence[str], pieces: Pieces, token_spans: Int[np.ndarray, "tokens 2"], speller: Speller
    ) -> None:
        self.pieces, self.token_spans, self.spelled = (
            pieces,
            token_spans,
            speller(_without_asides(texts, pieces, token_spans)),
        )
        self._speller = speller

        # With the texts laid end to end, one search lines all of them up.
        origins = np.cumsum([0, *map(len, texts)])[:-1]
        self._token_places = token_spans + origins[pieces.owners].repeat(pieces.lengths)[:, None]
        self._wordpiece_places = self.spelled.spans + origins.repeat(np.diff(self.spelled.starts))[:, None]
        self.tokens = _first_overlapping(self._wordpiece_places, self._token_places)
        sentence_of_token = np.append(np.arange(len(pieces)).repeat(pieces.lengths), NOWHERE)
        self.sentences = sentence_of_token[self.tokens]

        found = [(text, *bounds) for text in range(len(texts)) for bounds in self._cut(text)]
        table = np.array(found, np.int64).reshape(-1, 3)
        self.owners, self.bounds = table[:, 0], table[:, 1:]

    def _cut(self, text: int) -> Iterator[tuple[int, int]]:
        start, end = self.spelled.starts[text : text + 2].tolist()
        while end - start > PASSAGE_LENGTH:
            sentences = np.maximum.accumulate(self.sentences[start : start + PASSAGE_LENGTH + 1])
            breaks = np.flatnonzero(np.diff(sentences) > 0) + 1
            size = int(breaks[-1]) if len(breaks) else PASSAGE_LENGTH
            yield start, start + size
            start += size
        if start < end:
            yield start, end

    def ids(self) -> list[list[int]]:
        """What the encoder reads for each passage."""
        opening, closing, ids = self._speller.opening, self._speller.closing, self.spelled.ids.tolist()
        return [[opening, *ids[start:end], closing] for start, end in self.bounds.tolist()]

    def token_sums(self, values: Float[np.ndarray, "wordpieces width"]) -> Float[np.ndarray, "tokens width"]:
        """For each token, the sum of the values of the wordpieces that begin in it."""
        sums = np.zeros((len(self.token_spans) + 1, values.shape[1]), np.float32)
        np.add.at(sums, self.tokens, values)
        return sums[:-1]

    def token_means(self, values: Float[np.ndarray, "wordpieces width"]) -> Float[np.ndarray, "tokens width"]:
        """The mean of the same. A token in which none begins, as in "#sogood", has those of one around it."""
        counts = self.token_sums(np.ones((len(values), 1), np.float32))
        around = np.pad(values, ((0, 1), (0, 0)))[self._first_wordpieces]
        return np.where(counts > 0, self.token_sums(values) / np.maximum(counts, 1), around)

    @cached_property
    def _first_wordpieces(self) -> Int[np.ndarray, " tokens"]:
        return _first_overlapping(self._token_places, self._wordpiece_places)


def _without_asides(
    texts: Sequence[str], pieces: Pieces, token_spans: Int[np.ndarray, "tokens 2"]
) -> list[str]:
    """With spaces over what the tokeniser has set aside, such as a quoted reply."""
    assert pieces.vocabulary is not None
    blanked, owners = list(texts), pieces.owners.repeat(pieces.lengths)
    asides = np.flatnonzero(pieces.tokens == pieces.vocabulary.numbers[markers.ASIDE])
    for text, own in groupby(asides.tolist(), owners.__getitem__):
        blanks = [(start, end, "") for start, end in token_spans[list(own)].tolist()]
        blanked[text] = markers.overwrite(texts[text], blanks)
    return blanked


def _first_overlapping(
    spans: Int[np.ndarray, "spans 2"], others: Int[np.ndarray, "others 2"]
) -> Int[np.ndarray, " spans"]:
    """For each span, the first of `others` that overlaps it, or `NOWHERE`. Both are in text order."""
    wide = np.flatnonzero(others[:, 0] < others[:, 1])
    if not len(wide):
        return np.full(len(spans), NOWHERE)
    starts, ends = others[wide].T
    found = np.maximum.accumulate(ends).searchsorted(spans[:, 0], "right").clip(max=len(wide) - 1)
    overlaps = (starts[found] < spans[:, 1]) & (ends[found] > spans[:, 0]) & (spans[:, 0] < spans[:, 1])
    return np.where(overlaps, wide[found], NOWHERE)
