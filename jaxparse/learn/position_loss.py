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
# These keep the exponential of an effect, and the logarithm of a sum of none, finite.
_LARGEST_EFFECT, _EMPTY = 8.0, 1e-3
# A phrase with no marked word at all costs this share of what one that buries a marked word does.
_UNMARKED_SHARE = 0.03


class PositionWeights(NamedTuple):
    """The weight of each part of the loss.

    Attributes:
        strongest: That the strongest driver on the side of the text's label is a marked one.
        tags: That each token's effect says whether it is marked.
        merging: That no phrase of the open dictionary joins a marked word to others that are not.
    """

    strongest: Weight = 0.0
    tags: Weight = 0.0
    merging: Weight = 0.0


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
    drivers: Drivers, targets: Float[Numbers, "texts 2"], weights: PositionWeights
) -> Float[Array, " texts"]:
    """Each text's loss. `targets` are the probabilities that it is positive, and that it holds an opinion."""
    texts = len(targets)

    def of_texts(values: Array) -> Array:
        return jax.ops.segment_sum(values, drivers.texts, texts)

    exists = (drivers.sizes > 0)[:, None]
    # For each side in turn, how far the driver moves the verdict towards it.
    towards = jnp.stack([-drivers.effects, drivers.effects], axis=1).clip(-_LARGEST_EFFECT, _LARGEST_EFFECT)

    # A softmax over a text's drivers stands for choosing the strongest.
    odds, is_right = jnp.exp(towards) * exists, _is_right(drivers.sides) * exists
    surprise = jnp.log((of_texts(odds) + _EMPTY) / (of_texts(odds * is_right) + _EMPTY))
    has_right = of_texts(is_right).clip(0.0, 1.0)
    is_positive, is_opinion = targets.T
    labels = is_opinion[:, None] * jnp.stack([1 - is_positive, is_positive], axis=1)
    strongest = (labels * has_right * surprise).sum(axis=1)

    # A cross-entropy over negative evidence, positive evidence and neither, whose logit is 0.
    tag_logits = _SLOPE * towards - _ODDS
    log_normaliser = jnp.log1p(jnp.exp(tag_logits).sum(axis=1))
    tags = drivers.sizes * (log_normaliser - (drivers.sides * tag_logits).sum(axis=1))
    return weights.strongest * strongest + weights.tags * of_texts(tags)


def phrase_costs(marks: Float[Array, " tokens"], weights: PositionWeights) -> Float[Array, "tokens 2"]:
    """What it costs to make a leaf of the two, and of the three, tokens that begin at each position.

    Whether a phrase is a leaf has no gradient, so the other parts of the loss cannot see that "lounge was
    crowded" buries the one word that is marked. This cost pushes such a correction under its threshold.
    """
    second, third = ahead(marks, 1), ahead(marks, 2)
    shares = jnp.stack([(marks + second) / 2, (marks + second + third) / 3], axis=1)
    of_pairs = jnp.maximum(marks, second)
    most = jnp.stack([of_pairs, jnp.maximum(of_pairs, third)], axis=1)
    return weights.merging * (1 - _is_right(shares)) * (most + _UNMARKED_SHARE)


def _is_right(shares: Array) -> Array:
    """Near 0 for a phrase of which a third is marked, and near 1 for one of which half is."""
    return jax.nn.sigmoid(20 * (shares - 0.42))
