"""The chart's arrays as trees with character offsets: `Node` objects, or whatever else a maker makes."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import LEAF, Units
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.pieces import Pieces
from jaxparse.tree import Node

Tree = TypeVar("Tree")
_CACHED_LEAVES = 200_000


class Maker(Protocol[Tree]):
    """Makes nodes. What nodes share, apart from their spans, is prepared once."""

    def prepare_leaf(self, kind: str, logit: float, rule: str | None) -> Any: ...
    def prepare_rule(self, kind: str, rule: str | None, coefficients: tuple[float, ...]) -> Any: ...
    def leaves(self, starts: list[int], ends: list[int], prepared: Iterable[Any]) -> list[Tree]: ...
    def inner(self, start: int, end: int, rule: Any, logit: float, children: Sequence[Tree]) -> Tree: ...


class NodeMaker:
    def prepare_leaf(self, kind: str, logit: float, rule: str | None) -> Any:
        return kind, logit, rule

    def prepare_rule(self, kind: str, rule: str | None, coefficients: tuple[float, ...]) -> Any:
        return kind, rule, coefficients

    def leaves(self, starts: list[int], ends: list[int], prepared: Iterable[Any]) -> list[Node]:
        return [Node(start, end, *leaf) for start, end, leaf in zip(starts, ends, prepared, strict=True)]

    def inner(self, start: int, end: int, rule: Any, logit: float, children: Sequence[Node]) -> Node:
        return Node(start, end, rule[0], logit, rule[1], tuple(children), rule[2])


class Builder(dict[bytes, Any], Generic[Tree]):
    """Builds the trees of one grammar. It is a cache from a leaf's logit and tokens to the prepared leaf."""

    def __init__(self, grammar: Grammar, maker: Maker[Tree]) -> None:
        self.grammar, self.maker = grammar, maker
        self._glue = maker.prepare_rule("glue", None, ())
        self._overridden = {grammar.spell(node) for node in grammar.overridden}
        self._rules = {
            place: (maker.prepare_rule(rule.kind, str(rule), rule.coefficients), *map(len, rule.pattern))
            for place, rule in zip(grammar.rule_places, grammar.rules, strict=True)
        }

    def __missing__(self, key: bytes) -> Any:
        view, entries = memoryview(key), self.grammar.vocabulary.entries
        logit = view[:4].cast("f")[0]
        phrase = " ".join(entries[token] or "<unknown>" for token in view[4:].cast("i") if token >= 0)
        kind = "override" if phrase in self._overridden else "dictionary" if logit else "unknown"
        label = "E" if logit == 0 else "P" if logit > 0 else "N"
        if len(self) >= _CACHED_LEAVES:
            self.clear()
        self[key] = self.maker.prepare_leaf(
            kind, logit, None if kind == "unknown" else f"{label} -> {phrase}"
        )
        return self[key]

    def glue(self, start: int, end: int, logit: float, parts: Sequence[Tree]) -> Tree:
        """One node over parts that stand side by side."""
        return parts[0] if len(parts) == 1 else self.maker.inner(start, end, self._glue, logit, parts)

    def blank(self, text: str) -> Tree:
        return self.maker.leaves([0], [len(text)], [self.maker.prepare_leaf("unknown", 0.0, None)])[0]

    def build(
        self,
        units: Units,
        logits: Float[np.ndarray, " trees"],
        chosen: Int[np.ndarray, " trees"],
        pieces: Pieces,
        offsets: Int[np.ndarray, "tokens 2"],
    ) -> list[Tree]:
        """A flat batch of trees, of the pieces `chosen`. Rules are folded over leaves made in bulk."""
        origins = pieces.starts[chosen]
        leaves, leaf_starts, leaf_ends = self._leaves(units, origins, pieces.tokens, offsets)
        at = np.nonzero((units.site != LEAF) & (units.end > 0))
        # From the right, and the shorter first, so that a rule's slots are finished when it is met.
        order = np.lexsort((units.end[at], -units.start[at], at[0]))
        at = (at[0][order], at[1][order])
        fields = (
            units.start,
            units.end,
            units.last_start,
            units.pattern,
            units.variant,
            units.logit,
            units.first,
            units.last,
        )
        rules = list(zip(*(field[at].tolist() for field in fields), strict=True))
        rule_ends = np.bincount(at[0], minlength=len(chosen)).cumsum().tolist()

        trees, offset, glue, leaf, rule = [], offsets.item, self.glue, 0, 0
        columns = (origins.tolist(), pieces.lengths[chosen].tolist(), logits.tolist(), leaf_ends, rule_ends)
        for origin, length, logit, leaf_end, rule_end in zip(*columns, strict=True):
            parts, starts = leaves[leaf:leaf_end], leaf_starts[leaf:leaf_end]
            for start, end, last_start, pattern, variant, own, first, last in rules[rule:rule_end]:
                prepared, prefix, middle, suffix = self._rules[pattern, variant]
                i, j, k = (
                    bisect_left(starts, start),
                    bisect_left(starts, last_start),
                    bisect_left(starts, end),
                )
                slots = [
                    glue(
                        offset(origin + last_start, 0), offset(origin + end - suffix - 1, 1), last, parts[j:k]
                    )
                ]
                if middle:
                    span = offset(origin + start + prefix, 0), offset(origin + last_start - middle - 1, 1)
                    slots.insert(0, glue(*span, first, parts[i:j]))
                node = self.maker.inner(
                    offset(origin + start, 0), offset(origin + end - 1, 1), prepared, own, slots
                )
                parts[i:k], starts[i:k] = [node], [start]
            trees.append(glue(offset(origin, 0), offset(origin + length - 1, 1), logit, parts))
            leaf, rule = leaf_end, rule_end
        return trees

    def _leaves(
        self,
        units: Units,
        origins: Int[np.ndarray, " trees"],
        tokens: Int[np.ndarray, " tokens"],
        offsets: Int[np.ndarray, "tokens 2"],
    ) -> tuple[list[Tree], list[int], list[int]]:
        """All leaves in text order, their first tokens' positions, and where each tree's leaves end."""
        is_leaf = (units.site == LEAF) & (units.end > 0)
        tree, place = np.nonzero(is_leaf)
        place = place[np.argsort(tree * is_leaf.shape[1] + units.start[is_leaf])]
        starts, ends = origins[tree] + units.start[tree, place], origins[tree] + units.end[tree, place]
        positions = starts[:, None] + np.arange((ends - starts).max(initial=1))
        phrases = np.where(positions < ends[:, None], tokens.take(positions, mode="clip"), np.int32(-1))
        keys = np.column_stack([units.logit[tree, place].view(np.int32), phrases])
        prepared = map(self.__getitem__, keys.view(f"V{4 * keys.shape[1]}").ravel().tolist())
        return (
            self.maker.leaves(offsets[starts, 0].tolist(), offsets[ends - 1, 1].tolist(), prepared),
            (starts - origins[tree]).tolist(),
            is_leaf.sum(axis=1).cumsum().tolist(),
        )
