"""The phrases that drive a verdict."""

from collections.abc import Iterable
from typing import NamedTuple

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import weighted
from jaxparse.trees.printable import clip, one_line
from jaxparse.trees.words import widened

# A rule over a span this short, such as "not very good", is a phrase in itself.
PHRASE_CHARACTERS = 24
# A phrase drives a verdict if it has this share of the strongest one's weight.
LEAST_SHARE = 0.2
# A leaf drives nothing unless its subjectivity and half the size of its logit reach this: "only", "always".
LEAST_OPINION = 0.752
# A longer phrase loses its middle.
PHRASE_COLUMNS = 60
# A row of a table names this many.
EVIDENCE_PHRASES = 5


class Driver(NamedTuple):
    """`weight` is what the phrase adds to the whole text's log-odds, after every rule above it."""

    start: int
    end: int
    phrase: str
    weight: float


def drivers_of(verdict: Verdict) -> list[Driver]:
    """Nothing drives a text in which a model of three classes finds no opinion."""
    if verdict.label == "neutral" and verdict.tree.subjectivity is not None:
        return []
    return drivers(verdict.tree, verdict.text)


def strongest(verdict: Verdict) -> list[Driver]:
    return sorted(drivers_of(verdict), key=lambda driver: -abs(driver.weight))[:EVIDENCE_PHRASES]


def drivers(tree: Node, text: str) -> list[Driver]:
    """The phrases that count, in text order. Their spans hold whole words, and do not overlap."""
    runs: list[list[Driver]] = []
    for driver in _drivers(tree, text):
        if runs and driver.start < runs[-1][-1].end:
            runs[-1].append(driver)
        else:
            runs.append([driver])
    found = [run[0] if len(run) == 1 else _merged(run, text) for run in runs]
    least = LEAST_SHARE * max((abs(driver.weight) for driver in found), default=0)
    return [
        driver._replace(phrase=shortened(driver.phrase))
        for driver in found
        if driver.weight and abs(driver.weight) >= least
    ]


def _merged(run: list[Driver], text: str) -> Driver:
    start, end = run[0].start, run[-1].end
    return Driver(start, end, text[start:end], sum(driver.weight for driver in run))


def shortened(phrase: str) -> str:
    return clip(one_line(phrase), PHRASE_COLUMNS)


def turned(phrase: str, sides: Iterable[tuple[int, int]], text: str) -> str:
    """`good` would be listed as a negative phrase, so it is named with the words that turn it."""
    before, after = (
        text[slice(*widened(*side, text))].strip() if side[0] < side[1] else "" for side in sides
    )
    return " … ".join(filter(None, (before, phrase, after)))


def _drivers(node: Node, text: str) -> list[Driver]:
    if node.kind in ("glue", "sentences"):
        return [
            driver if weight is None else driver._replace(weight=driver.weight * weight)
            for child, weight in weighted(node)
            for driver in _drivers(child, text)
        ]
    opinion = LEAST_OPINION if node.subjectivity is None else node.subjectivity + abs(node.logit) / 2
    if node.logit == 0 or (opinion < LEAST_OPINION and not node.children):
        return []
    start, end = widened(node.start, node.end, text)
    whole = [Driver(start, end, text[start:end], node.logit)]
    if not node.children or (len(node.children) == 1 and node.end - node.start <= PHRASE_CHARACTERS):
        return whole

    # A rule need not be linear, so its own log-odds are shared out among the phrases that gave the
    # deciding slot its polarity. A neutral slot has none, and the losing side of a contrast drives nothing.
    labels = [word for word in (node.rule or "").split()[2:] if word in ("N", "P", "E")]
    slots = [
        child
        for child, label in zip(node.children, labels, strict=True)
        if label != "E" and (len(labels) == 1 or child.logit * node.logit > 0)
    ]
    inner = [driver for slot in slots for driver in _drivers(slot, text) if driver.weight * slot.logit > 0]
    total = sum(driver.weight for driver in inner)
    if not inner:
        return whole
    if total * node.logit < 0:
        sides = (node.start, slots[0].start), (slots[0].end, node.end)
        inner = [driver._replace(phrase=turned(driver.phrase, sides, text)) for driver in inner]
    return [driver._replace(weight=driver.weight * node.logit / total) for driver in inner]
