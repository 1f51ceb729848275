"""From a table of nodes to trees with character offsets."""

import numpy as np
from jaxtyping import Int

from jaxparse.engines.derivations import GLUE, LEAF, subjectivities
from jaxparse.engines.jax.tables import Forest, derivations_of
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.pieces import Pieces
from jaxparse.trees.nodes import Node


class Builder:
    """Makes the `Node` objects of one grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._names = grammar, list(map(str, grammar.rules))

    def build(self, forest: Forest, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]) -> list[Node]:
        """The table is read backwards, so a node's children are on the stack when it is met."""
        grammar, table = self._grammar, derivations_of(self._grammar, forest, pieces)
        second = (
            None
            if grammar.subjectivity is None
            else subjectivities(grammar, table, pieces.tokens[forest.token])
        )
        firsts, lasts = forest.token[forest.nodes.start], forest.token[forest.nodes.end - 1]
        columns = (*table[:4], firsts, lasts, offsets[firsts, 0], offsets[lasts, 1], np.arange(len(firsts)))
        subjective = [None] * len(firsts) if second is None else second.tolist()
        words = [grammar.vocabulary.entries[token] or "<unknown>" for token in pieces.tokens.tolist()]

        nodes: list[Node] = []
        parents: list[int] = []
        rows = zip(*(column[::-1].tolist() for column in columns), strict=True)
        for parent, number, entry, logit, first, last, start, end, row in rows:
            children, own = [], subjective[row]
            while parents and parents[-1] == row:
                parents.pop()
                children.append(nodes.pop())
            if number == LEAF:
                kind, name = grammar.leaf(entry, logit, own, " ".join(words[first : last + 1]))
                nodes.append(Node(start, end, kind, logit, name, subjectivity=own))
            elif number == GLUE:
                nodes.append(Node(start, end, "glue", logit, None, tuple(children), subjectivity=own))
            else:
                rule, name = grammar.rules[number], self._names[number]
                numbers = grammar.coefficients(rule, entry), own, rule.subjectivity
                nodes.append(Node(start, end, rule.kind, logit, name, tuple(children), *numbers))
            parents.append(parent)
        return nodes[::-1]
