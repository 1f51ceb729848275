"""Examples for topics that have only names: the texts of a sample, each under its nearest name."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Float
from scipy.special import softmax

from jaxparse.apps.topics.vectors import Vectors, unit

# The topic of whatever fits no other.
OTHER = "other"
# Fewer texts than this say too little about how people speak of each topic.
LEAST_TEXTS = 100
# A text with a lower cosine than this with every name is an example of none.
_RELATED = 0.15
# Temperatures, in cosines, chosen on development data.
_SHARP, _SOFT = 0.03, 0.04


def nearest_names(names: Vectors, texts: Vectors) -> Sequence[int | None]:
    """The number of each text's name.

    Each name first moves towards the texts that are nearest to it. Doubtful texts then go to the commoner
    topics, whose shares are estimated by expectation-maximisation.
    """
    cosines = texts @ names.T
    centres = unit(softmax(cosines / _SHARP, axis=1).T @ texts) - unit(texts.mean(axis=0)) / 2
    logits: Float[np.ndarray, "texts topics"] = texts @ unit(names + centres).T / _SOFT
    log_shares = np.zeros(len(names))
    for _ in range(3):
        log_shares = np.log(softmax(logits + log_shares[None], axis=1).mean(axis=0) + 0.01)
    best = (logits + log_shares[None]).argmax(axis=1).tolist()
    return [
        topic if cosine >= _RELATED else None for topic, cosine in zip(best, cosines.max(axis=1), strict=True)
    ]
