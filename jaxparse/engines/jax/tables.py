"""The chart's trees as one flat table of nodes, made with no loop over them.

Spans nest, so sorting them by their start, the longer first, puts each node before its children.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import Trees, Units
from jaxparse.engines.derivations import GLUE, LEAF, Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.trie import child
from jaxparse.text.pieces import Pieces


class NodeTable(NamedTuple):
    """`rule` is `LEAF`, `GLUE`, or the number of one of the grammar's rules. Spans count positions."""

    start: Int[np.ndarray, " nodes"]
    end: Int[np.ndarray, " nodes"]
    logit: Float[np.ndarray, " nodes"]
    rule: Int[np.ndarray, " nodes"]


class Forest(NamedTuple):
    """Trees laid end to end, by piece and then by rank. `token` is where in `Pieces.tokens` a position is."""

    nodes: NodeTable
    token: Int[np.ndarray, " positions"]
    piece: Int[np.ndarray, " trees"]
    score: Float[np.ndarray, " trees"]


def tabulate(
    grammar: Grammar,
    pieces: Pieces,
    batches: Iterable[tuple[Int[np.ndarray, " batch"], Trees]],
    keep: int = 1,
) -> Forest:
    """The best `keep` trees of each piece."""
    found, listed = [], []
    for chosen, trees in batches:
        real = np.nonzero((chosen >= 0)[:, None] & (trees.score[:, :keep] > -np.inf))
        used = trees.units.end[real] > 0
        found.append((chosen[real[0]], trees.score[real], trees.logit[real], used.sum(axis=1)))
        tree, place = np.nonzero(used)
        flat = np.ravel_multi_index((real[0][tree], real[1][tree], place), trees.units.end.shape)
        listed.append([field.take(flat) for field in trees.units])
    if not found:
        nothing = np.zeros(0, int)
        return Forest(NodeTable(*[nothing] * 4), *[nothing] * 3)
    piece, score, logit, counts = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(piece, kind="stable")
    piece, score, logit = piece[order], score[order], logit[order]
    lengths = pieces.lengths[piece]
    ends = lengths.cumsum()
    starts = ends - lengths

    fields: Any = map(np.concatenate, zip(*listed, strict=True))
    parts = _units_and_slots(grammar, Units(*fields), starts[np.argsort(order)].repeat(counts))
    parts.append(_glue(starts, ends, logit))
    nodes = _ordered(NodeTable(*map(np.concatenate, zip(*parts, strict=True))))
    return Forest(nodes, (pieces.starts[piece] - starts).repeat(lengths) + np.arange(ends[-1]), piece, score)


def derivations_of(grammar: Grammar, forest: Forest, pieces: Pieces) -> Derivations:
    start, end, logit, rule = forest.nodes
    rows = np.arange(len(start))
    # The nodes above one are those before it that have not ended.
    depths, parent = rows - np.sort(end).searchsorted(start, "right"), np.full(len(rows), -1)
    for depth in range(1, depths.max(initial=0) + 1):
        parent = np.where(
            depths == depth, np.maximum.accumulate(np.where(depths == depth - 1, rows, 0)), parent
        )
    table = Derivations(parent, rule, np.zeros_like(rows), logit.astype(float), pieces.owners[forest.piece])

    tokens, at = pieces.tokens[forest.token], np.flatnonzero(rule >= 0)
    table.entry[at] = tokens[start[table.last_children()[at]]]
    at, length = np.flatnonzero(rule == LEAF), 1
    table.entry[at] = tokens[start[at]]
    while len(at := at[end[at] - start[at] > length]):
        table.entry[at] = child(grammar.trie.table, table.entry[at], tokens[start[at] + length])
        length += 1
    at = np.flatnonzero((rule == LEAF) & (end - start > 1) & ~grammar.is_entry[table.entry])
    table.entry[at] = start[at] - end[at] if grammar.phrases else table.entry[at]
    return table


def _units_and_slots(grammar: Grammar, units: Units, shifts: Int[np.ndarray, " units"]) -> list[NodeTable]:
    patterns, variants = np.array(grammar.rule_places, int).reshape(-1, 2).T
    numbers = np.zeros((patterns.max(initial=0) + 1, variants.max(initial=0) + 1), int)
    numbers[patterns, variants] = np.arange(len(patterns))
    sizes = np.array([list(map(len, rule.pattern)) for rule in grammar.rules], int).reshape(-1, 3)

    start, end, rule = shifts + units.start, shifts + units.end, np.full(len(shifts), LEAF)
    at = np.flatnonzero(units.site != LEAF)
    rule[at] = numbers[units.pattern[at], units.variant[at]]
    (prefix, middle, suffix), last_start = sizes[rule[at]].T, shifts[at] + units.last_start[at]
    logit, first, last = map(np.asarray, (units.logit, units.first, units.last))
    first_slots = _glue(start[at] + prefix, last_start - middle, first[at])
    return [
        NodeTable(start, end, logit, rule),
        _glue(last_start, end[at] - suffix, last[at]),
        NodeTable(*(column[middle > 0] for column in first_slots)),
    ]


def _glue(
    start: Int[np.ndarray, " nodes"], end: Int[np.ndarray, " nodes"], logit: Float[np.ndarray, " nodes"]
) -> NodeTable:
    return NodeTable(start, end, logit, np.full(len(start), GLUE))


def _ordered(table: NodeTable) -> NodeTable:
    """Glue over one part has that part's span, comes after it in `table`, and is dropped."""
    sizes = table.end - table.start
    _, order = np.unique(table.start * (sizes.max() + 1) - sizes, return_index=True)
    return NodeTable(*(column[order] for column in table))
