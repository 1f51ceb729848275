"""A tree as every drawing shows it: filler folded away, and each rule's own words in their place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from jaxparse.trees.nodes import Node

FILLER = "filler"
# A word nearer than this to even odds, from 0.44 to 0.56, is filler beside stronger ones.
FAINT_LOGIT = 0.25


def fold(tree: Node) -> Node:
    """`tree` with each run of unknown or faint leaves under glue made one `FILLER` leaf, of the same sum."""
    strongest = max(abs(node.logit) for node in tree.walk() if not node.children)
    return _fold(tree, min(FAINT_LOGIT, strongest / 3))


def _fold(node: Node, faint: float) -> Node:
    if not node.children:
        return replace(node, kind=FILLER) if node.kind == "unknown" else node
    children = [_fold(child, faint) for child in node.children]
    if node.kind != "glue":
        return replace(node, children=tuple(children))

    def is_filler(child: Node) -> bool:
        return child.kind == FILLER or (child.kind == "dictionary" and abs(child.logit) < faint)

    shown: list[Node] = []
    for filler, group in groupby(children, is_filler):
        run = list(group)
        shown += [Node(run[0].start, run[-1].end, FILLER, sum(n.logit for n in run))] if filler else run
    return shown[0] if len(shown) == 1 else replace(node, children=tuple(shown))


def pieces(node: Node, text: str) -> Iterator[Node | str]:
    """The children of `node` and the words around them, in text order."""
    position = node.start
    for child in node.children:
        if words := text[position : child.start].strip():
            yield words
        yield child
        position = child.end
    if words := text[position : node.end].strip():
        yield words


def caption(node: Node, arrow: str = "→") -> str:
    """What stands above a node: its rule, or how else its polarity arises. A leaf's word says it all."""
    if node.kind in ("glue", "override"):
        return "sum" if node.kind == "glue" else "override"
    return node.rule.replace("->", arrow, 1) if node.children and node.rule else ""


def probability(p_positive: float) -> str:
    """Two decimals, or more where two would hide which side of one half it lies on."""
    lean = abs(p_positive - 0.5)
    places = 2 if lean == 0 else min(4, max(2, math.ceil(-math.log10(2 * lean))))
    return f"{p_positive:.{places}f}"
