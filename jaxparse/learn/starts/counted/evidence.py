"""From counts to what a fragment says. Works on NumPy and JAX arrays alike."""

from typing import Any

import numpy as np
from jaxtyping import Float

# Counts are read twice: trusting rare fragments, and doubting them. Learned scales mix the two.
SMOOTHINGS = (1.0, 8.0)
FEATURES = len(SMOOTHINGS) + 1

# Columns of a node's facts. A node is an entry if its total reaches its floor.
POSITIVE, TOTAL, FLOOR, OCCURRENCES = range(4)


def count_features(
    facts: Float[Any, "*nodes columns"], shares: Float[Any, "*#nodes"], prior: Float[Any, ""]
) -> tuple[Any, Float[Any, "*nodes features"]]:
    """Whether each node is an entry once the vote in `shares` is taken back, and its features.

    These are its smoothed log-odds less those of the prior, and then the prior's. With an even prior the
    first is the paper's Equation 26.
    """
    xp = facts.__array_namespace__()
    total = facts[..., TOTAL] - (shares >= 0)
    positive = facts[..., POSITIVE] - xp.maximum(shares, 0)
    bias = xp.log(prior / (1 - prior))
    ratios = [
        xp.log((positive + 2 * smoothing * prior) / (total - positive + 2 * smoothing * (1 - prior))) - bias
        for smoothing in SMOOTHINGS
    ]
    return total >= facts[..., FLOOR], xp.stack([*ratios, xp.where(total > 0, bias, np.float32(0))], axis=-1)
