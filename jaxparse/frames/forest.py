"""Where the nodes of a table of derivations lie in their texts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Int

from jaxparse.engines.derivations import LEAF, Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.offsets import Locator


class Forest(NamedTuple):
    """`levels` holds the rows of the roots, then of their children, and so on. Spans count characters."""

    table: Derivations
    levels: list[Int[np.ndarray, " some"]]
    owner: Int[np.ndarray, " nodes"]
    start: Int[np.ndarray, " nodes"]
    end: Int[np.ndarray, " nodes"]


def forest_of(grammar: Grammar, table: Derivations, texts: Sequence[str], locator: Locator) -> Forest:
    """The leaves and the rules' own words are all the tokens, so counting them finds each node's."""
    parent, is_root = table.parent, table.parent < 0
    levels = [np.flatnonzero(is_root)]
    while len(levels[-1]):
        is_parent = np.zeros(len(parent) + 1, bool)
        is_parent[levels[-1]] = True
        levels.append(np.flatnonzero(is_parent[parent]))
    levels.pop()

    # `GLUE` and `LEAF` count from the end.
    patterns = np.array([*(list(map(len, rule.pattern)) for rule in grammar.rules), (0, 0, 0), (0, 0, 0)])
    prefix, middle, _ = patterns.T
    own = np.where(
        table.rule == LEAF, np.maximum(grammar.trie.lengths[table.entry], 1), patterns.sum(axis=1)[table.rule]
    )
    size = own.copy()
    for level in levels[:0:-1]:
        np.add.at(size, parent[level], size[level])

    first = np.zeros_like(size)
    first[is_root] = size[is_root].cumsum() - size[is_root]
    before = own.cumsum() - own
    for level in levels[1:]:
        above = parent[level]
        elders = before[level] - before[above + 1]
        first[level] = (
            first[above] + prefix[table.rule[above]] + elders + middle[table.rule[above]] * (elders > 0)
        )

    _, offsets = locator.locate(texts)
    owner = table.owners[is_root.cumsum() - 1]
    return Forest(table, levels, owner, offsets[first, 0], offsets[first + size - 1, 1])
