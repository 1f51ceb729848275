"""From a table of nodes to trees with character offsets."""

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

import numpy as np
from jaxtyping import Int

from jaxparse.chart.derivations import LEAF
from jaxparse.engines.jax.tables import GLUE, Forest
from jaxparse.grammar.grammar import Grammar
from jaxparse.trees.nodes import Node

Leaf = TypeVar("Leaf")
_CACHED_LEAVES = 200_000


class Leaves(dict[bytes, Leaf], Generic[Leaf]):
    """A cache from a leaf's logit and tokens to what `make` makes of its kind, logit and rule."""

    def __init__(self, grammar: Grammar, make: Callable[[str, float, str | None], Leaf]) -> None:
        self._entries, self._make = grammar.vocabulary.entries, make
        self._overridden = {grammar.spell(node) for node in grammar.overridden}

    def __missing__(self, key: bytes) -> Leaf:
        view = memoryview(key)
        logit = view[:4].cast("f")[0]
        phrase = " ".join([self._entries[token] or "<unknown>" for token in view[4:].cast("i") if token >= 0])
        kind = "override" if phrase in self._overridden else "dictionary" if logit else "unknown"
        label = "E" if logit == 0 else "P" if logit > 0 else "N"
        if len(self) >= _CACHED_LEAVES:
            self.clear()
        self[key] = leaf = self._make(kind, logit, None if kind == "unknown" else f"{label} -> {phrase}")
        return leaf

    def of(self, forest: Forest, tokens: Int[np.ndarray, " tokens"]) -> Iterator[Leaf]:
        """The forest's leaves, in its order."""
        table = forest.nodes
        at = np.flatnonzero(table.rule == LEAF)
        starts, sizes = forest.token[table.start[at]], table.end[at] - table.start[at]
        keys = np.empty((len(at), 1 + sizes.max(initial=1)), np.int32)
        keys[:, 0] = table.logit[at].astype(np.float32).view(np.int32)
        for place, column in enumerate(keys.T[1:]):
            column[:] = np.where(place < sizes, tokens.take(starts + place, mode="clip"), -1)
        return map(self.__getitem__, keys.view(f"V{4 * keys.shape[1]}").ravel().tolist())


def characters(
    forest: Forest, offsets: Int[np.ndarray, "tokens 2"]
) -> tuple[Int[np.ndarray, " nodes"], Int[np.ndarray, " nodes"]]:
    """Where each node starts and ends in its text."""
    return offsets[forest.token[forest.nodes.start], 0], offsets[forest.token[forest.nodes.end - 1], 1]


class Builder:
    """Makes the `Node` objects of one grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._leaves = Leaves(grammar, lambda *leaf: leaf)
        self._rules: dict[int, tuple[str, str | None, tuple[float, ...]]] = {GLUE: ("glue", None, ())}
        self._rules.update(enumerate((rule.kind, str(rule), rule.coefficients) for rule in grammar.rules))

    def build(
        self, forest: Forest, tokens: Int[np.ndarray, " tokens"], offsets: Int[np.ndarray, "tokens 2"]
    ) -> list[Node]:
        """The table is read backwards, so a node's children are on the stack when it is met."""
        leaves = list(self._leaves.of(forest, tokens))
        nodes: list[Node] = []
        firsts: list[int] = []
        columns = (column[::-1].tolist() for column in (*forest.nodes, *characters(forest, offsets)))
        for first, stop, logit, rule, start, end in zip(*columns, strict=True):
            if rule == LEAF:
                nodes.append(Node(start, end, *leaves.pop()))
            else:
                children = []
                while firsts and firsts[-1] < stop:
                    firsts.pop()
                    children.append(nodes.pop())
                kind, name, coefficients = self._rules[rule]
                nodes.append(Node(start, end, kind, logit, name, tuple(children), coefficients))
            firsts.append(first)
        return nodes[::-1]
