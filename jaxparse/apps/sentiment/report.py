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
    texts = "texts"
    if "confusion" in report:
        texts = "polar texts"
        yield from _three_classes(report)
    rows = [("jaxparse", percent(report["accuracy"]), _range(report["interval"]), "")]
    for heading in ("ablations", "baselines"):
        for name, other in report.get(heading, {}).items():
            lead = f"{100 * other['parser_lead']:+.1f} ({_range(other['lead_interval'])})"
            rows.append((_NAMES.get(name, name), percent(other["accuracy"]), _range(other["interval"]), lead))
    yield table((f"{report['examples']:,} {texts}", "accuracy", "95% interval", "jaxparse's lead"), rows)
    recall = ", ".join(f"{name} {percent(value)}" for name, value in report["recall"].items())
    yield f"Recall: {recall}. Expected calibration error: {report['calibration_error']:.3f}."
    if "stars" in report:
        yield star_table(report["stars"])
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


def star_table(parts: Mapping[str, Mapping[str, Any]]) -> str:
    rows = (
        (f"{x['examples']:,} {name}", percent(x["accuracy"]), f"{x['mean_error']:.2f}")
        for name, x in parts.items()
    )
    return table(("five grades", "accuracy", "mean absolute error"), rows)


def _three_classes(report: Mapping[str, Any]) -> Iterator[str]:
    confusion = report["confusion"]
    systems = {
        "jaxparse": report,
        **{_NAMES[name]: x for name, x in report.get("class_baselines", {}).items()},
    }
    labelled = {name: row for name, row in confusion.items() if any(row.values())}
    texts = sum(sum(row.values()) for row in labelled.values())
    heading = f"{texts:,} texts in three classes" if "neutral" in labelled else f"{texts:,} polar texts"
    yield table(
        (heading, "macro-F1", "mean F1 of positive and negative"),
        ((name, percent(x["macro_f1"]), percent(x["polar_f1"])) for name, x in systems.items()),
    )
    rows = [
        (name, *(f"{count:,}" for count in row.values()), *map(percent, report["classes"][name].values()))
        for name, row in labelled.items()
    ]
    if mixed := report.get("mixed"):
        rows.append(("mixed", *(f"{count:,}" for count in mixed.values()), "", "", ""))
    yield table(("true label", *(f"called {name}" for name in confusion), "precision", "recall", "F1"), rows)
    if mixed:
        yield "A mixed text, such as one of three stars, has no right verdict, so it is in no score."


def _range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f} to {100 * interval[1]:.1f}"
