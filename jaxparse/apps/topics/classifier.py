"""Topics' scores for a text, and whether it fits any, learned from examples and the topics' names."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.topics.naming import LEAST_TEXTS, Meanings, Names

# The kernel is exp(_SHARPNESS * (cosine - 1)). All of these were chosen on development data.
_SHARPNESS, _L2_PENALTY, _NAME_WEIGHT, _THEME_WEIGHT = 2.0, 0.5, 1.5, 0.25
# The share of the kernel's cosine that compares two texts' themes, and not their vectors.
_THEMES_IN_KERNEL = 0.25
# A margin of this size makes the odds of a fit e to 1.
_MARGIN_SCALE = 0.1
# A text is compared with at most this many examples, though all of them are learned from.
_LANDMARKS = 1500


class Scores(NamedTuple):
    """For some texts:

    Attributes:
        topics: Each topic's score, which is roughly its probability if the text fits any.
        fit: Roughly the probability that the text fits a topic.
        nearness: The cosine with the nearest name or example.
    """

    topics: Float[np.ndarray, "texts topics"]
    fit: Float[np.ndarray, " texts"]
    nearness: Float[np.ndarray, " texts"]


class Classifier:
    """Kernel ridge regression, which corrects what the names alone say of each topic and of the fit.

    With few examples the names decide most, and with many the examples do.

    Args:
        topics: The number of each example's topic, or -1 if it has none.
    """

    def __init__(self, names: Names, examples: Meanings, topics: Int[np.ndarray, " texts"]) -> None:
        if len(topics) < LEAST_TEXTS:
            # So few examples can correct little, so each also stands in for its topic's name.
            names = names.with_examples(examples.vectors, topics)
        self._names = names
        # The first examples of every topic come before the later ones of any.
        order = np.argsort(topics, kind="stable")
        ranks = np.arange(len(topics)) - np.searchsorted(topics[order], topics[order])
        self._landmarks = _features(examples.take(order[np.argsort(ranks, kind="stable")[:_LANDMARKS]]))
        errors = _errors(names, examples, topics)
        # Examples seldom show what fits no topic, so far from them the fit stays what the names make it.
        self._bias = np.append(errors[:, :-1].mean(axis=0), 0).astype(np.float32)
        among_landmarks = _kernel(self._landmarks.astype(float) @ self._landmarks.T.astype(float))
        similar = _kernel(_features(examples) @ self._landmarks.T).astype(float)
        system = similar.T @ similar + _L2_PENALTY * among_landmarks + 1e-6 * np.eye(len(among_landmarks))
        self._weights = np.linalg.solve(system, similar.T @ (errors - self._bias)).astype(np.float32)

    def __call__(self, texts: Meanings) -> Scores:
        cosines = _features(texts) @ self._landmarks.T
        nearness = np.maximum(cosines.max(axis=1), (texts.vectors @ self._names.vectors.T).max(axis=1))
        scores = _by_names(self._names, texts) + _kernel(cosines) @ self._weights + self._bias
        return Scores(scores[:, :-1], scores[:, -1], nearness * texts.vectors.any(axis=1))


def leave_one_out_error(names: Names, examples: Meanings, topics: Int[np.ndarray, " texts"]) -> float:
    """The mean squared error of each example's scores, by a `Classifier` that learned from the others.

    It has the closed form of ridge regression, for which the bias is held at that of all the examples.
    """
    errors, features = _errors(names, examples, topics)[:, :-1], _features(examples)
    inverse = np.linalg.inv(_kernel(features @ features.T) + _L2_PENALTY * np.eye(len(features)))
    return float(np.mean((inverse @ (errors - errors.mean(axis=0)) / inverse.diagonal()[:, None]) ** 2))


def _by_names(names: Names, texts: Meanings) -> Float[np.ndarray, "texts topics+1"]:
    """Each topic's score before any example is seen, and last the fit to the best of them."""
    scores = _NAME_WEIGHT * texts.vectors @ names.vectors.T + _THEME_WEIGHT * names.theme_shares(texts)
    margin = names.margins(texts)[np.arange(len(scores)), scores.argmax(axis=1)]
    fit = 1 / (1 + np.exp(-margin / _MARGIN_SCALE))
    return np.column_stack([scores - scores.mean(axis=1, keepdims=True), fit])


def _errors(
    names: Names, examples: Meanings, topics: Int[np.ndarray, " texts"]
) -> Float[np.ndarray, "texts topics+1"]:
    targets = np.column_stack([topics[:, None] == np.arange(len(names.vectors)), topics >= 0])
    return targets - _by_names(names, examples).astype(float)


def _features(texts: Meanings) -> Float[np.ndarray, "texts features"]:
    """Vectors of length 1. The square roots of a text's probabilities of themes are such a vector too."""
    return np.hstack(
        [(1 - _THEMES_IN_KERNEL) ** 0.5 * texts.vectors, np.sqrt(_THEMES_IN_KERNEL * texts.themes)]
    )


def _kernel(cosines: Float[np.ndarray, "texts landmarks"]) -> Float[np.ndarray, "texts landmarks"]:
    return np.exp(_SHARPNESS * (cosines - 1))
