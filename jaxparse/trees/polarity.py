"""How a term is meant in its text: the term-level task of Mohammad, Kiritchenko and Zhu (2013)."""

from jaxparse.trees.drivers import FRAME_KINDS, WEIGHING_KINDS
from jaxparse.trees.nodes import Node
from jaxparse.trees.words import length

# How much the term's sentence, or its side of a contrast, counts beside the term itself.
CONTEXT_WEIGHT = 0.5
# A rule changes a term that begins within this many letters of its slot's start. Further on, the slot has
# more often run past the rule's true scope than not.
RULE_REACH = 20


def logit_at(tree: Node, text: str, start: int, end: int) -> float:
    """The log-odds that `text[start:end]` is meant positively.

    They are those of the phrases that the term touches, after the rules that change what these say, and a
    part of those of its sentence, which decides for a term that has no polarity of its own.
    """
    return _own(tree, text, start, end) + CONTEXT_WEIGHT * _context(tree, start, end)


def _touches(node: Node, start: int, end: int) -> bool:
    return node.start < end and start < node.end


def _own(node: Node, text: str, start: int, end: int) -> float:
    if not _touches(node, start, end):
        return 0.0
    if not node.children or (start <= node.start and node.end <= end):
        return node.logit
    inner = sum(_own(child, text, start, end) for child in node.children)
    slots = sum(child.logit for child in node.children)
    if node.kind in ("glue", "sentences", "contrast") or (
        node.kind in WEIGHING_KINDS and slots * node.logit > 0
    ):
        return inner
    if node.kind not in FRAME_KINDS and length(text[node.children[0].start : start]) > RULE_REACH:
        return inner
    # The term may go against the rest of its slot, and is then turned by itself.
    return -inner if inner * slots < 0 and slots * node.logit < 0 else node.logit


def _context(node: Node, start: int, end: int) -> float:
    """The logit of the sentences, or the sides of a contrast, that the term touches."""
    touched = [child for child in node.children if _touches(child, start, end)]
    holds_clauses = node.kind == "glue" and touched and all(x.kind in ("glue", "contrast") for x in touched)
    if holds_clauses or node.kind in ("sentences", "contrast"):
        return sum(_context(child, start, end) for child in touched)
    return node.logit
