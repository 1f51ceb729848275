"""Naive Bayes and a linear SVM on the presence of unigrams and bigrams, over the parser's own tokens.

They take graded targets as their nearer class, and those of two classes leave neutral ones out. scikit-learn
is imported where it is used, because it takes about a second to load.
"""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.evaluate.measures.classes import classes_of
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import chunks, words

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


def _training_set(train: Examples) -> tuple["_Ngrams", Any, Bool[np.ndarray, " texts"]]:
    """A fitted vectoriser, the sparse features of `train`, and its labels."""
    labels = train.targets > 0.5
    if labels.all() or not labels.any():
        raise InputError("A baseline needs both positive and negative training texts.")
    if not any(map(words, train.texts)):
        raise InputError("The training texts are all blank.")
    vectoriser = _Ngrams()
    return vectoriser, vectoriser.transform(train.texts), labels


class _Ngrams(dict[str, bytes]):
    """Which unigrams and bigrams texts hold. The first texts that it is given decide the columns.

    It caches the numbered words of each chunk between spaces, so most chunks cost one look-up.
    """

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._columns: Int[np.ndarray, " ngrams"] | None = None

    def __missing__(self, chunk: str) -> bytes:
        numbers = [self._numbers.setdefault(word, len(self._numbers) + 1) for word in words(chunk)]
        return self.setdefault(chunk, array("q", numbers).tobytes())

    def transform(self, texts: Sequence[str]) -> Any:
        """A sparse matrix of ones, with a row for each text."""
        from scipy import sparse

        packed = [b"".join(map(self.__getitem__, chunks(text))) for text in texts]
        tokens = np.frombuffer(b"".join(packed), np.int64)
        owners = np.arange(len(texts), dtype=np.int32).repeat([len(own) // 8 for own in packed])
        # A bigram's key has its first word in the upper half.
        firsts = np.flatnonzero(owners[:-1] == owners[1:])
        keys = np.concatenate([tokens, tokens[firsts] << 32 | tokens[firsts + 1]])
        rows = np.concatenate([owners, owners[firsts]])

        if self._columns is None:
            self._columns, places = np.unique(keys, return_inverse=True)
        else:
            places = self._columns.searchsorted(keys)
            is_known = self._columns.take(places, mode="clip") == keys
            rows, places = rows[is_known], places[is_known]
        shape = (len(texts), len(self._columns))
        return sparse.csr_matrix((np.ones(len(rows), bool), (rows, places)), shape).astype(np.float64)


def _polar(examples: Examples) -> Examples:
    return examples.take(np.flatnonzero(examples.targets != 0.5))
