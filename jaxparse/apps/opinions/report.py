"""An evaluation's figures as a plain table."""

from collections.abc import Mapping
from typing import Any

from jaxparse.trees.printable import percent, table


def describe(report: Mapping[str, Any]) -> str:
    keys = ("precision", "recall", "f1", "accuracy")
    rows = (
        (name.replace("_", " "), *(percent(x.get(key)) for key in keys))
        for name, x in report["metrics"].items()
    )
    figures = table((f"{report['examples']:,} texts", "precision", "recall", "F1", "accuracy"), rows)
    return figures + ("\n\nFolds: " + " ".join(map(percent, report["folds"])) if "folds" in report else "")
