"""What adapting asks of a model. The grammar meets it, and so does the encoder of `--quality best`."""

from typing import Any, Protocol

import numpy as np
from jaxtyping import Float, Int

from jaxparse.learn.labels.targets import Targets
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.trees.verdict import sigmoid

# For each text, the log-odds of "is positive" and of "holds an opinion". A model of two classes has no use
# for the second.
LogOdds = Float[np.ndarray, "texts 2"]
# The classes' places in `LABELS`.
NEGATIVE, NEUTRAL, POSITIVE = range(3)


class Adaptable(Protocol):
    """A starting model that has read some texts once, and can be fitted to any targets for them.

    A text whose sample weights are 0 is held out.
    """

    @property
    def l2_choices(self) -> tuple[float, ...]:
        """The penalties on moving from the start that are worth trying, the strongest first."""

    @property
    def most_judged(self) -> int:
        """Cross-validation stops when it has judged this many texts."""

    def untouched(self) -> LogOdds:
        """What the start says of every text."""

    def trial(self, targets: Targets, l2: float, wanted: Int[np.ndarray, " wanted"]) -> LogOdds:
        """What a fit to `targets` says of the `wanted` texts. It leaves no metrics or checkpoints."""

    def fit(
        self, targets: Targets, l2: float, checkpoints: Checkpoints | None, record: dict[str, Any]
    ) -> Model:
        """The start fitted to `targets`, from the latest checkpoint on. Each checkpoint holds `record`."""


def classes_from(log_odds: LogOdds, three_classes: bool, tie: int = NEUTRAL) -> Int[np.ndarray, " texts"]:
    """Each text's likeliest class. Of two classes, a text with no evidence either way gets `tie`."""
    positive, opinion = sigmoid(log_odds).T
    sides = np.where(log_odds[:, 0] > 0, POSITIVE, NEGATIVE)
    if not three_classes:
        return np.where(log_odds[:, 0] == 0, tie, sides)
    is_neutral = 1 - opinion > opinion * np.maximum(positive, 1 - positive)
    return np.where(is_neutral | (log_odds[:, 0] == 0), NEUTRAL, sides)
