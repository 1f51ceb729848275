"""Topics' scores for a vector, learned from examples and the topics' names."""

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.topics.vectors import Vectors

# The kernel is exp(_SHARPNESS * (cosine - 1)). These three were chosen on development data.
_SHARPNESS, _L2_PENALTY, _NAME_WEIGHT = 2.0, 0.5, 1.5
# A vector is compared with at most this many examples, though all of them are learned from.
_LANDMARKS = 1500


class Classifier:
    """Kernel ridge regression, which corrects each topic's first score: the cosine with its name.

    With few examples the names decide most, and with many the examples do.
    """

    def __init__(self, names: Vectors, examples: Vectors, topics: Int[np.ndarray, " texts"]) -> None:
        self._names = names - names.mean(axis=0)
        # The first examples of every topic come before the later ones of any.
        order = np.argsort(topics, kind="stable")
        ranks = np.arange(len(topics)) - np.searchsorted(topics[order], topics[order])
        self._landmarks = examples[order[np.argsort(ranks, kind="stable")[:_LANDMARKS]]]
        self._anchors = np.concatenate([names, self._landmarks])
        errors = np.eye(len(names))[topics] - _NAME_WEIGHT * examples @ self._names.T
        self._bias = errors.mean(axis=0)
        similar = _kernel(examples @ self._landmarks.T).astype(float)
        penalty = _L2_PENALTY * _kernel(self._landmarks.astype(float) @ self._landmarks.T.astype(float))
        system = similar.T @ similar + penalty + 1e-6 * np.eye(len(penalty))
        self._weights = np.linalg.solve(system, similar.T @ (errors - self._bias)).astype(np.float32)

    def __call__(
        self, vectors: Vectors
    ) -> tuple[Float[np.ndarray, "texts topics"], Float[np.ndarray, " texts"]]:
        """Scores that are roughly probabilities, and the cosine with the nearest name or example."""
        cosines = vectors @ self._anchors.T
        corrections = _kernel(cosines[:, len(self._names) :]) @ self._weights + self._bias
        return _NAME_WEIGHT * vectors @ self._names.T + corrections, cosines.max(axis=1)


def leave_one_out_error(names: Vectors, examples: Vectors, topics: Int[np.ndarray, " texts"]) -> float:
    """The mean squared error of each example's scores, by a `Classifier` that learned from the others.

    It has the closed form of ridge regression, for which the bias is held at that of all the examples.
    """
    errors = np.eye(len(names))[topics] - _NAME_WEIGHT * examples @ (names - names.mean(axis=0)).T
    inverse = np.linalg.inv(_kernel(examples @ examples.T) + _L2_PENALTY * np.eye(len(examples)))
    return float(np.mean((inverse @ (errors - errors.mean(axis=0)) / inverse.diagonal()[:, None]) ** 2))


def _kernel(cosines: Float[np.ndarray, "texts landmarks"]) -> Float[np.ndarray, "texts landmarks"]:
    return np.exp(_SHARPNESS * (cosines - 1))
