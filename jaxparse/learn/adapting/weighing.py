"""The targets and sample weights of a user's rows, and of the plain sentences beside them."""

import numpy as np
from jaxtyping import Int

from jaxparse.evaluate.measures.classes import classes_of
from jaxparse.learn.adapting.adaptable import NEUTRAL, LogOdds, classes_from
from jaxparse.learn.adapting.plain import Plain
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.material import Material
from jaxparse.trees.verdict import sigmoid

# Added to the size of each class, so that a class of two rows does not weigh as much as one of hundreds.
_SMOOTHING = 2.0
# How firmly a mixed row says that its polarity is even.
_MIXED_WEIGHT = 0.4
# The weights of a plain sentence, in rows: an outright opinion, another polar sentence, and a neutral one.
_OUTRIGHT_WEIGHT, _IMPLIED_WEIGHT, _NEUTRAL_WEIGHT = 1.5, 0.05, 0.3
# Beyond this many rows, those weights grow with the square root of the rows.
_ORDINARY_ROWS = 1_000


def row_targets(material: Material, copies: Int[np.ndarray, " texts"], balance: float) -> Targets:
    """A mixed row has an even polarity, and no weight on whether it holds an opinion.

    Args:
        copies: The rows' `copy_numbers`. A text that is there four times weighs as much as two.
        balance: The power of its class's size that each weight is divided by.
    """
    rows, is_mixed = material.train, material.is_mixed
    given = np.ones(len(rows)) if material.weights is None else material.weights
    given = given / np.sqrt(np.bincount(copies)[copies])
    classes = classes_of(rows.targets)
    sizes = np.bincount(classes, ~is_mixed, 3) + _SMOOTHING
    weights = np.where(is_mixed, 0.0, given / sizes[classes] ** balance)
    weights *= given[~is_mixed].sum() / weights.sum()

    targets = Targets.of(rows, np.outer(weights, [1, material.three_classes]))
    targets.weights[is_mixed, 0] = _MIXED_WEIGHT * given[is_mixed]
    return targets


def leaning(rows: Targets, lean: float) -> Targets:
    """With a positive row weighing exp(lean) times as much against a negative one, and the same total."""
    weights = rows.weights * np.exp(lean * (rows.values[:, :1] - 0.5))
    return rows._replace(weights=(weights * rows.weights.sum() / weights.sum()).astype(np.float32))


def plain_targets(plain: Plain, untouched: LogOdds, material: Material, hold: float) -> Targets:
    """The start's own probabilities, so that these texts pull only once the model has moved.

    Each weighs about as much as a row, so rows that keep disagreeing about a word outweigh it.

    Args:
        untouched: What the start says of the plain sentences. Those that it gets wrong have no weight.
        hold: `adapt.hold`.
    """
    is_neutral = plain.classes == NEUTRAL
    weights = np.select([plain.is_outright, is_neutral], [_OUTRIGHT_WEIGHT, _NEUTRAL_WEIGHT], _IMPLIED_WEIGHT)
    weights *= hold * np.sqrt(max(len(material.train) / _ORDINARY_ROWS, 1))
    is_right = classes_from(untouched, material.three_classes) == plain.classes
    # With two classes, a neutral sentence is held to whatever small polarity it has.
    weights *= is_right | (is_neutral & (not material.three_classes))
    columns = np.outer(weights, [1, material.three_classes])
    return Targets(plain.texts, sigmoid(untouched).astype(np.float32), columns.astype(np.float32))
