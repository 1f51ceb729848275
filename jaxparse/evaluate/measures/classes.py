"""Measures over three classes. Labels are numbered as in `LABELS`."""

from typing import Any

import numpy as np
from jaxtyping import Float, Int, Real

from jaxparse.trees.arrays import LABELS


def classes_of(targets: Float[np.ndarray, " texts"]) -> Int[np.ndarray, " texts"]:
    return np.sign(targets - 0.5).astype(int) + 1


def confusion(
    found: Int[np.ndarray, " texts"],
    true: Int[np.ndarray, " texts"],
    weights: Float[np.ndarray, " texts"] | None = None,
) -> Real[np.ndarray, "3 3"]:
    """A row for each true class, and a column for each class found."""
    return np.bincount(3 * true + found, weights, 9).reshape(3, 3)


def macro_f1(counts: Real[np.ndarray, "3 3"], classes: tuple[int, ...] = (0, 1, 2)) -> float:
    """The mean F1 of `classes`. As in scikit-learn, one that is neither true nor found is left out."""
    sizes = counts.sum(axis=0) + counts.sum(axis=1)
    return float(np.mean([2 * counts[each, each] / sizes[each] for each in classes if sizes[each]]))


def class_report(found: Int[np.ndarray, " texts"], targets: Float[np.ndarray, " texts"]) -> dict[str, Any]:
    """`polar_f1` is SemEval's measure: the mean F1 of positive and negative, over all the texts."""
    counts, names = confusion(found, classes_of(targets)), LABELS.tolist()

    def share(part: float, whole: float) -> float | None:
        return float(part / whole) if whole else None

    return {
        "macro_f1": macro_f1(counts),
        "polar_f1": macro_f1(counts, (0, 2)),
        "confusion": {
            name: dict(zip(names, row, strict=True)) for name, row in zip(names, counts.tolist(), strict=True)
        },
        "classes": {
            name: {
                "precision": share(hits, given),
                "recall": share(hits, true),
                "f1": share(2 * hits, given + true),
            }
            for name, hits, given, true in zip(
                names, counts.diagonal(), counts.sum(axis=0), counts.sum(axis=1), strict=True
            )
        },
    }
