"""The error on negated phrases, after Zhu, Guo, Mohammad and Kiritchenko (2014).

Their measure is the mean absolute error of a phrase's sentiment value, on a scale from 0 to 1. Ours differs
in two ways, so compare the parser with the baselines fitted here, and only loosely with `PUBLISHED`:

- They had the treebank's real values. Its trees have five classes, which we take as their midpoints.
- `p_positive` is a probability and not a strength: a phrase can be surely but mildly negative. The parser's
  value is a monotone map of it, fitted on the training trees' negated phrases. A parser that was trained on
  those is surer of them than of new ones, so the map is not the best there could be.

The baselines are told the gold value of the phrase under the negator. The parser sees only the text.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.sst import SentimentTree
from jaxparse.evaluate.measures.phrases import PredictProba

VALUES = (0.1, 0.3, 0.5, 0.7, 0.9)
# Table 1 of the paper, on 416 test phrases.
PUBLISHED = {
    "random": 0.2796,
    "reversing": 0.1480,
    "shifting": 0.1452,
    "negator_shifting": 0.1415,
    "polarity_shifting": 0.1417,
    "combined_shifting": 0.1387,
    "rntn": 0.1097,
    "pstn": 0.1062,
}

_NEGATORS = {"not", "no", "never"}
_AUXILIARIES = {
    *("am", "is", "are", "was", "were", "ai", "do", "does", "did", "has", "have", "had"),
    *("can", "could", "may", "might", "must", "need", "shall", "should", "will", "would"),
}
_FULL_FORMS = {
    **{"n't": "not", "ca": "can", "wo": "will", "sha": "shall"},
    **{"'s": "is", "'m": "am", "'re": "are", "'ve": "have", "'ll": "will", "'d": "would"},
}


class NegatedPhrase(NamedTuple):
    """A phrase's `text` and gold `value`, its normalised `negator`, and the value of what that negates."""

    text: str
    value: float
    negator: str
    argument: float

    @property
    def sign(self) -> int:
        return int(np.sign(self.argument - 0.5))


# What each shifting model has a separate constant for.
_SHIFTS: dict[str, Callable[[NegatedPhrase], Hashable]] = {
    "shifting": lambda phrase: None,
    "negator_shifting": lambda phrase: phrase.negator,
    "polarity_shifting": lambda phrase: phrase.sign,
    "combined_shifting": lambda phrase: (phrase.negator, phrase.sign),
}


def negated_phrases(trees: Sequence[SentimentTree]) -> list[NegatedPhrase]:
    """Every node whose left child is `not`, `no` or `never`, alone or after an auxiliary verb."""
    return [
        NegatedPhrase(node.text, VALUES[node.label], negator, VALUES[node.children[1].label])
        for tree in trees
        for node in tree.walk()
        if len(node.children) == 2 and (negator := _negator(node.children[0].words))
    ]


def negation_error(
    predict_proba: PredictProba, train: Sequence[SentimentTree], test: Sequence[SentimentTree]
) -> dict[str, Any]:
    """Mean absolute errors on the negated phrases of `test`, with everything fitted on those of `train`.

    Returns:
        The numbers of `examples` and `train_examples`, the `published` errors, and ours under `error`:
        the `parser`, its probability taken as the value (`parser_unmapped`), the training median
        (`constant`), `reversing`, and the four shifting models.
    """
    fitting, testing = negated_phrases(train), negated_phrases(test)
    if not fitting or not testing:
        raise InputError(f"The {'test' if fitting else 'training'} trees have no negated phrases.")
    p_positive = np.asarray(predict_proba([phrase.text for phrase in fitting + testing]))
    p_fitting, p_testing = np.split(p_positive, [len(fitting)])
    values = np.array([phrase.value for phrase in fitting])
    predictions = {
        "parser": np.take(VALUES, np.searchsorted(_thresholds(p_fitting, values), p_testing)),
        "parser_unmapped": p_testing,
        "constant": np.median(values),
        "reversing": np.array([1 - phrase.argument for phrase in testing]),
        **{name: _shifted(fitting, testing, key) for name, key in _SHIFTS.items()},
    }
    gold = np.array([phrase.value for phrase in testing])
    return {
        "examples": len(testing),
        "train_examples": len(fitting),
        "error": {name: float(np.abs(predicted - gold).mean()) for name, predicted in predictions.items()},
        "published": dict(PUBLISHED),
    }


def _negator(words: tuple[str, ...]) -> str | None:
    if len(words) > 2:
        return None
    *before, last = (_FULL_FORMS.get(word, word) for word in map(str.lower, words))
    return " ".join([*before, last]) if last in _NEGATORS and _AUXILIARIES.issuperset(before) else None


def _thresholds(
    p_positive: Float[np.ndarray, " phrases"], values: Float[np.ndarray, " phrases"]
) -> list[float]:
    """The four probabilities above which the monotone map with the least absolute error steps up a class.

    Absolute error counts the class boundaries that a prediction is on the wrong side of, so each boundary
    can be placed alone. Taking the lowest of its best places keeps them in order.
    """
    distinct, ranks = np.unique(p_positive, return_inverse=True)
    cuts = np.concatenate([[-np.inf], (distinct[:-1] + distinct[1:]) / 2, [np.inf]])
    thresholds = []
    for value in VALUES[:-1]:
        cost_if_below = np.bincount(ranks, np.where(values > value, 1, -1))
        thresholds.append(float(cuts[np.argmin([0, *np.cumsum(cost_if_below)])]))
    return thresholds


def _shifted(
    fitting: list[NegatedPhrase], testing: list[NegatedPhrase], key: Callable[[NegatedPhrase], Hashable]
) -> Float[np.ndarray, " phrases"]:
    """`argument - sign * C`, where C is the median training shift, which has the least absolute error.

    A neutral argument has sign 0 and stays as it is. A key that training lacks gets the overall median.
    """
    shifts = defaultdict(list)
    for phrase in fitting:
        if phrase.sign:
            shifts[key(phrase)].append(phrase.sign * (phrase.argument - phrase.value))
    constants = {name: median(observed) for name, observed in shifts.items()}
    overall = median([shift for observed in shifts.values() for shift in observed] or [0.0])
    return np.clip(
        [phrase.argument - phrase.sign * constants.get(key(phrase), overall) for phrase in testing], 0, 1
    )
