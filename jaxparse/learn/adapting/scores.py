"""How an adapted model's verdicts compare with its start's, on rows that it was not fitted to."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.evaluate.measures.classes import confusion, macro_f1
from jaxparse.learn.adapting.adaptable import NEGATIVE, NEUTRAL, POSITIVE

# A fall in recall that is no larger than this is no loss.
TOLERANCE = 0.01
_RESAMPLES = 200

Classes = Int[np.ndarray, " rows"]


class Judge(NamedTuple):
    """Held-out rows. The copies of a text together count as one.

    Attributes:
        true: Each row's class.
        copies: The rows' `copy_numbers`.
    """

    true: Classes
    copies: Int[np.ndarray, " rows"]

    @property
    def weights(self) -> Float[np.ndarray, " rows"]:
        return 1 / np.bincount(self.copies)[self.copies]

    def macro_f1(self, found: Classes, weights: Float[np.ndarray, " rows"] | None = None) -> float:
        """Over the classes that the labels have."""
        classes = (NEGATIVE, NEUTRAL, POSITIVE) if NEUTRAL in self.true else (NEGATIVE, POSITIVE)
        return macro_f1(confusion(found, self.true, self.weights if weights is None else weights), classes)

    def recalls(self, found: Classes) -> Float[np.ndarray, " 3"]:
        """For each class, the share of its rows that are found. NaN if it has none."""
        return self._shares(found == self.true)

    def chance(self, before: Classes, after: Classes) -> float:
        """The gain in macro-F1 that chance explains: twice its standard error, by a Bayesian bootstrap."""
        random, weights = np.random.RandomState(0), self.weights
        resamples = (
            weights * random.exponential(size=self.copies.max() + 1)[self.copies] for _ in range(_RESAMPLES)
        )
        return 2 * float(np.std([self.macro_f1(after, x) - self.macro_f1(before, x) for x in resamples]))

    def safety(self, before: Classes, after: Classes) -> float:
        """The change in recall, less its standard error, for the polar class where that is least."""
        was_right, is_right = before == self.true, after == self.true
        gained, lost = self._shares(is_right & ~was_right), self._shares(was_right & ~is_right)
        error = np.sqrt((gained + lost) / np.bincount(self.true, self.weights, 3).clip(1))
        return float(np.nanmin((gained - lost - error)[[NEGATIVE, POSITIVE]]))

    def _shares(self, is_counted: Bool[np.ndarray, " rows"]) -> Float[np.ndarray, " 3"]:
        counts, sizes = (np.bincount(self.true, x, 3) for x in (self.weights * is_counted, self.weights))
        return counts / np.where(sizes > 0, sizes, np.nan)
