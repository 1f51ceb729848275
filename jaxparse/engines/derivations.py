"""Many trees as one flat table. Every engine gives it, and nodes, reasons and records are made from it."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jaxparse.grammar.grammar import Grammar

if TYPE_CHECKING:
    from jaxtyping import Float, Int

# The kinds of node.
LEAF, GLUE, RULE = -1, -2, 0


class Derivations(NamedTuple):
    """A row for each node of each piece's tree, parents first and in text order.

    The trees' tokens are laid end to end in `tokens`. "Not very good." might have these rows:

        parent  kind  start  end  logit
            -1  GLUE      0    4   -1.6
             0  RULE      0    3   -1.6     N -> not very P
             1  LEAF      2    3    2.2     good
             0  LEAF      3    4    0.0     .

    Attributes:
        parent: The parent's row, or -1 for the root of a piece.
        kind: `LEAF`, `GLUE` or `RULE`.
        rule: Its place in `Grammar.rules` where the kind is `RULE`, and otherwise negative.
        fragment: A leaf's node of the trie. It is 0 for a phrase that has no entry, and for what is no leaf.
        start: The place in `tokens` of the node's first token.
        end: The place after its last.
        subjectivity: Zeros in a grammar of two classes.
        owners: The text of each tree, in rising order. A blank text has no tree.
        scores: The ranker's score of each tree.
        tokens: Their numbers in the vocabulary.
        offsets: Where each token starts and ends in its own text, in characters.
    """

    parent: Int[np.ndarray, " nodes"]
    kind: Int[np.ndarray, " nodes"]
    rule: Int[np.ndarray, " nodes"]
    fragment: Int[np.ndarray, " nodes"]
    start: Int[np.ndarray, " nodes"]
    end: Int[np.ndarray, " nodes"]
    logit: Float[np.ndarray, " nodes"]
    subjectivity: Float[np.ndarray, " nodes"]
    owners: Int[np.ndarray, " trees"]
    scores: Float[np.ndarray, " trees"]
    tokens: Int[np.ndarray, " tokens"]
    offsets: Int[np.ndarray, "tokens 2"]

    def last_children(self) -> Int[np.ndarray, " nodes"]:
        """The row of each node's last child, which for a rule is its last slot. A leaf has -1."""
        last, children = np.full(len(self.parent), -1), np.flatnonzero(self.parent >= 0)
        np.maximum.at(last, self.parent[children], children)
        return last

    @property
    def entry(self) -> Int[np.ndarray, " nodes"]:
        """A leaf's `fragment`, and the first word of a rule's last slot."""
        return np.where(self.kind == RULE, self.tokens[self.start[self.last_children()]], self.fragment)


def spans(
    grammar: Grammar, table: Derivations
) -> tuple[Int[np.ndarray, " nodes"], Int[np.ndarray, " nodes"]]:
    return table.start, table.end
