"""Many trees as one flat table, which any engine can give, and from which their numbers follow."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.sentences import weigh

if TYPE_CHECKING:
    from jaxtyping import Float, Int

LEAF, GLUE = -1, -2


class Derivations(NamedTuple):
    """The nodes of each piece's tree, parents first, in text order.

    Attributes:
        parent: The parent's row, or -1 for the root of a piece.
        rule: `LEAF`, `GLUE`, or the number of one of the grammar's rules.
        entry: A leaf's node of the trie, or the first word of a rule's last slot. 0 for glue. For
            a leaf from the open dictionary it is minus the number of its words.
        owners: The text of each root.
    """

    parent: Int[np.ndarray, " nodes"]
    rule: Int[np.ndarray, " nodes"]
    entry: Int[np.ndarray, " nodes"]
    logit: Float[np.ndarray, " nodes"]
    owners: Int[np.ndarray, " pieces"]

    def last_children(self) -> Int[np.ndarray, " nodes"]:
        last = np.full(len(self.parent) + 1, -1)
        np.maximum.at(last, self.parent, np.arange(len(self.parent)))
        return last[:-1]


def spans(
    grammar: Grammar, table: Derivations
) -> tuple[Int[np.ndarray, " nodes"], Int[np.ndarray, " nodes"]]:
    """Each node's first token and its end, counting the tokens of all the trees laid end to end."""
    # `GLUE` and `LEAF` count from the end.
    sizes = np.array([*(list(map(len, rule.pattern)) for rule in grammar.rules), (0, 0, 0), (0, 0, 0)])
    prefix, middle, suffix = sizes[table.rule].T
    lengths = np.where(table.entry < 0, -table.entry, grammar.trie.lengths.take(table.entry, mode="clip"))
    leading = prefix + np.where(table.rule == LEAF, np.maximum(lengths, 1), 0)
    rows, last = np.arange(len(prefix)), table.last_children()
    deepest = np.where(last < 0, rows, last)
    while (deepest != deepest[deepest]).any():
        deepest = deepest[deepest]

    gaps = np.append(0, leading)
    np.add.at(gaps, last, middle)
    np.add.at(gaps, deepest + 1, suffix)
    starts, owned = gaps.cumsum()[:-1], np.append(0, (leading + middle + suffix).cumsum())
    return starts, starts + owned[deepest + 1] - owned[rows]


def subjectivities(
    grammar: Grammar, table: Derivations, tokens: Int[np.ndarray, " tokens"]
) -> Float[np.ndarray, " nodes"]:
    """The second number of each node, in a grammar of three classes. `tokens` are those of the trees."""
    assert grammar.subjectivity is not None
    # `GLUE` and `LEAF` count from the end.
    rows = [rule.numbers[3:] for rule in grammar.rules]
    constant, own, first, last = np.array([*rows, (0, 0, 1, 1), (0, 0, 0, 0)]).T
    values = constant[table.rule] + own[table.rule] * abs(table.logit)
    values += np.where(table.rule == LEAF, grammar.subjectivity[table.entry.clip(0)], 0)
    starts = spans(grammar, table)[0] if grammar.phrases else table.entry
    for length in -np.unique(table.entry[table.entry < 0]):
        at = np.flatnonzero(table.entry == -length)
        values[at] = grammar.phrase_values(tokens[starts[at, None] + np.arange(length)])[:, 1]
    above, at = table.rule[table.parent], np.arange(len(values))
    weights = np.where(table.last_children()[table.parent] == at, last[above], first[above])

    levels = [np.flatnonzero(table.parent < 0)]
    while len(levels[-1]):
        is_parent = np.zeros(len(values) + 1, bool)
        is_parent[levels[-1]] = True
        levels.append(np.flatnonzero(is_parent[table.parent]))
    for level in levels[:0:-1]:
        np.add.at(values, table.parent[level], weights[level] * values[level])
    return values


def text_logits(
    grammar: Grammar, logits: Float[np.ndarray, " pieces"], owners: Int[np.ndarray, " pieces"], texts: int
) -> Float[np.ndarray, " texts"]:
    weights = weigh(grammar.sentences, logits, owners, grammar.decoding.slot_threshold)
    return np.bincount(owners, weights * logits, texts).astype(float)


def text_subjectivities(
    values: Float[np.ndarray, " pieces"], owners: Int[np.ndarray, " pieces"], texts: int
) -> Float[np.ndarray, " texts"]:
    """That of each text's most subjective piece, so that length alone is no evidence of an opinion."""
    most = np.full(texts, -np.inf)
    np.maximum.at(most, owners, values)
    return np.where(most > -np.inf, most, 0.0)
