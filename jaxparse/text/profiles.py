"""How likely a word is in each of some forty languages, from its frequency or else from its letters.

    P(word | language) = its frequency, if the language lists it  +  UNLISTED * P(its letters | language)

The second term is a trigram model of letters. `jaxparse.learn.profiles` makes the stored tables.
"""

from __future__ import annotations

import re
import unicodedata
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from jaxtyping import Float, Shaped, UInt8, UInt32, UInt64

PROFILES = Path(__file__).parents[1] / "models" / "language-profiles.npz"
# A cost is a negative log-probability, stored in whole numbers of this unit.
COST_UNIT = 0.1
# The share of a text's words that its language's list is expected to lack.
UNLISTED = 0.1
# Kana and ideographs, each of which counts as a word.
UNSPACED = "\u3041-\u30fa\u3400-\u9fff"
_WORD = re.compile(rf"[{UNSPACED}]|[^\W\d_{UNSPACED}]+")
_CODE_POINT_BITS = 21


class Profiles(NamedTuple):
    """The stored tables.

    Attributes:
        codes: The languages. The empty code stands for any other, and lists no words.
        word_keys: The sorted `word_key`s of the listed words, once for each language that lists the word.
        word_languages, word_costs: That language's place in `codes`, and the word's cost in it.
        gram_keys: The sorted `gram_keys` of runs of up to three letters. The first, 0, is any other letter.
        gram_costs: The cost of a run's last letter, given those before it.
    """

    codes: Shaped[np.ndarray, " languages"]
    word_keys: UInt32[np.ndarray, " listed"]
    word_languages: UInt8[np.ndarray, " listed"]
    word_costs: UInt8[np.ndarray, " listed"]
    gram_keys: UInt64[np.ndarray, " grams"]
    gram_costs: UInt8[np.ndarray, "grams languages"]

    def log_probabilities(self, words: Sequence[str]) -> Float[np.ndarray, "words languages"]:
        """For one or more of the words that `words_of` gives."""
        found = np.float32(np.log(UNLISTED)) - self._spelling_costs(words)
        keys = np.fromiter(map(word_key, words), np.uint32, len(words))
        firsts = self.word_keys.searchsorted(keys)
        counts = self.word_keys.searchsorted(keys, "right") - firsts
        rows = np.arange(len(words)).repeat(counts)
        listings = np.arange(len(rows)) + (firsts + counts - counts.cumsum())[rows]
        columns = self.word_languages[listings]
        found[rows, columns] = np.logaddexp(found[rows, columns], -COST_UNIT * self.word_costs[listings])
        return found

    def _spelling_costs(self, words: Sequence[str]) -> Float[np.ndarray, "words languages"]:
        """Each letter, and the end of the word, is predicted by the longest run that the table has."""
        by_length = gram_keys(words)
        rows = np.zeros(by_length.shape[1], np.intp)
        for keys in by_length:
            places = self.gram_keys.searchsorted(keys).clip(max=len(self.gram_keys) - 1)
            rows = np.where(self.gram_keys[places] == keys, places, rows)
        sizes = np.fromiter(map(len, words), np.intp, len(words)) + 1
        totals = np.add.reduceat(self.gram_costs[rows], sizes.cumsum() - sizes, dtype=np.uint32)
        return np.float32(COST_UNIT) * totals.astype(np.float32)


@cache
def bundled_profiles() -> Profiles:
    with np.load(PROFILES) as arrays:
        return Profiles._make(arrays[name] for name in Profiles._fields)


def words_of(text: str) -> list[str]:
    """The runs of letters, in lower case.

    >>> words_of("L'hôtel 很好")
    ['l', 'hôtel', '很', '好']
    """
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold())


def word_key(word: str) -> int:
    return zlib.crc32(word.encode())


def gram_keys(words: Sequence[str]) -> UInt64[np.ndarray, "3 letters"]:
    """For each letter, and the space after each word: its key alone, with one before it, and with two.

    A key holds the code points of its run, the last lowest. No run reaches back past the start of its word.
    """
    letters = np.frombuffer(f"  {' '.join(words)} ".encode("utf-32-le"), "<u4").astype(np.uint64)
    last, middle = letters[2:], letters[1:-1]
    first = np.where(middle == ord(" "), middle, letters[:-2])
    pairs = middle << _CODE_POINT_BITS | last
    return np.stack([last, pairs, first << 2 * _CODE_POINT_BITS | pairs])


def without_last(keys: UInt64[np.ndarray, " grams"]) -> UInt64[np.ndarray, " grams"]:
    """The keys of the letters that come before each run's last."""
    return keys >> _CODE_POINT_BITS


def last_letters(keys: UInt64[np.ndarray, " grams"], count: int) -> UInt64[np.ndarray, " grams"]:
    return keys & np.uint64((1 << count * _CODE_POINT_BITS) - 1)
