"""A tree as the detailed drawings show it: filler folded away, and each rule's own words in their place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from jaxparse.trees.nodes import ASIDE, NAME, RULE_KINDS, UNREAD, Node
from jaxparse.trees.printable import one_line
from jaxparse.trees.words import is_attached, with_whole_words

FILLER = "filler"
# A word nearer than this to even odds, from 0.44 to 0.56, is filler beside stronger ones.
FAINT_LOGIT = 0.25
# With three classes it must also have less subjectivity than this, a quarter of what makes an opinion.
FAINT_SUBJECTIVITY = 0.5
# In a text that holds no opinion, a word is filler from 0.35 to 0.65.
IDLE_LOGIT = 0.6
_SET_ASIDE: dict[str | None, str] = {NAME: "a name", ASIDE: "not the message", UNREAD: "not read"}


class Part(NamedTuple):
    """Some words of a drawing, with a heading above them unless that is empty.

    Attributes:
        role: `phrase` if they count, `own` for a rule's own words, `aside` if set aside, or `filler`.
        label: What colours the heading.
        note: What follows the heading, such as `negated`.
        parts: What the words divide into, in text order.
        p_neutral: In a detailed drawing with three classes, such as `n=0.04`.
        hint: The numbers of filler, in a detailed drawing.
        is_attached: Whether it follows the part before it with no space, as in Chinese.
    """

    role: str
    words: str
    label: str = "neutral"
    heading: str = ""
    note: str = ""
    parts: tuple["Part", ...] = ()
    p_neutral: str = ""
    hint: str = ""
    is_attached: bool = False


def detailed(
    node: Node,
    text: str,
    weight: float | None = None,
    headed: bool = False,
    glyphs: tuple[str, str] = ("→", "×"),
) -> Part:
    """Every node with its probabilities and its rule. Filler has a heading if it is `headed` or weighted."""
    words, is_filler = one_line(words_of(node, text)), is_quiet(node)
    hint = numbers(node) if is_filler and (node.logit or node.subjectivity) else ""
    if is_filler and weight is None and not headed:
        return Part(FILLER, words, hint=hint)
    between = "own" if node.kind in RULE_KINDS else FILLER
    parts, start = [], node.start
    for piece in pieces(node, text) if node.children else ():
        if isinstance(piece, str):
            parts.append(Part(between, one_line(piece), is_attached=is_attached(start, text)))
        else:
            part, start = detailed(piece[0], text, piece[1], glyphs=glyphs), piece[0].end
            parts.append(part._replace(is_attached=is_attached(piece[0].start, text)))
    role = FILLER if is_filler else "aside" if why_aside(node) else "phrase"
    heading, note = probability(node.p_positive), one_line(caption(node, weight, *glyphs))
    return Part(role, words, node.label, heading, note, tuple(parts), neutral_note(node), hint)


class _Faint(NamedTuple):
    logit: float
    subjectivity: float

    def holds(self, logit: float, subjectivity: float | None) -> bool:
        return abs(logit) < self.logit and abs(subjectivity or 0.0) < self.subjectivity


def fold(tree: Node, text: str) -> Node:
    """`tree` with whole words, and each run of unknown or faint leaves under glue made one `FILLER` leaf.

    Filler has the sums of what it stands for. With three classes, it takes in rules that do nothing to it.
    """
    # A lone sentence whose weight would be drawn as 1.00 needs no node above it.
    if tree.kind == "sentences" and len(tree.children) == 1 and round(tree.coefficients[-1], 2) == 1:
        tree = tree.children[0]
    if tree.subjectivity is not None and tree.label == "neutral":
        faint = _Faint(IDLE_LOGIT, FAINT_SUBJECTIVITY)
    else:
        strongest = max(abs(node.logit) for node in tree.walk() if not node.children)
        faint = _Faint(min(FAINT_LOGIT, strongest / 3), FAINT_SUBJECTIVITY)
    return _fold(with_whole_words(tree, text), faint)


def _fold(node: Node, faint: _Faint) -> Node:
    if not node.children:
        return replace(node, kind=FILLER) if is_quiet(node) else node
    children = [_fold(child, faint) for child in node.children]

    def is_filler(child: Node) -> bool:
        is_faint = child.kind == "dictionary" and faint.holds(child.logit, child.subjectivity)
        return is_faint or child.kind == FILLER

    if node.kind != "glue":
        if node.subjectivity is not None and node.label == "neutral" and all(map(is_filler, children)):
            subjectivities = [child.subjectivity or 0.0 for child in children]
            before = max(subjectivities) if node.kind == "sentences" else sum(subjectivities)
            if faint.holds(node.logit, node.subjectivity - before):
                return Node(node.start, node.end, FILLER, node.logit, subjectivity=node.subjectivity)
        return replace(node, children=tuple(children))

    shown: list[Node] = []
    for filler, group in groupby(children, is_filler):
        run = list(group)
        if not filler:
            shown += run
        elif run[0].start < run[-1].end or any(each.logit or each.subjectivity for each in run):
            shown.append(_summed(run))
    return shown[0] if len(shown) == 1 else replace(node, children=tuple(shown))


def _summed(run: list[Node]) -> Node:
    subjectivity = None if run[0].subjectivity is None else sum(each.subjectivity or 0.0 for each in run)
    logit = sum(each.logit for each in run)
    return Node(run[0].start, run[-1].end, FILLER, logit, run[0].rule, subjectivity=subjectivity)


def is_quiet(node: Node) -> bool:
    return node.kind in (FILLER, "unknown") and not why_aside(node)


def why_aside(node: Node) -> str:
    """Empty unless the node is a leaf that was set aside."""
    return _SET_ASIDE.get(node.rule, "") if node.kind == "unknown" else ""


def words_of(node: Node, text: str) -> str:
    """A leaf whose letters went to its neighbour, as those of `ca` go to `n't`, is named by its token."""
    if node.start < node.end or not node.rule:
        return text[node.start : node.end]
    return f"({node.rule.partition('-> ')[2]})"


def weighted(node: Node) -> Iterator[tuple[Node, float | None]]:
    """The children of `node`, each with how many times it counts if it is a sentence."""
    for place, child in enumerate(node.children, 1):
        yield child, abs(node.coefficients[place]) if node.kind == "sentences" else None


def pieces(node: Node, text: str) -> Iterator[tuple[Node, float | None] | str]:
    """What `weighted` gives and the words around it, in text order. Filler with no letters is left out."""
    position = node.start
    for child, weight in weighted(node):
        if words := text[position : child.start].strip():
            yield words
        if child.start < child.end or not is_quiet(child):
            yield child, weight
        position = child.end
    if words := text[position : node.end].strip():
        yield words


def caption(node: Node, weight: float | None = None, arrow: str = "→", times: str = "×") -> str:
    """Above a node stand its weight, and its rule or how else it arises. A leaf's word says it all."""
    rule = node.rule.replace("->", arrow, 1) if node.children and node.rule else ""
    rule = {"glue": "sum", "override": "override", "sentences": "weighted sum"}.get(node.kind, rule)
    rule = "set aside" if why_aside(node) else rule
    return rule if weight is None else f"{times}{weight:.2f} {rule}".strip()


def numbers(node: Node) -> str:
    """The probability of being positive and, with three classes, that of being neutral: `0.91 n=0.04`."""
    return f"{probability(node.p_positive)} {neutral_note(node)}".strip()


def neutral_note(node: Node) -> str:
    return "" if node.subjectivity is None else f"n={node.p_neutral:.2f}"


def probability(p_positive: float) -> str:
    """Two decimals, or more where two would hide which side of one half it lies on."""
    lean = abs(p_positive - 0.5)
    places = 2 if lean == 0 else min(4, max(2, math.ceil(-math.log10(2 * lean))))
    return f"{p_positive:.{places}f}"
