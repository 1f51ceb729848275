"""A text as the encoder's wordpieces, with the characters that each stands for."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import regex
from jaxtyping import Int

from jaxparse.neural.encoder.wordpieces import WordPieces
from jaxparse.neural.reading import ROW_LENGTH

# The opening and the closing wordpiece take two places in a row.
PASSAGE_LENGTH = ROW_LENGTH - 2

_CACHED_WORDS = 100_000
# A longer run of letters is a code or a link, and says all that it has to say in its first wordpieces.
_MOST_WORDPIECES = 12
_HAN, _PICTURE = r"\p{Han}", r"\p{Extended_Pictographic}"
# BERT cuts a text at every mark and around each Chinese character. SentencePiece cuts only at white space.
_BERT_WORD = regex.compile(rf"(?:(?!{_HAN}|{_PICTURE})[\p{{L}}\p{{M}}\p{{N}}]){{1,100}}|\S")
_UNIGRAM_WORD = regex.compile(rf"(?:(?!{_HAN})[^\s{_PICTURE}]){{1,40}}|{_HAN}{{1,12}}|\S")
# A word is a picture, whose name the encoder can read if it has no wordpiece for it.
_IS_PICTURE = regex.compile(_PICTURE).fullmatch


class Spelled(NamedTuple):
    """Text `t` has the wordpieces `ids[starts[t]:starts[t + 1]]`. `spans` are offsets in that text."""

    ids: Int[np.ndarray, " wordpieces"]
    spans: Int[np.ndarray, "wordpieces 2"]
    starts: Int[np.ndarray, " texts_and_one"]


class Speller:
    """Spells texts word by word, so that a word which has been seen costs one look-up."""

    def __init__(self, wordpieces: WordPieces) -> None:
        self._wordpieces = wordpieces
        self._find_words = (_UNIGRAM_WORD if wordpieces.is_unigram else _BERT_WORD).finditer
        self._spell_word = lru_cache(_CACHED_WORDS)(self._spelling)
        self.opening, self.closing = wordpieces.ids("", 2)

    def __call__(self, texts: Sequence[str]) -> Spelled:
        rows: list[tuple[int, int, int]] = []
        starts = [0]
        for text in texts:
            for word in self._find_words(text):
                origin = word.start()
                rows += [(x, origin + start, origin + end) for x, start, end in self._spell_word(word[0])]
            starts.append(len(rows))
        table = np.array(rows, np.int32).reshape(-1, 3)
        return Spelled(table[:, 0], table[:, 1:], np.array(starts))

    def passages(self, texts: Sequence[str]) -> list[list[int]]:
        """What the encoder reads for each short text. One that is too long for a passage loses its end."""
        ids, _, starts = self(texts)
        return [
            [self.opening, *ids[start:end][:PASSAGE_LENGTH].tolist(), self.closing]
            for start, end in pairwise(starts.tolist())
        ]

    def _spelling(self, word: str) -> list[tuple[int, int, int]]:
        """Each wordpiece of one word, with its start and end in the word."""
        ids = self._ids(word.lower())
        if self._wordpieces.unknown in ids and _IS_PICTURE(word):
            return [(x, 0, len(word)) for x in self._ids(unicodedata.name(word, "").lower())]
        spelling, start = [], 0
        for number in ids:
            size = 1 if number == self._wordpieces.unknown else len(self._wordpieces.letters(number))
            # SentencePiece's mark for the start of a word may be a piece alone, with no letters.
            if size:
                # Normalising may lengthen a word, as it does "…".
                first = min(start, len(word) - 1)
                spelling.append((number, first, min(first + size, len(word))))
            start += size
        if spelling:
            spelling[-1] = (*spelling[-1][:2], len(word))
        return spelling

    def _ids(self, word: str) -> list[int]:
        return self._wordpieces.ids(word, _MOST_WORDPIECES + 2)[1:-1]
