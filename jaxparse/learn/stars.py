"""Five grades, from four thresholds on a text's logit."""

from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxparse.parser import Parser
from jaxparse.text.examples import GRADED_TARGETS, Examples

# Each text is spread over this share of the ranks, so that chance does not place the thresholds.
_SMOOTHING, _PLACES = 0.06, 200


def stars_in(examples: Examples) -> Int[np.ndarray, " texts"]:
    """From 1 to 5. The targets are `GRADED_TARGETS`."""
    return 1 + abs(examples.targets[:, None] - np.array([GRADED_TARGETS])).argmin(axis=1)


def fit_thresholds(
    logits: Float[np.ndarray, " texts"], stars: Int[np.ndarray, " texts"]
) -> Float[np.ndarray, " 4"]:
    """The rising thresholds that give most texts their own grade, after smoothing."""
    order, places = logits.argsort(kind="stable"), (np.arange(_PLACES) + 0.5) / _PLACES
    ranks = (np.arange(len(logits)) + 0.5) / len(logits)
    kernel = np.exp(-(((places[:, None] - ranks[None]) / _SMOOTHING) ** 2) / 2)
    right = np.vstack([np.zeros(5), (kernel @ np.eye(5)[stars[order] - 1]).cumsum(axis=0)])
    # `best[place]` is the most that the grades so far can get right below that place.
    best, gains = right[:, 0], []
    for grade in range(1, 5):
        gains.append(best - right[:, grade])
        best = np.maximum.accumulate(gains[-1]) + right[:, grade]
    cuts = [_PLACES]
    for gain in reversed(gains):
        cuts.insert(0, int(gain[: cuts[0] + 1].argmax()))
    return np.quantile(logits, np.array(cuts[:4]) / _PLACES)


def star_report(parser: Parser, examples: Examples) -> dict[str, Any]:
    errors = abs(parser.predict_stars(examples.texts) - stars_in(examples))
    return {
        "examples": len(errors),
        "accuracy": float(np.mean(errors == 0)),
        "mean_error": float(errors.mean()),
    }
