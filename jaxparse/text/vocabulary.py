"""Words to numbers, with a fall-back for words that were never seen."""

import copy
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from jaxparse.text import markers
from jaxparse.text.flags import word_flags
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.spelling import Speller
from jaxparse.text.splitting import splitter_for
from jaxparse.text.tokens import ADDRESS, chunks

UNKNOWN = 0
STEM_LENGTHS = (4, 5, 7)
# Four letters help to estimate a known word, but are too few to guess an unknown one from.
GUESSING_LENGTHS = (7, 5)
_STRETCH = re.compile(r"([^\W\d])\1\1")


def stem(word: str, length: int) -> str | None:
    """The entry shared by all words that begin with the same `length` letters, such as `dread*`."""
    return word[:length] + "*" if len(word) >= length and word[:length].isalpha() else None


class Vocabulary:
    """Numbered words and stems. Number 0, the empty string, stands for every unknown word.

    Args:
        entries: The words and stems, in order.
        language: How a text is cut into the tokens that are looked up here.
        spellings: The entries that a misspelt word may be read as, the likeliest first.

    Attributes:
        overrides: The words' numbers in each phrase whose polarity a user has set. No name overlaps one.
    """

    # A vocabulary that an earlier release pickled has none of these.
    overrides: tuple[tuple[int, ...], ...] = ()
    language: Language = DEFAULT_LANGUAGE
    spellings: tuple[str, ...] = ()

    def __init__(
        self, entries: Iterable[str], language: Language = DEFAULT_LANGUAGE, spellings: Iterable[str] = ()
    ) -> None:
        self.entries, self.language, self.spellings = list(entries), language, tuple(spellings)
        self.numbers = dict(zip(self.entries, itertools.count()))
        # A model's entries are already in order, and opening it need not wait for a second dictionary.
        if self.numbers.get("") != UNKNOWN or len(self.numbers) < len(self.entries):
            self.entries = list(dict.fromkeys(["", *self.entries]))
            self.numbers = dict(zip(self.entries, itertools.count()))

    @classmethod
    def of(
        cls,
        texts: Sequence[str],
        min_count: int = 1,
        stems: bool = False,
        language: Language = DEFAULT_LANGUAGE,
    ) -> "Vocabulary":
        splitter = splitter_for(language)
        counts: Counter[str] = Counter()
        hashtags = {}
        for chunk, count in Counter(itertools.chain.from_iterable(map(chunks, texts))).items():
            if "#" in chunk:
                hashtags[chunk] = count
                continue
            for token in splitter.tokens(chunk):
                counts[token[0]] += count
        # A hashtag that the other words spell is read as those words, and does not become one itself.
        known = {word for word, count in counts.items() if count >= min_count}
        for chunk, count in hashtags.items():
            for word, _, _ in splitter.split(chunk, known):
                counts[word] += count
        del counts[ADDRESS]
        words = [
            word
            for word, count in sorted(counts.items())
            if count >= min_count and not any(counts[plain] > count for plain in _unstretched(word))
        ]
        beginnings = {stem(word, length) or "" for word in words for length in STEM_LENGTHS if stems}
        words += markers.TOKENS if language.has_structure or language.name_cues else ()
        return cls([*words, *sorted(beginnings)], language)

    def extended(self, words: Iterable[str]) -> "Vocabulary":
        """This vocabulary with `words` after its own, which keep their numbers."""
        extended = Vocabulary([*self.entries, *words], self.language, self.spellings)
        extended.overrides = self.overrides
        return extended

    def with_overrides(self, phrases: Iterable[Iterable[int]]) -> "Vocabulary":
        """This vocabulary with other `overrides`. It is the same object if they are the same."""
        overrides = tuple(sorted(map(tuple, phrases)))
        if overrides == self.overrides:
            return self
        other = copy.copy(self)
        other.overrides = overrides
        return other

    def __len__(self) -> int:
        return len(self.entries)

    def __contains__(self, word: object) -> bool:
        return word in self.numbers

    def stems(self) -> list[int]:
        """The numbers of the entries that are stems."""
        return [number for number, entry in enumerate(self.entries) if len(entry) > 1 and entry.endswith("*")]

    @cached_property
    def _speller(self) -> Speller:
        return Speller(self.language.plain(word) for word in self.spellings if word in self.numbers)

    @cached_property
    def plain_numbers(self) -> dict[str, int]:
        """For each plain form of an accented entry, the number of the first entry that has that form."""
        if not self.language.plain_letters:
            return {}
        numbers: dict[str, int] = {}
        for number, entry in enumerate(self.entries):
            if (plain := self.language.plain(entry)) != entry:
                numbers.setdefault(plain, min(number, self.numbers.get(plain, number)))
        return numbers

    def _entry(self, word: str) -> int:
        """The number of the word, or else of the first entry that differs only in `plain_letters`, or 0."""
        if word in self.numbers:
            return self.numbers[word]
        plain = self.language.plain(word)
        return self.plain_numbers.get(plain) or self.numbers.get(plain, UNKNOWN)

    def number(self, word: str) -> int:
        """The number of the word, or else its unstretched form, the word meant or its longest stem, or 0.

        Each of them may be written with other accents than its entry, if the language has `plain_letters`.
        """
        if number := self._entry(word):
            return number
        may_be_misspelt = self.spellings and word not in word_flags(self.language)
        meant = self._speller.meant(self.language.plain(word)) if may_be_misspelt else None
        for guess in [*_unstretched(word), meant, *(stem(word, length) for length in GUESSING_LENGTHS)]:
            if guess and (number := self._entry(guess)):
                return number
        return UNKNOWN


def _unstretched(word: str) -> list[str]:
    """What "goood" may stand for: "good", then "god"."""
    parts = _STRETCH.split(word, maxsplit=3)
    if len(parts) == 1:
        return []
    choices = [(part * 2, part) if index % 2 else (part,) for index, part in enumerate(parts)]
    return ["".join(choice) for choice in itertools.product(*choices)]
