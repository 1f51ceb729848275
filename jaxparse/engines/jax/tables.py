"""From the chart's arrays to a table of derivations, with no loop over the trees.

The chart lists a tree's units, which are its leaves and its rules. The glue in the rules' slots and at the
root is added here. Spans nest, so sorting them by their start, the longer first, puts parents first.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import jax
import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.chart.derivations import LEAF as LEAF_SITE
from jaxparse.chart.derivations import Trees, Units
from jaxparse.engines.derivations import GLUE, LEAF, RULE, Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import VARIANTS
from jaxparse.grammar.trie import child
from jaxparse.text.pieces import Pieces
from jaxparse.trees.verdict import KNEE, SubjectivityWeights, propagate, rule_subjectivity


class ParsedBatch(NamedTuple):
    """What a chart found for one batch of pieces, as NumPy arrays.

    Attributes:
        pieces: The number of each row's piece, or -1 for padding.
        leaf_subjectivity: Laid out like `Leaves.logits`. None in a grammar of two classes.
        is_levelled: Whether `trees.logit` has levelled off, as `jaxparse.chart.parse` gives it.
    """

    pieces: Int[np.ndarray, " batch"]
    trees: Trees
    leaf_subjectivity: Float[np.ndarray, "batch length depth"] | None
    is_levelled: bool = True


class _Roots(NamedTuple):
    """A row for each tree. `units` is how many it has."""

    piece: Int[np.ndarray, " trees"]
    score: Float[np.ndarray, " trees"]
    logit: Float[np.ndarray, " trees"]
    is_levelled: Bool[np.ndarray, " trees"]
    units: Int[np.ndarray, " trees"]


class _Nodes(NamedTuple):
    """Some columns of `Derivations`. Only leaves have their `subjectivity` yet."""

    start: Int[np.ndarray, " nodes"]
    end: Int[np.ndarray, " nodes"]
    kind: Int[np.ndarray, " nodes"]
    rule: Int[np.ndarray, " nodes"]
    logit: Float[np.ndarray, " nodes"]
    subjectivity: Float[np.ndarray, " nodes"]


_Table = TypeVar("_Table", _Roots, _Nodes, Units)


class Tabulator:
    """Makes the tables of one grammar."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, rules = grammar, grammar.rules
        self._rule_numbers = np.zeros((len(grammar.patterns), VARIANTS), int)
        for number, place in enumerate(grammar.rule_places):
            self._rule_numbers[place] = number
        # By rule: the words in its prefix, middle and suffix, and its `SubjectivityWeights`.
        self._sizes = np.array([list(map(len, rule.pattern)) for rule in rules], int).reshape(-1, 3)
        self._weights = np.array([rule.numbers[-4:] for rule in rules], float).reshape(-1, 4)

    def tabulate(
        self,
        pieces: Pieces,
        offsets: Int[np.ndarray, "tokens 2"],
        batches: Iterable[ParsedBatch],
        keep: int = 1,
    ) -> tuple[Derivations, Int[np.ndarray, " trees"]]:
        """The first `keep` trees of each piece, by piece and then by rank, and the piece of each tree."""
        found = [self._unpadded(batch, keep) for batch in batches] or [_nothing()]
        roots, units = _joined([each[0] for each in found]), _joined([each[1] for each in found])
        leaf_subjectivity = np.concatenate([each[2] for each in found])

        order = np.argsort(roots.piece, kind="stable")
        piece = roots.piece[order]
        lengths = pieces.lengths[piece]
        ends = lengths.cumsum()
        starts = ends - lengths
        places = (pieces.starts[piece] - starts).repeat(lengths) + np.arange(lengths.sum())
        tokens = pieces.tokens[places]

        origins = np.empty_like(starts)
        origins[order] = starts
        parts = self._units_and_slots(units, leaf_subjectivity, origins.repeat(roots.units))
        nodes = _in_order(_joined([*parts, _glue(starts, ends, roots.logit[order])]))
        parent, depth = _parents(nodes)
        table = Derivations(
            parent=parent,
            kind=nodes.kind,
            rule=nodes.rule,
            fragment=self._fragments(nodes, tokens),
            start=nodes.start,
            end=nodes.end,
            logit=nodes.logit.astype(float),
            subjectivity=self._subjectivities(nodes, parent, depth),
            owners=pieces.owners[piece],
            scores=roots.score[order].astype(float),
            tokens=tokens,
            offsets=offsets.take(places, axis=0),
        )
        _undo_levelling(table, roots.is_levelled[order])
        return table, piece

    def _unpadded(self, batch: ParsedBatch, keep: int) -> tuple[_Roots, Units, Float[np.ndarray, " units"]]:
        """The trees that exist, their units end to end, and the subjectivity of each unit that is a leaf."""
        trees = batch.trees
        exists = (batch.pieces >= 0)[:, None] & (trees.score > -np.inf)
        exists[:, keep:] = False
        used = (trees.units.end > 0) & exists[..., None]
        places = np.flatnonzero(used)
        units = Units._make(field.take(places) for field in trees.units)
        piece = batch.pieces[exists.nonzero()[0]]
        is_levelled = np.full(len(piece), batch.is_levelled and self._grammar.sentences is not None)
        score, logit, count = (np.asarray(x)[exists] for x in (trees.score, trees.logit, used.sum(axis=2)))
        roots = _Roots(piece, score, logit, is_levelled, count)
        if batch.leaf_subjectivity is None:
            return roots, units, np.zeros(len(places), np.float32)
        rows, is_leaf = places // used[0].size, units.site == LEAF_SITE
        depths = (units.end - units.start - 1) * is_leaf
        return roots, units, np.where(is_leaf, batch.leaf_subjectivity[rows, units.start, depths], 0)

    def _units_and_slots(
        self, units: Units, subjectivity: Float[np.ndarray, " units"], origins: Int[np.ndarray, " units"]
    ) -> list[_Nodes]:
        """`origins` has the place in the table's tokens where each unit's tree begins."""
        logit, first, last = map(np.asarray, (units.logit, units.first, units.last))
        start, end = origins + units.start, origins + units.end
        kind, rule = np.full(len(start), LEAF, np.int8), np.full(len(start), LEAF)
        at = np.flatnonzero(units.site != LEAF_SITE)
        kind[at], rule[at] = RULE, self._rule_numbers[units.pattern[at], units.variant[at]]

        prefix, middle, suffix = self._sizes[rule[at]].T
        last_start = origins[at] + units.last_start[at]
        first_slots = _glue(start[at] + prefix, last_start - middle, first[at])
        return [
            _Nodes(start, end, kind, rule, logit, subjectivity),
            _glue(last_start, end[at] - suffix, last[at]),
            _Nodes._make(column[middle > 0] for column in first_slots),
        ]

    def _fragments(self, nodes: _Nodes, tokens: Int[np.ndarray, " tokens"]) -> Int[np.ndarray, " nodes"]:
        """A word is its own node of the trie. Longer leaves follow it, a token at a time."""
        is_leaf, sizes = nodes.kind == LEAF, nodes.end - nodes.start
        fragments = np.where(is_leaf, tokens[nodes.start], 0).astype(int)
        phrases = unfinished = np.flatnonzero(is_leaf & (sizes > 1))
        for size in range(1, sizes[phrases].max(initial=1)):
            unfinished = unfinished[sizes[unfinished] > size]
            words = tokens[nodes.start[unfinished] + size]
            fragments[unfinished] = child(self._grammar.trie.table, fragments[unfinished], words)
        fragments[phrases] *= self._grammar.is_entry[fragments[phrases]]
        return fragments

    def _subjectivities(
        self, nodes: _Nodes, parent: Int[np.ndarray, " nodes"], depth: int
    ) -> Float[np.ndarray, " nodes"]:
        terms = nodes.subjectivity.astype(float)
        if self._grammar.subjectivity is None:
            return terms
        rules = np.flatnonzero(nodes.kind == RULE)
        of_rules = SubjectivityWeights(*self._weights[nodes.rule[rules]].T)
        terms[rules] = rule_subjectivity(of_rules, nodes.logit[rules].astype(float))

        slots = np.flatnonzero((parent >= 0) & (nodes.kind[parent] == RULE))
        above = nodes.rule[parent[slots]]
        _, middle, _ = self._sizes[above].T
        is_first = (slots == parent[slots] + 1) & (middle > 0)
        weights, of_parents = np.ones(len(terms)), SubjectivityWeights(*self._weights[above].T)
        weights[slots] = np.where(is_first, of_parents.first, of_parents.last)
        return propagate(terms, parent, weights, depth)


def _nothing() -> tuple[_Roots, Units, Float[np.ndarray, " units"]]:
    none = np.zeros(0, int)
    roots = _Roots(none, none, none, none > 0, none)
    return roots, Units._make([none] * len(Units._fields)), np.zeros(0)


def _joined(tables: list[_Table]) -> _Table:
    return jax.tree.map(lambda *columns: np.concatenate(columns), *tables)


def _undo_levelling(table: Derivations, is_levelled: Bool[np.ndarray, " trees"]) -> None:
    """Give glue at a root the sum of its children. The levelling is shown by the node over the sentences."""
    roots = np.flatnonzero(table.parent < 0)[is_levelled]
    bent = roots[(table.kind[roots] == GLUE) & (abs(table.logit[roots]) > KNEE)]
    if len(bent):
        children = np.flatnonzero(table.parent >= 0)
        table.logit[bent] = np.bincount(table.parent[children], table.logit[children])[bent]


def _glue(
    start: Int[np.ndarray, " nodes"], end: Int[np.ndarray, " nodes"], logit: Float[np.ndarray, " nodes"]
) -> _Nodes:
    count = len(start)
    return _Nodes(
        start, end, np.full(count, GLUE, np.int8), np.full(count, GLUE), logit, np.zeros(count, np.float32)
    )


def _in_order(nodes: _Nodes) -> _Nodes:
    """Parents first. Glue over one part has that part's span, comes after it in `nodes`, and is dropped."""
    sizes = nodes.end - nodes.start
    _, order = np.unique(nodes.start * (sizes.max(initial=0) + 1) - sizes, return_index=True)
    return _Nodes._make(column[order] for column in nodes)


def _parents(nodes: _Nodes) -> tuple[Int[np.ndarray, " nodes"], int]:
    """Each node's parent, and the most nodes that any has above it."""
    rows = np.arange(len(nodes.start))
    # The nodes above one are those before it that have not ended.
    depths = rows - np.bincount(nodes.end).cumsum()[nodes.start]
    deepest, parents = int(depths.max(initial=0)), np.full(len(rows), -1)
    # A node's parent is the last before it in the level above.
    above = np.flatnonzero(depths == 0)
    for depth in range(1, deepest + 1):
        level = np.flatnonzero(depths == depth)
        parents[level], above = above[above.searchsorted(level) - 1], level
    return parents, deepest
