"""Texts with the two targets that a grammar is fitted to."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int
from numpy.typing import ArrayLike

from jaxparse.learn.labels.marks import Marks
from jaxparse.text.examples import Examples

# The sample weight with which a text that holds no opinion says that its polarity is even.
NEUTRAL_POLARITY_WEIGHT = 0.4


class Targets(NamedTuple):
    """In both arrays the first column is for "is positive", and the second for "holds an opinion".

    Attributes:
        values: The probabilities to learn.
        weights: The sample weights.
        marks: The evidence in each text, where it is known. None if it is known in none.
    """

    texts: list[str]
    values: Float[np.ndarray, "texts 2"]
    weights: Float[np.ndarray, "texts 2"]
    marks: list[Marks | None] | None = None

    @classmethod
    def of(cls, examples: Examples, weights: ArrayLike = 1.0) -> "Targets":
        """From labels, where a target of one half is the class neutral. `weights` is broadcast."""
        return cls.soft(examples.texts, np.column_stack([examples.targets, examples.targets != 0.5]), weights)

    @classmethod
    def soft(
        cls, texts: list[str], values: Float[np.ndarray, "texts 2"], weights: ArrayLike = 1.0
    ) -> "Targets":
        """From probabilities, such as a teacher's."""
        own = np.ones(values.shape, np.float32)
        own[:, 0] = NEUTRAL_POLARITY_WEIGHT + (1 - NEUTRAL_POLARITY_WEIGHT) * values[:, 1]
        return cls(texts, values.astype(np.float32), own * np.asarray(weights, np.float32))

    @classmethod
    def join(cls, parts: Iterable["Targets"]) -> "Targets":
        every = list(parts)
        texts, values, weights, _ = zip(*every, strict=True)
        marks = [own for part in every for own in part.marks or [None] * len(part.texts)]
        return cls(
            [text for part in texts for text in part],
            np.concatenate(values),
            np.concatenate(weights),
            marks if any(part.marks for part in every) else None,
        )

    def take(self, chosen: Int[np.ndarray, " chosen"]) -> "Targets":
        marks = [self.marks[text] for text in chosen] if self.marks else None
        return Targets(
            [self.texts[text] for text in chosen], self.values[chosen], self.weights[chosen], marks
        )

    def with_neutral_weight(self, factor: float) -> "Targets":
        """With having no opinion weighed `factor` times. A soft target shifts as many labels would."""
        values, weights = self.values.copy(), self.weights.copy()
        shares = values[:, 1] + factor * (1 - values[:, 1])
        values[:, 1], weights[:, 1] = values[:, 1] / shares, weights[:, 1] * shares
        return self._replace(values=values, weights=weights)

    @property
    def examples(self) -> Examples:
        return Examples.of(self.texts, self.values[:, 0])


def balanced(
    targets: Float[np.ndarray, " texts"], weights: Float[np.ndarray, " texts"], power: float
) -> Float[np.ndarray, " texts"]:
    """`weights` with the same sum, where each text's is divided by a power of the size of its class."""
    classes = np.sign(targets - 0.5).astype(int) + 1
    scaled = weights / np.bincount(classes, weights > 0).clip(1)[classes] ** power
    return scaled * weights.sum() / scaled.sum()
