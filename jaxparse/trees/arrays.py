"""What `nodes` makes of one node's two numbers, for whole arrays of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from jaxparse.trees.nodes import OPINION

if TYPE_CHECKING:
    from jaxtyping import Float, Int

LABELS = np.array(["negative", "neutral", "positive"])


def sigmoids(logits: Float[np.ndarray, " texts"]) -> Float[np.ndarray, " texts"]:
    small = np.exp(-np.abs(logits))
    return np.where(logits >= 0, 1.0, small) / (1 + small)


def neutralities(
    logits: Float[np.ndarray, " texts"], subjectivity: Float[np.ndarray, " texts"] | None
) -> Float[np.ndarray, " texts"]:
    if subjectivity is None:
        return (logits == 0).astype(float)
    p_neutral = sigmoids(OPINION - subjectivity - np.logaddexp(logits / 2, -logits / 2))
    return np.where((logits == 0) & (subjectivity == 0), 1.0, p_neutral)


def label_numbers(
    logits: Float[np.ndarray, " texts"], subjectivity: Float[np.ndarray, " texts"] | None, band: float | None
) -> Int[np.ndarray, " texts"]:
    """Each label's place in `LABELS`."""
    neutral = np.abs(sigmoids(logits) - 0.5) <= (band or 0.0)
    if band is None and subjectivity is not None:
        neutral |= subjectivity + np.abs(logits) / 2 < OPINION
    return np.where(neutral, 1, 2 * (logits > 0))
