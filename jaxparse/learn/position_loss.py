"""The loss on where in a text its counted words lie.

A label says only what the leaves should add up to, so the weight may as well fall on "ordered" as on "stale".
Marked evidence says which leaves should carry it. The loss reads the *drivers* of a tree: its leaves, and the
rules that make a polarity out of a filler with none, such as "does not work". A driver's *effect* is what it
adds to its sentence's logit after every rule above it, so in "not clean" that of "clean" is negative.
"""

from typing import NamedTuple, TypeAlias

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.chart.phrases import ahead
from jaxparse.learn.objective import Numbers

# A setting, or the array that stands for it in a compiled step.
Weight: TypeAlias = Numbers | float

# A driver with no effect is evidence with the log-odds -_ODDS, and each unit of effect adds _SLOPE.
_ODDS, _SLOPE = 3.0, 1.5


class PositionWeights(NamedTuple):
    """The weight of each part of the loss.

    Attributes:
        strongest: That the strongest driver on the side of the text's label is a marked one.
        tags: That each token's effect says whether it is marked.
        stray: That a driver which is not marked has no effect.
    """

    strongest: Weight = 0.0
    tags: Weight = 0.0
    stray: Weight = 0.0
    phrase: Weight = 0.0
    merging: Weight = 0.0
    sharpness: Weight = 1.0
    odds: Weight = _ODDS
    slope: Weight = _SLOPE


class Drivers(NamedTuple):
    """The drivers of a batch.

    Attributes:
        sides: The share of each one's tokens that is negative evidence, and positive evidence.
        sizes: How many tokens it has. 0 for a place that holds no driver.
        texts: The text that it is in.
    """

    effects: Float[Array, " drivers"]
    sides: Float[Array, "drivers 2"]
    sizes: Float[Array, " drivers"]
    texts: Int[Array, " drivers"]


def position_losses(
    drivers: Drivers, targets: Float[Array, "texts 2"], weights: PositionWeights
) -> Float[Array, " texts"]:
    """Each text's loss. `targets` are the probabilities that it is positive, and that it holds an opinion."""
    texts = len(targets)

    def of_texts(values: Array) -> Array:
        return jax.ops.segment_sum(values, drivers.texts, texts)

    exists = drivers.sizes > 0
    towards = jnp.stack([-drivers.effects, drivers.effects], axis=1).clip(-8.0, 8.0)

    # A softmax over a text's drivers stands for choosing the strongest, for each side in turn.
    odds = jnp.exp(weights.sharpness * towards) * exists[:, None]
    is_right = _is_right(drivers.sides) * exists[:, None]
    right, every = of_texts(odds * is_right), of_texts(odds)
    has_right = of_texts(is_right).clip(0.0, 1.0)
    labels = targets[:, 1:] * jnp.stack([1 - targets[:, 0], targets[:, 0]], axis=1)
    strongest = (labels * has_right * jnp.log((every + 1e-3) / (right + 1e-3))).sum(axis=1)

    tag_logits = weights.slope * towards - weights.odds
    normaliser = jnp.log1p(jnp.exp(tag_logits).sum(axis=1))
    tags = drivers.sizes * (normaliser - (drivers.sides * tag_logits).sum(axis=1))

    stray = ((1 - is_right) * jnp.log1p(jax.nn.relu(towards) / 0.5)).sum(axis=1) * exists
    return weights.strongest * strongest + of_texts(weights.tags * tags + weights.stray * stray)


def phrase_costs(marks: Float[Array, " tokens"], weights: PositionWeights) -> Float[Array, "tokens 2"]:
    """What it costs to make a leaf of the two, and of the three, tokens that begin at each position.

    Whether a phrase is a leaf has no gradient, so the other parts of the loss cannot see that "lounge was
    crowded" buries the one word that is marked. This cost pushes such a correction under its threshold.
    """
    second, third = ahead(marks, 1), ahead(marks, 2)
    shares = jnp.stack([(marks + second) / 2, (marks + second + third) / 3], axis=1)
    of_pairs = jnp.maximum(marks, second)
    most = jnp.stack([of_pairs, jnp.maximum(of_pairs, third)], axis=1)
    return (1 - _is_right(shares)) * (weights.phrase + weights.merging * most)


def _is_right(shares: Array) -> Array:
    """Near 0 for a phrase of which a third is marked, and near 1 for one of which half is."""
    return jax.nn.sigmoid(20 * (shares - 0.42))
