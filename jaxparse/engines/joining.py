"""A text's trees, from those of its pieces."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from jaxparse.engines.engine import Scored
from jaxparse.grammar.grammar import Grammar
from jaxparse.trees.nodes import Node
from jaxparse.trees.verdict import KNEE, text_subjectivities, tree_weights

if TYPE_CHECKING:
    from jaxtyping import Int

Item = TypeVar("Item")


def by_text(items: list[Item], owners: Int[np.ndarray, " items"], texts: int) -> list[list[Item]]:
    """A list of the items of each text. `owners` has each item's text, in rising order."""
    bounds = owners.searchsorted(np.arange(texts + 1)).tolist()
    return [items[start:end] for start, end in pairwise(bounds)]


def text_trees(grammar: Grammar, text: str, pieces: Sequence[Sequence[Scored]], top_k: int) -> list[Scored]:
    """Each joins one tree of each piece. The first of them has every piece's first tree."""
    scores = [[found.score for found in trees] for trees in pieces]
    return [
        _joined(grammar, text, [trees[ranks.get(index, 0)] for index, trees in enumerate(pieces)])
        for ranks in [{}, *_runners_up(scores, top_k - 1)]
    ]


def with_runners_up(deciding: Scored, found: Sequence[Scored]) -> list[Scored]:
    """A wider search need not put the deciding tree first, but the verdict must stay the same."""
    return [deciding, *(other for other in found if _shape(other.tree) != _shape(deciding.tree))]


def _joined(grammar: Grammar, text: str, parts: list[Scored]) -> Scored:
    if not parts:
        blank = None if grammar.subjectivity is None else 0.0
        return Scored(0.0, Node(0, len(text), "unknown", 0.0, subjectivity=blank))
    if len(parts) == 1 and (grammar.sentences is None or abs(parts[0].tree.logit) <= KNEE):
        return parts[0]
    scores, trees = zip(*parts, strict=True)
    logits, span = [tree.logit for tree in trees], (trees[0].start, trees[-1].end)
    if grammar.sentences is None and grammar.subjectivity is None:
        return Scored(sum(scores), Node(*span, "glue", sum(logits), None, trees))

    owners, threshold, subjectivity = np.zeros(len(trees), int), grammar.decoding.slot_threshold, None
    if grammar.subjectivity is not None:
        subjectivity = text_subjectivities(np.array([tree.subjectivity for tree in trees]), owners, 1).item()
    weights = tree_weights(grammar.sentences, np.array(logits), owners, threshold, 1).tolist()
    logit = sum(weight * own for weight, own in zip(weights, logits, strict=True))
    # As in any rule, a coefficient multiplies the size of a logit, and is negative on the losing side.
    signed = (w if (own > 0) == (logit > 0) else -w for w, own in zip(weights, logits, strict=True))
    rule = f"{'P' if logit > 0 else 'N'} -> sentences"
    return Scored(sum(scores), Node(*span, "sentences", logit, rule, trees, (0.0, *signed), subjectivity))


def _shape(tree: Node) -> list[tuple[int, int, str | None]]:
    """What makes a tree the tree it is: its spans and rules."""
    return [(node.start, node.end, node.rule) for node in tree.walk()]


def _runners_up(scores: list[list[float]], count: int) -> list[dict[int, int]]:
    """The best ways to swap some pieces' first trees for others, each as a map from piece to rank."""
    best: list[tuple[float, dict[int, int]]] = []
    for piece, own in enumerate(scores if count else []):
        swaps = [
            (gain + score - own[0], {**ranks, piece: rank})
            for gain, ranks in [(0.0, {}), *best]
            for rank, score in enumerate(own[1:], 1)
        ]
        best = heapq.nlargest(count, best + swaps, key=lambda swap: swap[0])
    return [ranks for _, ranks in best]
