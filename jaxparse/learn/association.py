"""A lexicon by pointwise mutual information, after Mohammad et al. 2013 and Zhu et al. 2014."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from jaxparse.text.examples import Examples
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.tokens import ADDRESS, words

# They say nothing alone, and as overrides they would keep a model's rules from applying.
_STRUCTURAL = (
    DEFAULT_LANGUAGE.stop_words | DEFAULT_LANGUAGE.punctuation | DEFAULT_LANGUAGE.connectives | {ADDRESS}
)
# Counts added to every word, shared between the classes as all counts are.
_SMOOTHING = 2.0


def pmi_lexicon(examples: Examples, min_count: int) -> dict[tuple[str, ...], float]:
    """PMI(word, positive) - PMI(word, negative), in nats, of each word that `min_count` texts have.

    A word between a negator and the end of its clause is counted apart. That entry is `not WORD`, and is
    repeated with any other negator that stood directly before the word.
    """
    negative: Counter[tuple[str, ...]] = Counter()
    positive: Counter[tuple[str, ...]] = Counter()
    pairs: set[tuple[str, ...]] = set()
    for text, target in zip(examples.texts, examples.targets.tolist(), strict=True):
        tokens = words(text)
        (positive if target > 0.5 else negative).update(set(_terms(tokens)))
        pairs.update(pair for pair in pairwise(tokens) if pair[0] in DEFAULT_LANGUAGE.negators)

    share = (positive.total() + 1) / (positive.total() + negative.total() + 2)
    scores = {
        term: math.log((positive[term] / share + _SMOOTHING) / (negative[term] / (1 - share) + _SMOOTHING))
        for term, count in (positive + negative).items()
        if count >= min_count
    }
    return scores | {pair: scores["not", pair[1]] for pair in pairs if ("not", pair[1]) in scores}


def _terms(tokens: list[str]) -> Iterator[tuple[str, ...]]:
    negated = False
    for token in tokens:
        negated = token in DEFAULT_LANGUAGE.negators or (
            negated and token not in DEFAULT_LANGUAGE.clause_marks and token != "but"
        )
        if token not in DEFAULT_LANGUAGE.negators and token not in _STRUCTURAL:
            yield ("not", token) if negated else (token,)
