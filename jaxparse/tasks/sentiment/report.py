"""An evaluation's figures as plain tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jaxparse.trees.printable import percent, table

_NAMES = {
    "naive_bayes": "bigram naive Bayes",
    "svm": "bigram SVM",
    "majority": "always the commoner class",
    "longest_match": "longest match",
    "no_combination": "no combination rules",
}


def describe(report: Mapping[str, Any]) -> str:
    return "\n\n".join(_sections(report))


def _sections(report: Mapping[str, Any]) -> Iterator[str]:
    rows = [("jaxparse", percent(report["accuracy"]), _range(report["interval"]), "")]
    for heading in ("ablations", "baselines"):
        for name, other in report.get(heading, {}).items():
            lead = f"{100 * other['parser_lead']:+.1f} ({_range(other['lead_interval'])})"
            rows.append((_NAMES.get(name, name), percent(other["accuracy"]), _range(other["interval"]), lead))
    yield table((f"{report['examples']:,} texts", "accuracy", "95% interval", "jaxparse's lead"), rows)
    recall = ", ".join(f"{name} {percent(value)}" for name, value in report["recall"].items())
    yield f"Recall: {recall}. Expected calibration error: {report['calibration_error']:.3f}."
    if "folds" in report:
        yield "Folds: " + " ".join(map(percent, report["folds"]))
    if trees := report.get("trees"):
        yield table(
            ("phrase length", "phrases", "accuracy"),
            (
                (name, f"{row['examples']:,}", percent(row["accuracy"]))
                for name, row in trees["phrases"].items()
            ),
        )
        yield table(
            ("inner nodes", "number", "match a phrase", "agree with a polar one"),
            (
                (name, f"{row['nodes']:,}", percent(row["coverage"]), percent(row["agreement"]))
                for name, row in trees["nodes"]["without_root"].items()
            ),
        )
        negation = trees["negation"]
        yield table(
            (f"{negation['examples']:,} negated phrases", "mean absolute error"),
            ((name.replace("_", " "), f"{error:.3f}") for name, error in negation["error"].items()),
        )


def _range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f} to {100 * interval[1]:.1f}"
