"""The texts that a sentiment model learns from."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxparse.datasets.folds import hold_out
from jaxparse.files.examples import Examples
from jaxparse.tasks.sentiment.learning.settings import Recipe

# Enough to choose an epoch and a scale.
_MOST_HELD_OUT = 5000


class Material(NamedTuple):
    """What a model learns from.

    Attributes:
        neutral: Factual text and then polar text, to set the neutral band on.
        corpora: For a recipe that reads the public data sets itself, the folder that holds them.
    """

    train: Examples
    dev: Examples | None = None
    unlabelled: Sequence[str] = ()
    neutral: tuple[list[str], list[str]] | None = None
    corpora: Path | None = None

    def with_dev(self, recipe: Recipe) -> tuple[Examples, Examples]:
        """The texts to train on and the development texts, which are held out if there are none."""
        if self.dev is not None:
            return self.train, self.dev
        kept, held = held_out_part(self.train, recipe)
        return self.train.take(kept), self.train.take(held)


def held_out_part(train: Examples, recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    """The indices that `learn` trains on and holds out, when it is given no development set."""
    return hold_out(train, min(recipe.training.held_out, _MOST_HELD_OUT / len(train)), recipe.seed)
