"""The word that a misspelt one was meant to be. src/spelling.h does the same."""

import re
from collections import defaultdict
from collections.abc import Iterable

_VOWELS = frozenset("aeiouy")
_REPEATS = re.compile(r"(.)\1+")
# The fewest letters in a word with wrongly doubled letters; with a slip too; and with a wrong vowel.
_DOUBLING, _SLIP, _WRONG_VOWEL = 5, 6, 8


class Speller:
    """Allows only the slips that seldom make another real word.

    Any letters may be wrongly doubled or single. Besides that, two neighbours may be swapped, or one vowel
    be missing, added or wrong. None of these changes the first letter or the set of consonants, so those
    are the key under which the candidates are found.

    Args:
        targets: The words that may be meant, the likeliest first. Only those of ASCII letters are used.
    """

    def __init__(self, targets: Iterable[str]) -> None:
        self._by_letter: defaultdict[str, list[str]] = defaultdict(list)
        for word in filter(is_spellable, targets):
            self._by_letter[word[0]].append(word)
        # A first letter's words are indexed when it is first asked for, since few texts need any.
        self._indexes: dict[str, dict[frozenset[str], list[str]]] = {}

    def meant(self, word: str) -> str | None:
        """The first target that differs only by doubling, or else the first that differs by a slip."""
        if len(word) < _DOUBLING or not is_spellable(word):
            return None
        if word[0] not in self._indexes:
            index: dict[frozenset[str], list[str]] = {}
            for target in self._by_letter.get(word[0], ()):
                index.setdefault(_consonants(target), []).append(target)
            self._indexes[word[0]] = index
        if not (targets := self._indexes[word[0]].get(_consonants(word))):
            return None
        single, candidates = _REPEATS.sub(r"\1", word), [(_REPEATS.sub(r"\1", x), x) for x in targets]
        found = [target for other, target in candidates if other == single]
        found += [target for other, target in candidates if _is_slip(single, other, len(word))]
        return found[0] if found else None


def is_spellable(word: str) -> bool:
    return word.isascii() and word.isalpha()


def _consonants(word: str) -> frozenset[str]:
    return frozenset(word) - _VOWELS


def _shared(one: str, other: str) -> int:
    """How many first letters the two have in common."""
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(one), len(other)))


def _is_slip(typed: str, target: str, length: int) -> bool:
    same = _shared(typed, target)
    ending = _shared(typed[same:][::-1], target[same:][::-1])
    written, meant = typed[same : len(typed) - ending], target[same : len(target) - ending]
    if length < _SLIP:
        return False
    if len(written) == 2:
        return written == meant[::-1]
    # Another last letter makes another word too often.
    is_vowel = ending > 0 and len(written) < 2 > len(meant) and _VOWELS.issuperset(written + meant)
    return is_vowel and (not (written and meant) or length >= _WRONG_VOWEL)
