"""What `train` says of a model, beside the untouched one that a user would otherwise have had."""

from collections.abc import Iterator, Mapping
from typing import Any

from jaxparse.trees.printable import percent, printable, table


def describe_adaptation(about: Mapping[str, Any]) -> Iterator[str]:
    """Paragraphs about an adapted model, from its `about`."""
    trials, start = about["trials"], about["start"]
    rows = [(f"{start}, untouched", trials["untouched"]), ("adapted to your labels", trials["adapted"])]
    rows += [("a bigram SVM on your labels", trials["baseline"])] * (trials["baseline"] is not None)
    heading = f"Cross-validation on {trials['texts']:,} texts"
    yield table((heading, "macro-F1"), ((name, percent(score)) for name, score in rows))
    gain = trials["adapted"] - trials["untouched"]
    if trials["l2"] is None:
        yield f"Training did not help, so {start} is saved unchanged. More labels may help."
    elif gain <= 0:
        yield f"Training did not help: {start} did as well or better. The result is saved, as adapt.l2 asked."
    else:
        doubt = " With so few texts, that may be chance." * (gain < trials["texts"] ** -0.5 / 2)
        yield f"Training gained {100 * gain:.1f} points.{doubt} The same texts chose how far to move."
    if changed := about["changed"]:
        yield "The phrases whose meaning changed most, as probabilities of being positive:\n" + table(
            ("phrase", "uses", "before", "after"),
            (
                (printable(x["phrase"]), f"{x['uses']:,}", f"{x['before']:.2f}", f"{x['after']:.2f}")
                for x in changed
            ),
        )


def compare_with_bundled(measure: str, trained: float, bundled: float) -> str:
    """For a model that was learned from nothing. Both figures are of the same held-out texts."""
    verdict = "" if trained > bundled else " Training from nothing did not beat it; try --from bundled."
    return f"On the same texts the untouched bundled model's {measure} is {percent(bundled)}.{verdict}"
