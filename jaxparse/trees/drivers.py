"""The phrases that drive a verdict.

This is the definition. The native engine's `drivers.h` follows it, and tests hold the two equal.
"""

from typing import Any, NamedTuple

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import weighted
from jaxparse.trees.phrases import reading, rule_name
from jaxparse.trees.printable import one_line
from jaxparse.trees.words import length, widened

# A rule over a span this short, such as "not very good", is a phrase in itself.
PHRASE_CHARACTERS = 24
# A phrase drives a verdict if it has this share of the strongest one's weight.
LEAST_SHARE = 0.2
# A phrase drives nothing unless its subjectivity and half its logit's size reach this, as "only" does not.
LEAST_OPINION = 0.752
# Nor does one that is a single ASCII mark, or is made of these alone. Emoticons and emoji are phrases.
MARKS = " !?.,;:-\"'…–—‘’“”。、，！？；：¡¿«»„"
# A longer phrase loses its middle.
LONGEST_PHRASE = 60
# A row of a table names this many.
EVIDENCE_PHRASES = 5


class Driver(NamedTuple):
    """`weight` is what the phrase adds to the whole text's log-odds, after every rule above it."""

    start: int
    end: int
    phrase: str
    weight: float


class Share(NamedTuple):
    """A driver, with the nodes that a reason names.

    Attributes:
        source: The node that it is.
        turn: The rule above it that gives it the other sign, as `never` does in "never, in two hours, funny".
        frame: The heading or quotation that it is under.
        contrast: The rule in which its side outweighs the other.
    """

    start: int
    end: int
    weight: float
    source: Node
    turn: Node | None = None
    frame: Node | None = None
    contrast: Node | None = None

    def phrase(self, text: str) -> str:
        """`good` would be listed as a negative phrase, so it is named with the words that turn it."""
        spans = [(self.start, self.end)]
        if self.turn:
            slot = self.turn.children[0]
            before, after = (self.turn.start, slot.start), (slot.end, self.turn.end)
            sides = [widened(*side, text) if side[0] < side[1] else side for side in (before, after)]
            spans = [sides[0], *spans, sides[1]]
        return " … ".join(filter(None, (shortened(text[start:end]) for start, end in spans)))

    def note(self, text: str) -> str:
        """What the phrase's own words do not show, such as `listed as a con`."""
        if self.frame:
            return rule_name(self.frame)
        return next(filter(None, (reading(x, text) for x in self.source.walk() if not x.children)), "")


def drivers_of(verdict: Verdict) -> list[Driver]:
    """Nothing drives a text in which a model of three classes finds no opinion."""
    if verdict.label == "neutral" and verdict.tree.subjectivity is not None:
        return []
    return drivers(verdict.tree, verdict.text)


def strongest(verdict: Verdict) -> list[Driver]:
    return sorted(drivers_of(verdict), key=lambda driver: -abs(driver.weight))[:EVIDENCE_PHRASES]


def drivers(tree: Node, text: str) -> list[Driver]:
    """The phrases that count, in text order. Their spans hold whole words, and do not overlap."""
    return [Driver(each.start, each.end, each.phrase(text), each.weight) for each in shares(tree, text)]


def shares(tree: Node, text: str) -> list[Share]:
    """The same, with their nodes."""
    found: list[Share] = []
    for share in _shares(tree, text):
        if found and share.start < found[-1].end:
            first = found.pop()
            share = Share(
                first.start, share.end, first.weight + share.weight, first.source, frame=first.frame
            )
        found.append(share)
    least = LEAST_SHARE * max((abs(share.weight) for share in found), default=0)
    return [share for share in found if share.weight and abs(share.weight) >= least]


def shortened(phrase: str) -> str:
    """On one line. If it is long, it keeps its ends, and neither of them keeps part of a word."""
    phrase, half = phrase.strip(), LONGEST_PHRASE // 2
    if len(phrase) <= LONGEST_PHRASE:
        return one_line(phrase)
    head, tail = phrase[:half], phrase[-half:]
    return f"{one_line(head.rpartition(' ')[0] or head)} … {one_line(tail.partition(' ')[2] or tail)}"


def _shares(node: Node, text: str) -> list[Share]:
    if node.kind in ("glue", "sentences"):
        return [
            share if weight is None else share._replace(weight=share.weight * weight)
            for child, weight in weighted(node)
            for share in _shares(child, text)
        ]
    if node.logit == 0 or not (node.children or _is_phrase(node, text)):
        return []
    frame = node if node.kind in ("heading", "quotation") else None
    whole = [Share(*widened(node.start, node.end, text), node.logit, node, frame=frame)]
    is_short = (
        len(node.children) == 1 and length(text[node.start : node.end]) <= PHRASE_CHARACTERS and not frame
    )
    if not node.children or is_short:
        return whole if _is_opinion(node) else []

    # A rule need not be linear, so its own log-odds are shared out among the phrases that gave the
    # deciding slot its polarity. A neutral slot has none, and the losing side of a contrast drives nothing.
    labels = [word for word in (node.rule or "").split()[2:] if word in ("N", "P", "E")]
    polar = [slot for slot, label in zip(node.children, labels, strict=True) if label != "E"]
    slots = [slot for slot in polar if len(labels) == 1 or slot.logit * node.logit > 0]
    inner = [share for slot in slots for share in _shares(slot, text) if share.weight * slot.logit > 0]
    total = sum(share.weight for share in inner)
    turns = total * node.logit < 0
    if not inner or (turns and any(share.turn for share in inner)):
        return whole
    changes: dict[str, Any] = {"frame": frame} if frame else {"turn": node} if turns else {}
    if turns or len(polar) > len(slots):
        changes["contrast"] = None if turns else node
    return [share._replace(weight=share.weight * node.logit / total, **changes) for share in inner]


def _is_phrase(leaf: Node, text: str) -> bool:
    words = text[leaf.start : leaf.end]
    return bool(words.strip(MARKS)) and not (len(words) == 1 and words.isascii() and not words.isalnum())


def _is_opinion(node: Node) -> bool:
    return node.subjectivity is None or node.subjectivity + abs(node.logit) / 2 >= LEAST_OPINION
