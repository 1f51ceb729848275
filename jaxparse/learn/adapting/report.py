"""What `train` says of a model, beside the untouched one that a user would otherwise have had."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from jaxparse.learn.adapting.scores import TOLERANCE
from jaxparse.trees.printable import percent, printable, table


def describe_adaptation(about: Mapping[str, Any]) -> Iterator[str]:
    """Paragraphs about an adapted model, from its `about`."""
    trials = about["trials"]
    if trials["is_judged"]:
        yield _scores(trials, about["start"])
    yield _outcome(trials, about["start"], *about["classes"])
    if changed := about["changed"]:
        yield _phrases(changed)
    if about.get("plain", {}).get("texts"):
        yield _sentences(about["plain"])


def _scores(trials: Mapping[str, Any], start: str) -> str:
    recall = trials["recall"]
    names = {
        "untouched": f"{start}, untouched",
        "adapted": "adapted to your labels",
        "baseline": "a bigram SVM on your labels",
    }
    classes = [f"{name} recall" for name in recall["untouched"]]
    return table(
        (f"Cross-validation on {trials['texts']:,} texts", "macro-F1", *classes),
        ((names[x], percent(trials[x]), *map(percent, recall[x].values())) for x in names if x in recall),
    )


def _outcome(trials: Mapping[str, Any], start: str, classes_before: int, classes: int) -> str:
    """It says "gained" only of a rise in macro-F1 that is beyond chance, and that cost neither side."""
    before, after = trials["recall"]["untouched"], trials["recall"]["adapted"]
    losses = " and ".join(
        f"recall of {side} texts fell from {percent(before[side])} to {percent(after[side])}"
        for side in ("negative", "positive")
        if side in before and after[side] < before[side] - TOLERANCE
    )
    gain = trials["adapted"] - trials["untouched"]
    rise = f"Macro-F1 rose by {100 * gain:.1f} points"
    has_two = "It has two classes, as your labels do, so it no longer tells neutral texts apart."
    of_classes = {(3, 2): f" {has_two}", (2, 3): " It has a third class now."}.get(
        (classes_before, classes), ""
    )

    if trials["l2"] is None:
        saved = f"{start} is saved {'with its numbers ' * bool(of_classes)}unchanged.{of_classes}"
        if not trials["is_judged"]:
            return f"Every text already gets its label, so {saved}"
        if gain <= 0:
            return f"Training did not help, so {saved} More labels may help."
        harm = losses or "recall of one side may have fallen"
        return f"{rise}, but {harm}. So {saved} More labels may help."
    if not trials["is_judged"]:
        return (
            f"Too few texts differ for cross-validation, so the adapted model is saved untested.{of_classes}"
        )
    if gain <= 0:
        return (
            f"Training did not help: {start} did as well. The result is saved, as adapt.l2 asked.{of_classes}"
        )
    if gain <= trials["chance"]:
        said = f"{rise}, which is within chance on so few texts{f', and {losses}' * bool(losses)}."
    elif losses:
        said = f"{rise}, but that is a trade: {losses}."
    else:
        said = f"Training gained {100 * gain:.1f} points."
    return f"{said} The same texts chose how far to move. The adapted model is saved.{of_classes}"


def _phrases(changed: Sequence[Mapping[str, Any]]) -> str:
    rows = (
        (
            printable(x["phrase"]),
            f"{x['verdicts']:,}",
            f"{x['labels'][0]} {x['before']:.2f}",
            f"{x['labels'][1]} {x['after']:.2f}",
        )
        for x in changed
    )
    return (
        "The phrases whose meaning changed most, by the verdicts that they turned in your texts:\n"
        + table(("phrase", "verdicts", "before", "after"), rows)
    )


def _sentences(plain: Mapping[str, Any]) -> str:
    if not plain["changed"]:
        return f"All {plain['texts']:,} plain sentences of the language keep their verdicts."
    rows = ((printable(x["text"]), x["before"], x["after"]) for x in plain["listed"])
    first = "" if len(plain["listed"]) == plain["changed"] else ", such as these"
    heading = f"Of {plain['texts']:,} plain sentences of the language, {plain['changed']:,} changed verdict"
    return f"{heading}{first}:\n" + table(("sentence", "before", "after"), rows)


def compare_with_bundled(measure: str, trained: float, bundled: float) -> str:
    """For a model that was learned from nothing. Both figures are of the same held-out texts."""
    verdict = "" if trained > bundled else " Training from nothing did not beat it; try --from bundled."
    return f"On the same texts the untouched bundled model's {measure} is {percent(bundled)}.{verdict}"
