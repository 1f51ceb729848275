"""The chart's arrays as `Node` objects with character offsets."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxparse.chart.derivations import LEAF, Units
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.tokens import Token
from jaxparse.tree import Node

UnitRow = tuple[Any, ...]


def unit_rows(units: Units) -> list[list[UnitRow]]:
    """For each tree of a flat batch, its units as plain tuples: in text order, parents first."""
    used = units.end > 0
    tree = np.nonzero(used)[0]
    order = np.lexsort((-units.end[used], units.start[used], tree))
    rows = list(zip(*(np.asarray(field)[used][order].tolist() for field in units), strict=True))
    ends = np.cumsum(used.sum(axis=1)).tolist()
    return [rows[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def glue(parts: Sequence[Node], logit: float) -> Node:
    """One node over parts that stand side by side."""
    return parts[0] if len(parts) == 1 else Node(parts[0].start, parts[-1].end, "glue", logit, None, tuple(parts))


class NodeBuilder:
    """Builds the trees of one grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.rules = {
            place: (rule.kind, str(rule), rule.coefficients)
            for place, rule in zip(grammar.rule_places, grammar.rules, strict=True)
        }
        self.overridden = {grammar.spell(node) for node in grammar.overridden}

    def build(self, rows: list[UnitRow], logit: float, tokens: Sequence[Token], words: Sequence[str]) -> Node:
        """The tree of one piece. `words` are its tokens as the dictionary spells them."""
        # From the right, so that a rule's slots are finished when it is met.
        done: list[tuple[int, Node]] = []
        for start, end, site, pattern, variant, last_start, own, first, last, _ in reversed(rows):
            span = (tokens[start].start, tokens[end - 1].end)
            if site == LEAF:
                done.append((start, self._leaf(span, own, " ".join(words[start:end]))))
                continue
            slots: tuple[list[Node], list[Node]] = ([], [])
            while done and done[-1][0] < end:
                position, node = done.pop()
                slots[position >= last_start].append(node)
            children = tuple(glue(slot, value) for slot, value in zip(slots, (first, last), strict=True) if slot)
            kind, name, coefficients = self.rules[pattern, variant]
            done.append((start, Node(*span, kind, own, name, children, coefficients)))
        return glue([node for _, node in reversed(done)], logit)

    def _leaf(self, span: tuple[int, int], logit: float, phrase: str) -> Node:
        label = "E" if logit == 0 else "P" if logit > 0 else "N"
        if phrase in self.overridden:
            return Node(*span, "override", logit, f"{label} -> {phrase}")
        return Node(*span, "dictionary", logit, f"{label} -> {phrase}") if logit else Node(*span, "unknown", 0.0)
