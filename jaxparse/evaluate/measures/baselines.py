"""Naive Bayes and a linear SVM on the presence of unigrams and bigrams, over the parser's own tokens.

They take graded targets as their nearer class, and those of two classes leave neutral ones out. scikit-learn
is imported where it is used, because it takes about a second to load.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.evaluate.measures.classes import classes_of
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words

SVM_COSTS = (0.01, 0.03, 0.1, 0.3, 1.0)


def naive_bayes(train: Examples, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
    """Each text's probability of being positive, by binarised multinomial naive Bayes, Laplace-smoothed."""
    from sklearn.naive_bayes import MultinomialNB

    train = _polar(train)
    vectoriser, features, labels = _training_set(train)
    if not len(texts):
        return np.zeros(0)
    return MultinomialNB(alpha=1.0).fit(features, labels).predict_proba(vectoriser.transform(texts))[:, 1]


def svm(
    train: Examples, dev: Examples | None, texts: Sequence[str], seed: int = 0
) -> Float[np.ndarray, " texts"]:
    """The logistic of each text's margin: above one half means positive, but it is not calibrated.

    The cost is the one of `SVM_COSTS` that is most accurate on `dev` or, without it, on a held-out tenth of
    `train`. The final model is fitted on all of `train`.
    """
    from scipy.special import expit

    train = _polar(train)
    vectoriser, features, labels = _training_set(train)
    if not len(texts):
        return np.zeros(0)
    if dev is not None and len(dev := _polar(dev)):
        tuning = features, labels, vectoriser.transform(dev.texts), dev.targets > 0.5
    else:
        kept, held = hold_out(train, 0.1, seed)
        held = held if len(held) else kept
        tuning = features[kept], labels[kept], features[held], labels[held]
    cost = max(SVM_COSTS, key=lambda cost: _fit_svm(*tuning[:2], cost, seed).score(*tuning[2:]))
    return expit(_fit_svm(features, labels, cost, seed).decision_function(vectoriser.transform(texts)))


def three_class_svm(train: Examples, texts: Sequence[str], seed: int = 0) -> Int[np.ndarray, " texts"]:
    """Each text's class, by an SVM that weighs the classes alike and has the middle one of `SVM_COSTS`."""
    vectoriser, features, _ = _training_set(train)
    fitted = _fit_svm(features, classes_of(train.targets), SVM_COSTS[len(SVM_COSTS) // 2], seed, "balanced")
    return fitted.predict(vectoriser.transform(texts))


def _fit_svm(
    features: Any, labels: np.ndarray, cost: float, seed: int, class_weight: str | None = None
) -> Any:
    from sklearn.svm import LinearSVC

    # LIBLINEAR's own tolerance for this solver; scikit-learn's default is a thousand times tighter.
    return LinearSVC(C=cost, dual=True, tol=0.1, class_weight=class_weight, random_state=seed).fit(
        features, labels
    )


def _training_set(train: Examples) -> tuple[Any, Any, Bool[np.ndarray, " texts"]]:
    """A fitted vectoriser, the sparse features of `train`, and its labels."""
    from sklearn.feature_extraction.text import CountVectorizer

    labels = train.targets > 0.5
    if labels.all() or not labels.any():
        raise InputError("A baseline needs both positive and negative training texts.")
    if not any(map(words, train.texts)):
        raise InputError("The training texts are all blank.")
    vectoriser = CountVectorizer(analyzer=_ngrams, binary=True, dtype=np.float64)
    return vectoriser, vectoriser.fit_transform(train.texts), labels


def _ngrams(text: str) -> list[str]:
    tokens = words(text)
    return tokens + [f"{left} {right}" for left, right in pairwise(tokens)]


def _polar(examples: Examples) -> Examples:
    return examples.take(np.flatnonzero(examples.targets != 0.5))
