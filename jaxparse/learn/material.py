"""The texts that a sentiment model learns from."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.learn.settings import Recipe
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples

# Enough to choose an epoch and a scale.
_MOST_HELD_OUT = 5000
# To learn the class from nothing: enough to hold one out and still have some to learn from.
FEWEST_NEUTRAL = 5


class Material(NamedTuple):
    """What a model learns from.

    Attributes:
        neutral: Factual text and then polar text, to set the neutral band on.
        three_classes: Whether a target of one half is the class neutral, and not the middle of some grades.
        weights: Of each text of `train`, with a mean of 1.
        graded: Whole texts with `GRADED_TARGETS`, on which the thresholds between stars are placed.
        start: The model to start from, if it is already open.
        corpora: For a recipe that reads the public data sets itself, the folder that holds them.
        mixed: Which texts of `train` are mixed, as three stars are. Their target of one half is no class.
    """

    train: Examples
    dev: Examples | None = None
    unlabelled: Sequence[str] = ()
    neutral: tuple[list[str], list[str]] | None = None
    corpora: Path | None = None
    three_classes: bool = False
    weights: Float[np.ndarray, " texts"] | None = None
    start: Model | None = None
    graded: Examples | None = None
    mixed: Bool[np.ndarray, " texts"] | None = None

    @property
    def is_mixed(self) -> Bool[np.ndarray, " texts"]:
        return np.zeros(len(self.train), bool) if self.mixed is None else self.mixed

    @property
    def is_neutral(self) -> Bool[np.ndarray, " texts"]:
        return (self.train.targets == 0.5) & ~self.is_mixed

    def without(self, is_dropped: Bool[np.ndarray, " texts"]) -> "Material":
        """With some texts of `train` set aside."""
        kept = np.flatnonzero(~is_dropped)
        weights = None if self.weights is None else self.weights[kept] / self.weights[kept].mean()
        return self._replace(train=self.train.take(kept), weights=weights, mixed=self.is_mixed[kept])

    def for_no_start(self, min_share: float) -> "Material":
        """As a model that starts from nothing can use it, where a target of one half has one meaning.

        Enough neutral texts, `min_share` of all, teach a third class, and mixed ones are then set aside.
        Otherwise the neutral ones are set aside, and the mixed ones are the middle grade of two classes.
        """
        if not self.three_classes:
            return self
        if self.is_neutral.sum() >= max(FEWEST_NEUTRAL, min_share * len(self.train)):
            return self.without(self.is_mixed) if self.is_mixed.any() else self
        return self.without(self.is_neutral)._replace(three_classes=False)

    def with_dev(self, recipe: Recipe) -> tuple[Examples, Examples]:
        """The texts to train on and the development texts, which are held out if there are none."""
        if self.dev is not None:
            return self.train, self.dev
        kept, held = self.divided(recipe)
        return self.train.take(kept), self.train.take(held)

    def divided(self, recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
        """`held_out_part`, which a third class leaves the same for the other two."""
        if not self.three_classes:
            return held_out_part(self.train, recipe)
        sides = np.flatnonzero(self.train.targets != 0.5), np.flatnonzero(self.train.targets == 0.5)
        held = np.concatenate([side[held_out_part(self.train.take(side), recipe)[1]] for side in sides])
        return np.setdiff1d(np.arange(len(self.train)), held), held


def polar(examples: Examples) -> Examples:
    return examples.take(np.flatnonzero(examples.targets != 0.5))


def held_out_part(train: Examples, recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    """The indices that `learn` trains on and holds out, when it is given no development set."""
    return hold_out(train, min(recipe.training.held_out, _MOST_HELD_OUT / len(train)), recipe.seed)
