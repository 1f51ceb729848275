"""The phrases that drive a verdict."""

from typing import NamedTuple

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import weighted
from jaxparse.trees.printable import clip, one_line
from jaxparse.trees.words import widened

# A rule over a span this short, such as "not very good", is a phrase in itself.
PHRASE_CHARACTERS = 24
# A phrase drives a verdict if it has this share of the strongest one's weight.
LEAST_SHARE = 0.2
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
    found: list[Driver] = []
    for driver in _drivers(tree, text):
        if found and driver.start < found[-1].end:
            first = found.pop()
            driver = Driver(
                first.start, driver.end, text[first.start : driver.end], first.weight + driver.weight
            )
        found.append(driver)
    least = LEAST_SHARE * max((abs(driver.weight) for driver in found), default=0)
    return [
        driver._replace(phrase=shortened(driver.phrase))
        for driver in found
        if driver.weight and abs(driver.weight) >= least
    ]


def shortened(phrase: str) -> str:
    return clip(one_line(phrase), PHRASE_COLUMNS)


def _drivers(node: Node, text: str) -> list[Driver]:
    if node.kind in ("glue", "sentences"):
        return [
            driver if weight is None else driver._replace(weight=driver.weight * weight)
            for child, weight in weighted(node)
            for driver in _drivers(child, text)
        ]
    if node.logit == 0:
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
        # "good" alone would be listed as a negative phrase, so it is named with the words that turn it.
        sides = (widened(*side, text) for side in ((start, slots[0].start), (slots[0].end, end)))
        before, after = (text[first:last].strip() for first, last in sides)
        inner = [d._replace(phrase=" … ".join(filter(None, (before, d.phrase, after)))) for d in inner]
    return [driver._replace(weight=driver.weight * node.logit / total) for driver in inner]
