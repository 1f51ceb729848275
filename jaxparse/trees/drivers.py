"""The phrases that drive a verdict."""

from typing import NamedTuple

from jaxparse.trees.nodes import Node
from jaxparse.trees.printable import clip, one_line

# A rule over a span this short, such as "not very good", is a phrase in itself.
PHRASE_CHARACTERS = 24
# A phrase drives a verdict if it has this share of the strongest one's weight.
LEAST_SHARE = 0.2


class Driver(NamedTuple):
    """`weight` is what the phrase adds to the whole text's log-odds, after every rule above it."""

    start: int
    end: int
    phrase: str
    weight: float


def drivers(tree: Node, text: str) -> list[Driver]:
    """The phrases that count, in text order. Their spans do not overlap."""
    found = _drivers(tree, text)
    least = LEAST_SHARE * max((abs(driver.weight) for driver in found), default=0)
    return [
        driver._replace(phrase=clip(one_line(driver.phrase), 60))
        for driver in found
        if abs(driver.weight) >= least
    ]


def _drivers(node: Node, text: str) -> list[Driver]:
    if node.kind == "glue":
        return [driver for child in node.children for driver in _drivers(child, text)]
    if node.logit == 0:
        return []
    whole = [Driver(node.start, node.end, text[node.start : node.end], node.logit)]
    if not node.children or (len(node.children) == 1 and node.end - node.start <= PHRASE_CHARACTERS):
        return whole

    # A rule need not be linear, so its own log-odds are shared out among the phrases that gave the
    # deciding slot its polarity. The losing side of a contrast drives nothing.
    slots = [child for child in node.children if len(node.children) == 1 or child.logit * node.logit > 0]
    inner = [driver for slot in slots for driver in _drivers(slot, text) if driver.weight * slot.logit > 0]
    total = sum(driver.weight for driver in inner)
    if not inner:
        return whole
    if total * node.logit < 0:
        # "good" alone would be listed as a negative phrase, so it is named with the words that turn it.
        before, after = text[node.start : slots[0].start].strip(), text[slots[0].end : node.end].strip()
        inner = [d._replace(phrase=" … ".join(filter(None, (before, d.phrase, after)))) for d in inner]
    return [driver._replace(weight=driver.weight * node.logit / total) for driver in inner]
