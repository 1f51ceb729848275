"""A scikit-learn classifier."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jaxtyping import Float
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, column_or_1d

from jaxparse.api.training import train
from jaxparse.errors import InputError
from jaxparse.files.labelled import read_labels
from jaxparse.files.messages import listed
from jaxparse.text.inputs import is_missing


class SentimentClassifier(ClassifierMixin, BaseEstimator):
    """Learns a grammar from raw texts and two classes. `config` and `settings` are those of `jaxparse.train`.

    Attributes:
        classes_: The two labels, sorted, as scikit-learn has them. `predict_proba` has a column for each.
        parser_: The `Parser`, for the trees. Its positive class is the label that reads as positive, or else
            the second.
    """

    def __init__(self, config: str | None = None, settings: Mapping[str, object] | None = None) -> None:
        self.config = config
        self.settings = settings

    def fit(self, X: Any, y: Any) -> "SentimentClassifier":
        """Rows whose label is missing are set aside."""
        labels = column_or_1d(np.asarray(y, object), warn=True).tolist()
        present = [label for label in labels if not is_missing(label)]
        classes = np.unique(present)
        if len(classes) != 2:
            raise InputError(
                f"the classifier needs exactly two classes, not {listed(classes.tolist()) or 'none'}; "
                "jaxparse.train reads stars and neutral labels"
            )
        self.classes_, self.positive_ = classes, _positive_column(classes)
        targets = [None if is_missing(label) else bool(label == classes[self.positive_]) for label in labels]
        self.majority_ = int(2 * present.count(classes[1]) >= len(present))
        self.parser_ = train(X, targets, config=self.config, settings=self.settings)
        return self

    def predict_proba(self, X: Any) -> Float[np.ndarray, "texts 2"]:
        check_is_fitted(self)
        p_positive = self.parser_.predict_proba(X)
        return np.column_stack(
            [1 - p_positive, p_positive] if self.positive_ else [p_positive, 1 - p_positive]
        )

    def predict(self, X: Any) -> np.ndarray:
        """A text with no evidence either way gets the commoner class."""
        second = self.predict_proba(X)[:, 1]
        return self.classes_[np.where(second == 0.5, self.majority_, second > 0.5)]

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.string, tags.input_tags.allow_nan = False, True, True
        tags.input_tags.one_d_array, tags.classifier_tags.multi_class = True, False
        return tags


def _positive_column(classes: np.ndarray) -> int:
    try:
        return int(read_labels(classes.tolist())[0].tolist() != [1, 0])
    except InputError:
        return 1
