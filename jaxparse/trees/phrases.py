"""The plain drawing of a tree: the phrases that count, each with a label and one number.

This is the definition. The native engine's `drawing.h` follows it, and tests hold the two equal.
"""

import re
from itertools import chain
from typing import NamedTuple

from jaxparse.trees.clauses import clause_words
from jaxparse.trees.nodes import RULE_KINDS, Node, label_of
from jaxparse.trees.outline import FAINT_LOGIT, FILLER, IDLE_LOGIT, Part, probability, why_aside
from jaxparse.trees.printable import one_line
from jaxparse.trees.words import between_words, is_attached

# A word with no polarity is shown if it has this much subjectivity, half of what makes an opinion.
SUBJECTIVE = 1.0
RULE_NAMES = {
    "negation": "negated",
    "strengthen": "stronger",
    "weaken": "weaker",
    "contrast": "contrast",
    "unreal": "not stated as fact",
    "excess": "too much or too little",
    "comparison": "comparison",
    "question": "question",
    "heading": "under a heading",
    "quotation": "quoted",
}
# Shorter tokens are the tokeniser's spellings of contractions.
_RESPELLABLE = re.compile(r"(?<= )[a-z]{4,}(?= |$)")


class _Shown(NamedTuple):
    """`logit` is None for words that have no number."""

    start: int
    end: int
    logit: float | None
    part: Part


def plain(tree: Node, text: str) -> tuple[Part, ...]:
    """The whole text in parts, of which only those that count or are set aside have headings."""
    if tree.subjectivity is not None and tree.label == "neutral":
        least = IDLE_LOGIT
    else:
        least = min(FAINT_LOGIT, max(abs(node.logit) for node in tree.walk() if not node.children) / 3)
    return _with_filler(_shown(tree, text, least), *_span(tree, text), text)


def rule_name(node: Node) -> str:
    """What a rule did, in words. A rule of degree is named by its effect, which learning may have changed."""
    if node.kind == "heading":
        words = (node.rule or "").split()
        if "<pro>" in words or "<con>" in words:
            return "listed as a pro" if "<pro>" in words else "listed as a con"
    elif node.kind in ("strengthen", "weaken") and len(node.children) == 1:
        before = node.children[0].logit
        if abs(before) >= FAINT_LOGIT:
            return (
                "reversed"
                if before * node.logit < 0
                else "stronger"
                if abs(node.logit) > abs(before)
                else "weaker"
            )
    return RULE_NAMES[node.kind]


def reading(leaf: Node, text: str) -> str:
    """Such as `read as "delicious"`, if the leaf was looked up under words that the text does not have."""
    letters = re.sub("[^A-Za-z]+", " ", f" {text[leaf.start : leaf.end]} ".replace("ß", "ss")).lower()
    # A small word may be a contraction's, as `will` is in `won't`.
    words = [word for word in _RESPELLABLE.findall(leaf.rule or "") if word not in clause_words()]
    # A word may run on into its negation, as in `neednt`.
    meant = [word for word in words if f" {word} " not in letters and f" {word}n" not in letters]
    return f'read as "{" ".join(meant)}"' if meant else ""


def _shown(node: Node, text: str, least: float) -> list[_Shown]:
    start, end = _span(node, text)
    if start >= end:
        return []
    if why := why_aside(node):
        return [
            _Shown(start, end, None, Part("aside", one_line(text[start:end]), "neutral", "set aside", why))
        ]
    is_polar = node.logit != 0 and abs(node.logit) >= least
    counts = is_polar or (node.subjectivity or 0.0) >= SUBJECTIVE
    slots = [_shown(child, text, least) for child in node.children]
    below = list(chain(*slots))
    logits = [each.logit for each in below if each.logit is not None]

    if not node.children:
        if not counts and node.kind != "override":
            return []
        note = _leaf_note(node, text) or ("" if is_polar else "signals an opinion")
    elif node.kind in RULE_KINDS:
        if not logits and not is_polar:
            return below
        around = zip(_own_words(node, text), [*slots, []], strict=True)
        note, below = rule_name(node), [each for own, slot in around for each in own + slot]
    else:
        has_more = abs(node.logit - sum(logits)) >= max(least, FAINT_LOGIT)
        if len(logits) < 2 and not has_more:
            return below
        note = "together" if not has_more else "with fainter words" if logits else "faint words together"
        note = "overall" if node.kind == "sentences" else note

    label = heading = node.label
    if label == "neutral" and abs(node.logit) >= FAINT_LOGIT:
        label = label_of(node.p_positive)
        heading = f"leans {label}"
    parts = _with_filler(below, start, end, text) if below else ()
    heading += f" {probability(node.p_positive)}"
    return [
        _Shown(start, end, node.logit, Part("phrase", one_line(text[start:end]), label, heading, note, parts))
    ]


def _leaf_note(leaf: Node, text: str) -> str:
    if leaf.kind == "override":
        return "override"
    return "rating" if " <rating-" in (leaf.rule or "") else reading(leaf, text)


def _span(node: Node, text: str) -> tuple[int, int]:
    return between_words(node.start, text), between_words(node.end, text)


def _own_words(rule: Node, text: str) -> list[list[_Shown]]:
    """Those before each slot, and after the last."""
    start, end = _span(rule, text)
    cuts = [start, *(cut for slot in rule.children for cut in _span(slot, text)), end]
    gaps = ((a, b, one_line(text[a:b])) for a, b in zip(cuts[::2], cuts[1::2], strict=True))
    return [[_Shown(a, b, None, Part("own", words))] if words else [] for a, b, words in gaps]


def _with_filler(shown: list[_Shown], start: int, end: int, text: str) -> tuple[Part, ...]:
    def filler(start: int, end: int) -> Part:
        return Part(FILLER, one_line(text[start:end]), is_attached=is_attached(start, text))

    parts = []
    for each in shown:
        own = each.part._replace(is_attached=True) if is_attached(each.start, text) else each.part
        parts += [filler(start, each.start), own]
        start = each.end
    parts.append(filler(start, end))
    return tuple(part for part in parts if part.words or part.heading)
