"""A text's trees, from those of its pieces."""

import heapq
from collections.abc import Sequence

from jaxparse.engines.engine import Scored
from jaxparse.trees.nodes import Node


def text_trees(text: str, pieces: Sequence[Sequence[Scored]], top_k: int) -> list[Scored]:
    """Each glues one tree of each piece. The first of them has every piece's first tree."""
    scores = [[found.score for found in trees] for trees in pieces]
    return [
        _glued(text, [trees[ranks.get(index, 0)] for index, trees in enumerate(pieces)])
        for ranks in [{}, *_runners_up(scores, top_k - 1)]
    ]


def with_runners_up(deciding: Scored, found: Sequence[Scored]) -> list[Scored]:
    """A wider search need not put the deciding tree first, but the verdict must stay the same."""
    return [deciding, *(other for other in found if _shape(other.tree) != _shape(deciding.tree))]


def _glued(text: str, parts: list[Scored]) -> Scored:
    if len(parts) < 2:
        return parts[0] if parts else Scored(0.0, Node(0, len(text), "unknown", 0.0))
    scores, trees = zip(*parts, strict=True)
    logit = sum(tree.logit for tree in trees)
    return Scored(sum(scores), Node(trees[0].start, trees[-1].end, "glue", logit, None, trees))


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
