"""Accuracy, calibration and comparisons on a binary task, with 95% confidence intervals.

There is no neutral band here. A probability of exactly one half counts as the class `tie` (0 for negative,
1 for positive), which should be the `majority` of the training data.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Real

from jaxparse.errors import InputError

_Z = NormalDist().inv_cdf(0.975)


class Estimate(NamedTuple):
    """A measured value and its 95% confidence interval."""

    value: float
    low: float
    high: float


def correct(
    p_positive: Real[np.ndarray, " predictions"], targets: Real[np.ndarray, " texts"], tie: int
) -> Bool[np.ndarray, " texts"]:
    """Whether each prediction is on the same side of one half as its target."""
    if len(p_positive) != len(targets):
        raise InputError(f"There are {len(p_positive)} predictions for {len(targets)} labels.")
    if not len(targets):
        raise InputError("There are no labelled texts to evaluate on.")
    if not np.all((p_positive >= 0) & (p_positive <= 1)):
        raise InputError("Some predictions are not probabilities between 0 and 1.")
    if np.any(targets == 0.5):
        raise InputError("Some labels are neutral. Leave them out of a binary evaluation.")
    return np.where(p_positive == 0.5, bool(tie), p_positive > 0.5) == (targets > 0.5)


def wilson(successes: int, trials: int) -> Estimate:
    """A proportion with Wilson's score interval, which holds up for few trials and near 0 and 1."""
    centre = (successes + _Z**2 / 2) / (trials + _Z**2)
    radius = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4) / (trials + _Z**2)
    return Estimate(successes / trials, max(centre - radius, 0.0), min(centre + radius, 1.0))


def accuracy(
    p_positive: Real[np.ndarray, " predictions"], targets: Real[np.ndarray, " texts"], tie: int
) -> Estimate:
    """The share of correct predictions, with its Wilson interval."""
    return wilson(int(correct(p_positive, targets, tie).sum()), len(targets))


def expected_calibration_error(
    p_positive: Real[np.ndarray, " texts"], targets: Real[np.ndarray, " texts"], tie: int, bins: int = 10
) -> float:
    """The gap between mean confidence and accuracy in each bin, averaged by the bins' sizes.

    Confidence is the probability of the predicted class, `max(p, 1 - p)`. The bins divide its range, from
    0.5 to 1, into equal widths; each includes its lower edge, and the last includes 1.
    """
    hits = correct(p_positive, targets, tie)
    confidence = np.maximum(p_positive, 1 - p_positive)
    bin_of = np.digitize(confidence, np.linspace(0.5, 1, bins + 1)[1:-1])
    return float(np.abs(np.bincount(bin_of, confidence - hits)).sum() / len(hits))


def accuracy_difference(
    first: Real[np.ndarray, " texts"],
    second: Real[np.ndarray, " texts"],
    targets: Real[np.ndarray, " texts"],
    tie: int,
) -> Estimate:
    """The accuracy of the probabilities `first` minus that of `second`, on the same texts.

    The interval is paired, so only the texts on which the two disagree widen it. It is Wald's, after adding
    one half to each cell of the two-by-two table of right and wrong (the Agresti-Min adjustment).
    """
    first_hits, second_hits = correct(first, targets, tie), correct(second, targets, tie)
    wins, losses = int(np.sum(first_hits & ~second_hits)), int(np.sum(~first_hits & second_hits))
    trials = len(targets) + 2
    centre = (wins - losses) / trials
    radius = _Z * math.sqrt(wins + losses + 1 - (wins - losses) ** 2 / trials) / trials
    return Estimate((wins - losses) / len(targets), max(centre - radius, -1.0), min(centre + radius, 1.0))
