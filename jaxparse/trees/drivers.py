"""The phrases that drive a verdict.

This is the definition. The native engine's `drivers.h` follows it, and tests hold the two equal.
"""

from dataclasses import dataclass
from typing import NamedTuple

from jaxparse.trees.clauses import Span, after_small_words, head_end
from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import weighted
from jaxparse.trees.phrases import reading, rule_name
from jaxparse.trees.printable import one_line
from jaxparse.trees.verdict import opinion_strength
from jaxparse.trees.words import length, stripped, widened

# A rule over a span this short, such as "not very good", is a phrase in itself.
PHRASE_CHARACTERS = 24
# A phrase drives a verdict if it has this share of the strongest one's weight.
LEAST_DRIVING = 0.2
# A phrase is faint unless its subjectivity and half its logit's size reach this, as "only" does not.
LEAST_OPINION = 0.752
# So is one that is a single ASCII mark, or is made of these alone. Emoticons and emoji are phrases.
MARKS = " !?.,;:-\"'…–—‘’“”。、，！？；：¡¿«»„"
# A phrase is named with the words that turn it, and with those between them if these are no longer.
BRIDGED_CHARACTERS = 12
# A longer phrase loses its middle.
LONGEST_PHRASE = 60
# Praise or a complaint is clear if its log-odds are this large, and it is this much of an opinion.
CLEAR_POLARITY, CLEAR_OPINION = 0.7, 2.0
# A model of two classes does not say how much of an opinion a phrase is, so the log-odds must be larger.
CLEAR_POLARITY_ALONE = 1.5
# A row of a table names this many.
EVIDENCE_PHRASES = 5
# These rules say how much a phrase matters to the verdict, and leave what it says as it is.
WEIGHING_KINDS = ("contrast", "strengthen", "weaken")
# These change it from outside, so a reason names them.
FRAME_KINDS = ("heading", "quotation")


class Driver(NamedTuple):
    """`weight` is what the phrase adds to the whole text's log-odds, after every rule above it."""

    start: int
    end: int
    phrase: str
    weight: float


@dataclass(slots=True)
class Share:
    """A phrase's part in a verdict. The weights of a tree's shares add up to its logit.

    Attributes:
        weight: What it adds to the text's log-odds. It is 0 if it loses within a rule, as before "but".
        polarity: Its log-odds as it is meant here: after negation and the like, but before a contrast, a
            word of degree or its sentence's weight says how much it matters.
        source: The node that it is.
        is_faint: Whether it only leans one way, and is no opinion in itself.
        bounds: Its sentence, or its side of a contrast.
        turn: The rule above it that gives it the other sign, as `never` does in "never, in two hours, funny".
        frame: The heading or quotation that it is under.
        contrast: The rule in which its side wins or loses.
    """

    start: int
    end: int
    weight: float
    polarity: float
    source: Node
    is_faint: bool
    bounds: Span
    turn: Node | None = None
    frame: Node | None = None
    contrast: Node | None = None

    @property
    def is_clear(self) -> bool:
        """Whether it is praise or a complaint in itself, whichever side wins."""
        if self.is_faint:
            return False
        if self.source.subjectivity is None:
            return abs(self.polarity) >= CLEAR_POLARITY_ALONE
        strength = opinion_strength(self.polarity, self.source.subjectivity)
        return abs(self.polarity) >= CLEAR_POLARITY and strength >= CLEAR_OPINION

    def spans(self, text: str) -> list[Span]:
        """Its words, between those of the rule that turns it."""
        if not self.turn:
            return [(self.start, self.end)]
        slot = self.turn.children[0]
        before, after = stripped(self.turn.start, slot.start, text), stripped(slot.end, self.turn.end, text)
        parts = [(self.start, self.end)]
        if before[0] < before[1]:
            start, end = widened(*before, text)
            parts.insert(0, (after_small_words(start, end, text), end))
        if after[0] < after[1]:
            parts.append(widened(*after, text))
        spans = parts[:1]
        for start, end in parts[1:]:
            if length(text[spans[-1][1] : start]) <= BRIDGED_CHARACTERS:
                spans[-1] = min(spans[-1][0], start), max(spans[-1][1], end)
            else:
                spans.append((start, end))
        return spans

    def phrase(self, text: str) -> str:
        """`good` would be listed as a negative phrase, so it is named with the words that turn it."""
        return " … ".join(shortened(text[start:end]) for start, end in self.spans(text))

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
    found = [share for share in shares(tree, text) if share.weight and not share.is_faint]
    least = LEAST_DRIVING * max((abs(share.weight) for share in found), default=0)
    return [Driver(x.start, x.end, x.phrase(text), x.weight) for x in found if abs(x.weight) >= least]


def is_mixed(tree: Node, text: str) -> bool:
    """Whether the tree holds both clear praise and a clear complaint, whichever of them wins."""
    return len({share.polarity > 0 for share in shares(tree, text) if share.is_clear}) == 2


def shares(tree: Node, text: str) -> list[Share]:
    """Every phrase that has a polarity, in text order. Two that lie in one word or compound are made one."""
    found = _shares(tree, (tree.start, tree.end), text)
    # A verdict that faint words add up to is driven by the strongest of them.
    agreeing = [share for share in found if share.weight * tree.logit > 0]
    if all(share.is_faint for share in agreeing) and tree.label != "neutral":
        words = [share for share in agreeing if _is_phrase(share.source, text)]
        if words:
            max(words, key=lambda share: abs(share.weight)).is_faint = False

    merged: list[Share] = []
    last = None
    for share in found:
        if share.is_faint:
            merged.append(share)
            continue
        share.start, share.end = widened(*stripped(share.start, share.end, text), text)
        if last and share.start < last.end:
            last.end, last.turn = max(last.end, share.end), None
            last.weight += share.weight
            last.polarity += share.polarity
            continue
        if share.source.kind != "override":
            share.start = after_small_words(share.start, share.end, text)
        merged.append(share)
        last = share
    return merged


def shortened(phrase: str) -> str:
    """On one line. If it is long, it keeps its ends, and neither of them keeps part of a word."""
    phrase, half = phrase.strip(), LONGEST_PHRASE // 2
    if len(phrase) <= LONGEST_PHRASE:
        return one_line(phrase)
    head, tail = phrase[:half], phrase[-half:]
    return f"{one_line(head.rpartition(' ')[0] or head)} … {one_line(tail.partition(' ')[2] or tail)}"


def _shares(node: Node, bounds: Span, text: str) -> list[Share]:
    if node.kind in ("glue", "sentences"):
        found = []
        for child, weight in weighted(node):
            # Glue lies under glue only where a model without sentence weights adds its sentences up.
            is_sentence = weight is not None or child.kind == "glue"
            for share in _shares(child, (child.start, child.end) if is_sentence else bounds, text):
                share.weight *= 1 if weight is None else weight
                found.append(share)
        return found
    if node.logit == 0:
        return []
    is_short = len(node.children) == 1 and length(text[node.start : node.end]) <= PHRASE_CHARACTERS
    if node.children and (node.kind in FRAME_KINDS or not is_short):
        return _shared_out(node, bounds, text)
    is_faint = not _is_opinion(node) or not _is_phrase(node, text)
    return [Share(node.start, node.end, node.logit, node.logit, node, is_faint, bounds)]


def _shared_out(rule: Node, bounds: Span, text: str) -> list[Share]:
    """A rule need not be linear, so its logit is shared out among the phrases that decide its slots."""
    is_contrast, weighs = _is_contrast(rule), rule.kind in WEIGHING_KINDS
    found = []
    for slot, label in zip(rule.children, rule.slot_labels, strict=True):
        own = _shares(slot, (slot.start, slot.end) if is_contrast else bounds, text)
        agrees = slot.logit * rule.logit > 0
        decides = agrees and is_contrast if label == "E" else agrees or len(rule.children) == 1
        # Faint words take a rule's logit only if it merely weighs them, and they are all that there is.
        has_phrase = any(share.weight * slot.logit > 0 and not share.is_faint for share in own)
        takes_faint = weighs and agrees and label != "E" and not has_phrase
        for share in own:
            if not (decides and share.weight * slot.logit > 0 and share.is_faint == takes_faint):
                share.weight = 0.0
        found += [share for share in own if share.weight or not share.is_faint]

    total = sum(share.weight for share in found)
    turns = total * rule.logit < 0
    if not total or (turns and any(share.turn for share in found if share.weight)):
        whole = _as_phrase(rule, bounds, text)
        found = [*(share for share in found if is_contrast and share.end <= whole.start), whole]
        total, turns = rule.logit, False

    keeps_polarity = weighs and not turns
    for share in found:
        share.weight = share.weight * rule.logit / total
        if not keeps_polarity:
            share.polarity = share.weight
        if rule.kind in FRAME_KINDS:
            share.frame = rule
        elif turns:
            share.turn, share.bounds, share.contrast = rule, bounds, None
        elif is_contrast:
            share.contrast = rule
    return [share for share in found if share.weight or keeps_polarity]


def _is_contrast(rule: Node) -> bool:
    return rule.kind == "contrast" and len(rule.children) == 2


def _as_phrase(rule: Node, bounds: Span, text: str) -> Share:
    """A rule over neutral words is named by its own words and the first of those: "doesn't work"."""
    start, end, slot = rule.start, rule.end, rule.children[-1]
    if _is_contrast(rule):
        start, end, bounds = slot.start, head_end(slot.start, slot.end, text), (slot.start, slot.end)
    elif len(rule.children) == 1 and not text[slot.end : end].strip(MARKS):
        end = head_end(slot.start, slot.end, text)
    return Share(start, end, rule.logit, rule.logit, rule, not _is_opinion(rule), bounds)


def _is_phrase(node: Node, text: str) -> bool:
    words = text[node.start : node.end].strip()
    return bool(words.strip(MARKS)) and not (len(words) == 1 and words.isascii() and not words.isalnum())


def _is_opinion(node: Node) -> bool:
    return node.subjectivity is None or opinion_strength(node.logit, node.subjectivity) >= LEAST_OPINION
