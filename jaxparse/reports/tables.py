"""Rules, dictionary entries and evaluation reports as plain tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from jaxparse.trees.printable import columns, printable

_NAMES = {
    "naive_bayes": "bigram naive Bayes",
    "svm": "bigram SVM",
    "majority": "always the commoner class",
    "longest_match": "longest match",
    "no_combination": "no combination rules",
}


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell + " " * (width - columns(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    )


def rule_table(rules: Sequence[Mapping[str, Any]]) -> str:
    if not rules:
        return "No combination rules."
    rows = (
        (
            rule["rule"],
            rule["kind"],
            f"{rule['support']:,}",
            rule["example"],
            f"{', '.join(f'{p:.2f}' for p in rule['effect']['slots'])} -> {rule['effect']['p_positive']:.2f}",
        )
        for rule in rules
    )
    return table(("rule", "kind", "support", "example", "effect on P(positive)"), rows)


def entry_table(entries: Sequence[Mapping[str, Any]]) -> str:
    rows = ((entry["fragment"], entry["label"], f"{entry['p_positive']:.2f}") for entry in entries)
    return table(("fragment", "label", "P(positive)"), rows) if entries else "No dictionary entries."


def evaluation(report: Mapping[str, Any]) -> str:
    return "\n\n".join(_sections(report))


def opinion_evaluation(report: Mapping[str, Any]) -> str:
    keys = ("precision", "recall", "f1", "accuracy")
    rows = (
        (name.replace("_", " "), *(_percent(x.get(key)) for key in keys))
        for name, x in report["metrics"].items()
    )
    figures = table((f"{report['examples']:,} texts", "precision", "recall", "F1", "accuracy"), rows)
    return figures + ("\n\nFolds: " + " ".join(map(_percent, report["folds"])) if "folds" in report else "")


def _sections(report: Mapping[str, Any]) -> Iterator[str]:
    rows = [("jaxparse", _percent(report["accuracy"]), _range(report["interval"]), "")]
    for heading in ("ablations", "baselines"):
        for name, other in report.get(heading, {}).items():
            lead = f"{100 * other['parser_lead']:+.1f} ({_range(other['lead_interval'])})"
            rows.append(
                (_NAMES.get(name, name), _percent(other["accuracy"]), _range(other["interval"]), lead)
            )
    yield table((f"{report['examples']:,} texts", "accuracy", "95% interval", "jaxparse's lead"), rows)
    recall = ", ".join(f"{name} {_percent(value)}" for name, value in report["recall"].items())
    yield f"Recall: {recall}. Expected calibration error: {report['calibration_error']:.3f}."
    if "folds" in report:
        yield "Folds: " + " ".join(map(_percent, report["folds"]))
    if trees := report.get("trees"):
        yield table(
            ("phrase length", "phrases", "accuracy"),
            (
                (name, f"{row['examples']:,}", _percent(row["accuracy"]))
                for name, row in trees["phrases"].items()
            ),
        )
        yield table(
            ("inner nodes", "number", "match a phrase", "agree with a polar one"),
            (
                (name, f"{row['nodes']:,}", _percent(row["coverage"]), _percent(row["agreement"]))
                for name, row in trees["nodes"]["without_root"].items()
            ),
        )
        negation = trees["negation"]
        yield table(
            (f"{negation['examples']:,} negated phrases", "mean absolute error"),
            ((name.replace("_", " "), f"{error:.3f}") for name, error in negation["error"].items()),
        )


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.1f}%"


def _range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f} to {100 * interval[1]:.1f}"
