"""How the sentences of a text are weighed against each other, and how evidence levels off."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from jaxtyping import Float, Int

# A logit is left alone up to the knee, and never passes the limit: 0.98 and 0.9985 as probabilities.
KNEE, LIMIT = 4.0, 6.5


class SentenceWeights(NamedTuple):
    """What each feature of a polar sentence adds to the logarithm of its weight.

    Attributes:
        first: It is the first of several polar sentences.
        last: It is the last of them.
        negative: It is one of several, and negative.
        length: The logarithm of how many there are.
    """

    first: float = 0.0
    last: float = 0.0
    negative: float = 0.0
    length: float = 0.0


def levelled(logits: Any) -> Any:
    """Takes NumPy or JAX arrays."""
    xp = logits.__array_namespace__()
    size = KNEE + (LIMIT - KNEE) * xp.tanh((abs(logits) - KNEE) / (LIMIT - KNEE))
    return xp.where(abs(logits) > KNEE, xp.sign(logits) * size, logits)


def features(
    logits: Float[np.ndarray, " pieces"], owners: Int[np.ndarray, " pieces"], threshold: float
) -> tuple[Float[np.ndarray, "pieces 4"], Float[np.ndarray, " pieces"]]:
    """Each piece's features, and the weight that they multiply.

    The pieces that are not polar have no features and are averaged, so a long run of facts stays even.
    """
    at = np.flatnonzero(abs(logits) > np.float32(threshold))
    counts, ends = np.bincount(owners[at])[owners[at]], np.diff(owners[at], prepend=-1, append=-1) != 0
    found, bases = np.zeros((len(logits), 4)), 1 / np.bincount(owners)[owners]
    found[at, :3] = np.column_stack([ends[:-1], ends[1:], logits[at] < 0]) * (counts > 1)[:, None]
    found[at, 3], bases[at] = np.log(counts), 1
    return found, bases


def weigh(
    weights: SentenceWeights | None,
    logits: Float[np.ndarray, " pieces"],
    owners: Int[np.ndarray, " pieces"],
    threshold: float,
) -> Float[np.ndarray, " pieces"]:
    """How many times each piece's logit counts in its text's. `owners` is in order."""
    if weights is None:
        return np.ones(len(logits))
    found, bases = features(logits, owners, threshold)
    shares = bases * np.exp(found @ np.array(weights)) * _levelling(logits)
    totals = np.bincount(owners, shares * logits).astype(float)
    return shares * np.where(np.bincount(owners) > 1, _levelling(totals), 1)[owners]


def _levelling(logits: Float[np.ndarray, " some"]) -> Float[np.ndarray, " some"]:
    return np.divide(levelled(logits), logits, out=np.ones(len(logits)), where=abs(logits) > KNEE)
