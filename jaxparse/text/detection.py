"""Which of several languages a text is in, judged by the vocabularies of their models."""

import re
from collections.abc import Mapping, Sequence
from itertools import repeat

import numpy as np

from jaxparse.text.vocabulary import Vocabulary

_UNSPACED = "\u3040-\u30ff\u4e00-\u9fff"
# Japanese shares many characters with Chinese, and only these tell it apart.
_KANA = list(map(chr, range(0x3041, 0x30FB)))
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W\d_{_UNSPACED}]+")
_NOT_LANGUAGE = re.compile(r"https?\S*|www\.\S+|[@#]\w+|<[^<>]{1,80}>")
# The opening of a long text is enough.
_CHARACTERS = 400
# The ranks that are given to a word that a language lacks, and to any word of a language that has no model.
_UNKNOWN_RANK, _OTHER_RANK = 1_000_000, 40_000
# What is added to every rank, and to the score of the first language.
_RANK_OFFSET, _FIRST_BONUS = 10, 1.0


class LanguageDetector:
    """Naive Bayes over words. By Zipf's law, a word's probability is inversely proportional to its rank.

    Args:
        vocabularies: By language code. Each has its commonest words first. The first language wins a near
            tie, and takes the texts that have no letters.
    """

    def __init__(self, vocabularies: Mapping[str, Vocabulary]) -> None:
        self._codes: list[str | None] = [*vocabularies, None]
        self._rows = {word: row for row, word in enumerate(["", *_KANA])}
        ranks = list(map(_ranks, vocabularies.values()))
        rows = [[self._rows.setdefault(word, len(self._rows)) for word in own] for own in ranks]
        table = np.full((len(self._rows), len(self._codes)), _UNKNOWN_RANK, np.float32)
        table[:, -1] = _OTHER_RANK
        table[1 : 1 + len(_KANA), -1] = 0
        for column, (at, own) in enumerate(zip(rows, ranks, strict=True)):
            table[at, column] = list(own.values())
        self._scores = -np.log(table + _RANK_OFFSET)

    def detect(self, texts: Sequence[str]) -> list[str | None]:
        """Each text's language code, or None if it is in none of the languages."""
        rows: list[int] = []
        ends = [0]
        for text in texts:
            words = _WORD.findall(_NOT_LANGUAGE.sub(" ", text[:_CHARACTERS]).casefold())
            rows += map(self._rows.get, words, repeat(0))
            ends.append(len(rows))
        sums = np.pad(self._scores[rows].cumsum(axis=0, dtype=float), ((1, 0), (0, 0)))
        scores = np.diff(sums[ends], axis=0)
        scores[:, 0] += _FIRST_BONUS
        return [self._codes[best] for best in scores.argmax(axis=1).tolist()]


def _ranks(vocabulary: Vocabulary) -> dict[str, int]:
    """The rank of each word, and of its other spellings."""
    language, ranks = vocabulary.language, dict(vocabulary.numbers)
    del ranks[""]
    others = [(language.plain(word), word) for word in ranks if language.plain_letters and not word.isascii()]
    for spelling, word in [*others, *map(str.split, sorted(language.respellings))]:
        if word in ranks:
            ranks.setdefault(spelling, ranks[word])
    return ranks
