"""Which of some languages a text is in, or that it is in none of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from jaxparse.text.profiles import bundled_profiles, words_of

if TYPE_CHECKING:
    from jaxtyping import Float

_NOT_LANGUAGE = re.compile(r"https?\S*|www\.\S+|[@#]\w+|<[^<>]{1,80}>|&#?\w{2,8};|[:;]-?[DPp]\b")
# A letter three times in a row, or twice at the end of a word.
_STRETCHED = re.compile(r"(.)\1(?:\1|$)")
_REPEATS, _DOUBLED_END = re.compile(r"(.)\1+"), re.compile(r"(.)\1$")
# The opening of a long text is enough.
_CHARACTERS = 400
# So many texts are scored together, which bounds the memory.
_BATCH = 2_000
# Log-priors, relative to the first language: of the other wanted ones, and of each of the rest.
_WANTED_PRIOR, _OTHER_PRIOR = -1.0, -3.5
# The share of a text's words that are names or loans. Half of them are taken to be of the first language.
_FOREIGN = 0.02
# The log-probability of stretching a word, as in "goooood".
_STRETCHING = -5.0


class LanguageDetector:
    """Naive Bayes over words, among the wanted languages and some thirty others.

    One more class draws each word from any of those others. It takes the languages that have no profile.

    Args:
        codes: The wanted languages. The first wins a near tie, and takes the texts that have no letters.

    >>> LanguageDetector(["en", "de"]).detect(["Nicht schlecht", "Niet slecht", "Not bad"])
    ['de', None, 'en']
    """

    def __init__(self, codes: Iterable[str]) -> None:
        wanted, self._profiles = list(codes), bundled_profiles()
        known = self._profiles.codes.tolist()
        self._answers = [code if code in wanted else None for code in [*known, None]]
        is_wanted = np.array([code is not None for code in self._answers])
        self._priors = np.where(is_wanted, _WANTED_PRIOR, _OTHER_PRIOR).astype(np.float32)
        self._priors[known.index(wanted[0])] = 0
        others = ~is_wanted[:-1]
        self._unprofiled_shares = (others / others.sum()).astype(np.float32)
        self._foreign_shares = np.full(len(known), _FOREIGN / 2 / len(known), np.float32)
        self._foreign_shares[known.index(wanted[0])] = _FOREIGN / 2
        self._last: tuple[list[str], list[str | None]] = [], []

    def detect(self, texts: Sequence[str]) -> list[str | None]:
        """Each text's language code, or None if it is in none of the wanted languages.

        The last answer is kept, since callers ask for texts' verdicts and then for their languages.
        """
        listed, (last_texts, codes) = list(texts), self._last
        if listed != last_texts:
            batches = (self._scores(listed[at : at + _BATCH]) for at in range(0, len(listed), _BATCH))
            codes = [self._answers[best] for scores in batches for best in scores.argmax(axis=1).tolist()]
            self._last = listed, codes
        return list(codes)

    def _scores(self, texts: Sequence[str]) -> Float[np.ndarray, "texts classes"]:
        by_text = [words_of(_NOT_LANGUAGE.sub(" ", text[:_CHARACTERS])) for text in texts]
        words = list(chain.from_iterable(by_text))
        scores = np.tile(self._priors, (len(texts), 1))
        if not words:
            return scores
        numbers = {word: number for number, word in enumerate(dict.fromkeys(words))}
        rows = self._word_scores(list(numbers))[list(map(numbers.__getitem__, words))]
        sizes = np.fromiter(map(len, by_text), np.intp, len(texts))
        scores[sizes > 0] += np.add.reduceat(rows, (sizes.cumsum() - sizes)[sizes > 0])
        return scores

    def _word_scores(self, words: list[str]) -> Float[np.ndarray, "words classes"]:
        """Each word's log-probability in each class, less a constant of the word's own."""
        stretched = [at for at, word in enumerate(words) if _STRETCHED.search(word)]
        shortened = [form for at in stretched for form in _unstretched(words[at])]
        found = self._profiles.log_probabilities(words + shortened)
        own, meant = found[: len(words)], found[len(words) :]
        own[stretched] = np.maximum(own[stretched], np.maximum(meant[::2], meant[1::2]) + _STRETCHING)

        relative = np.exp(own - own.max(axis=1, keepdims=True))
        by_class = np.column_stack([relative, (relative * self._unprofiled_shares).sum(axis=1)])
        return np.log(by_class + (relative * self._foreign_shares).sum(axis=1, keepdims=True))


def _unstretched(word: str) -> tuple[str, str]:
    """What "gooodd" may stand for: "good", or "god"."""
    return _DOUBLED_END.sub(r"\1", _REPEATS.sub(r"\1\1", word)), _REPEATS.sub(r"\1", word)
