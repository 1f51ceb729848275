"""A scikit-learn classifier."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from jaxtyping import Float
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, column_or_1d

from jaxparse.api.training import train
from jaxparse.errors import InputError
from jaxparse.io.files.labelled import read_labels
from jaxparse.text.inputs import as_texts, is_missing
from jaxparse.text.messages import listed
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.verdict import class_probabilities


class SentimentClassifier(ClassifierMixin, BaseEstimator):
    """Learns a grammar from texts of two classes or three. The arguments are `jaxparse.train`'s.

    It starts from nothing unless it is given a `start`, so that cross-validation sees only its own folds.

    Attributes:
        classes_: The labels, sorted, as scikit-learn has them. `predict_proba` has a column for each.
        parser_: The `Parser`, for the trees. Its positive class is the label that reads as positive, or else
            the last. Of three numbers that are no usual scale, the middle one is neutral.
    """

    # An estimator that an earlier release pickled has none of its own.
    start: Any = None

    def __init__(
        self, config: str | None = None, settings: Mapping[str, object] | None = None, start: Any = None
    ) -> None:
        self.config = config
        self.settings = settings
        self.start = start

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "SentimentClassifier":
        """Rows whose label is missing are set aside."""
        labels = column_or_1d(np.asarray(y, object), warn=True).tolist()
        present = [label for label in labels if not is_missing(label)]
        classes = np.unique(present)
        sides = _sides(classes)
        self.classes_, self.positive_, self.sides_ = classes, sides.index(2), sides
        self.majority_ = int(2 * present.count(classes[1]) >= len(present))
        names = dict(zip(classes.tolist(), LABELS[sides].tolist(), strict=True))
        # The caller has asked for each class, however rare.
        settings = {"neutral.min_share": 0.0} if len(classes) == 3 else {}
        self.parser_ = train(
            X,
            [None if is_missing(label) else names[classes.dtype.type(label)] for label in labels],
            start=self.start,
            config=self.config,
            settings={**settings, **(self.settings or {})},
            sample_weight=sample_weight,
        )
        return self

    def predict_proba(self, X: Any) -> Float[np.ndarray, "texts classes"]:
        check_is_fitted(self)
        if len(self.classes_) == 2:
            p_positive = self.parser_.predict_proba(X)
            return np.column_stack(
                [1 - p_positive, p_positive] if self.positive_ else [p_positive, 1 - p_positive]
            )
        return class_probabilities(*self.parser_._engine.verdicts(as_texts(X)))[:, self.sides_]

    def predict(self, X: Any) -> np.ndarray:
        """Of two classes, a text with no evidence either way gets the commoner."""
        found = self.predict_proba(X)
        if len(self.classes_) == 3:
            return self.classes_[found.argmax(axis=1)]
        return self.classes_[np.where(found[:, 1] == 0.5, self.majority_, found[:, 1] > 0.5)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.string, tags.input_tags.allow_nan = False, True, True
        tags.input_tags.one_d_array, tags.classifier_tags.multi_class = True, True
        return tags


def _sides(classes: np.ndarray) -> list[int]:
    """Each class's place in `LABELS`."""
    rising = [0, 2] if len(classes) == 2 else [0, 1, 2]
    if len(classes) == len(rising):
        with suppress(InputError):
            read = (2 * read_labels(classes.tolist(), keep_neutral=True)[0]).tolist()
            if sorted(read) == rising:
                return list(map(int, read))
        if len(classes) == 2 or classes.dtype.kind in "iuf":
            return rising
    raise InputError(
        "the classifier needs exactly two classes, or three that are numbers or read as negative, neutral "
        f"and positive, not {listed(classes.tolist()) or 'none'}; jaxparse.train reads stars"
    )
