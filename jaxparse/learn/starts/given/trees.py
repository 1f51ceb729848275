"""Parse trees as flat arrays, from which their verdicts can be recomputed for other numbers.

Glue adds its children, so a tree is described by which *sum* each token and each rule application adds to.
In a batch with room for `P` pieces, sum `p` is piece `p`, and sums `P + 2r` and `P + 2r + 1` are the first
and the last slot of application `r`. Padding adds to one more sum, which nothing reads.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.engines.derivations import GLUE, LEAF, Derivations, spans
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.trie import child


class Tokens(NamedTuple):
    """The tokens of the leaves, in text order. A rule's own words are left out.

    Attributes:
        word: The token's row of parameters.
        phrase: The row of the table's phrase that begins here, or 0.
        pair: The row of the candidate pair that begins here, or 0.
        is_free: Whether the token is outside the table's phrases, so that it counts as a word.
        sum: The sum that it adds to.
        fixed: The open dictionary's corrections of the two and of the three words that begin here.
    """

    word: Int[Any, " tokens"]
    phrase: Int[Any, " tokens"]
    pair: Int[Any, " tokens"]
    is_free: Bool[Any, " tokens"]
    sum: Int[Any, " tokens"]
    fixed: Float[Any, "tokens 2 2"]


class Applications(NamedTuple):
    """Uses of combination rules. `denied` is the row of the word whose denial counts, or 0."""

    pattern: Int[Any, " applications"]
    denied: Int[Any, " applications"]
    sum: Int[Any, " applications"]


class TreeBatch(NamedTuple):
    """Some texts' trees, padded.

    Attributes:
        nodes: The trie's node for each row of parameters. Row 0 is node 0, which has no numbers.
        counts: How often the batch uses each row.
        owners: The text of each piece, from 0 and rising.
        texts: The number of each text among all that were parsed, and then -1.
        targets, weights: Each text's, as in `Targets`.
        leak: The share of its gradient that a leaf gets while it counts for nothing.
    """

    nodes: Int[Any, " rows"]
    counts: Float[Any, " rows"]
    tokens: Tokens
    applications: Applications
    owners: Int[Any, " pieces"]
    texts: Int[Any, " pieces"]
    targets: Float[Any, "pieces 2"] | None = None
    weights: Float[Any, "pieces 2"] | None = None
    leak: Float[Any, ""] | None = None


def tree_batches(
    grammar: Grammar,
    table: Derivations,
    words: Int[np.ndarray, " words"],
    is_pair: Bool[np.ndarray, " nodes"],
    size: int,
    fixed_vectors: bool,
) -> list[TreeBatch]:
    """The trees in `table`, cut between texts into batches of one shape.

    Args:
        words: The tokens of the texts.
        is_pair: The nodes that are candidate pairs. Like the open dictionary's phrases, they are taken apart.
        size: The most tokens in a batch, unless one text has more.
        fixed_vectors: Whether to fill in `Tokens.fixed`.
    """
    tokens, token_pieces, applications, application_pieces = _flatten(grammar, table, words, is_pair)
    if fixed_vectors and grammar.phrases:
        _fill_corrections(grammar, tokens)
    firsts = np.flatnonzero(np.diff(table.owners, prepend=-1, append=-1))
    reached, cuts = token_pieces.searchsorted(firsts), [0]
    while cuts[-1] < len(firsts) - 1:
        cuts.append(max(int(reached.searchsorted(reached[cuts[-1]] + size, "right")) - 1, cuts[-1] + 1))
    pieces = firsts[cuts]
    bounds = [token_pieces.searchsorted(pieces), application_pieces.searchsorted(pieces), pieces]
    length, rules, room = _room(np.diff(bounds[0])), _room(np.diff(bounds[1])), _room(np.diff(pieces) + 1)

    batches = []
    for (t, t_end), (r, r_end), (p, p_end) in zip(*map(pairwise, bounds), strict=True):
        own, applied = (
            Tokens(*(x[t:t_end] for x in tokens)),
            Applications(*(x[r:r_end] for x in applications)),
        )
        used = [own.word, own.phrase, own.pair, applied.denied]
        nodes, rows, counts = np.unique(np.concatenate([[0], *used]), return_inverse=True, return_counts=True)
        word, phrase, pair, denied = np.split(rows[1:], np.cumsum(list(map(len, used)))[:-1])
        # `_flatten` numbers pieces from -1 downwards, and slots from 0 upwards.
        token_sums, rule_sums = (np.where(x < 0, ~x - p, room + x - 2 * r) for x in (own.sum, applied.sum))
        texts, owners = np.unique(table.owners[p:p_end], return_inverse=True)
        unread = room + 2 * rules
        batches.append(
            TreeBatch(
                nodes,
                counts * (nodes > 0.0),
                Tokens(
                    word=_padded(word, length),
                    phrase=_padded(phrase, length),
                    pair=_padded(pair, length),
                    is_free=_padded(own.is_free, length),
                    sum=_padded(token_sums, length, unread),
                    fixed=_padded(own.fixed, length),
                ),
                Applications(
                    _padded(applied.pattern, rules), _padded(denied, rules), _padded(rule_sums, rules, unread)
                ),
                _padded(owners, room, room - 1),
                _padded(texts, room, -1),
            )
        )
    height = _room([len(batch.nodes) for batch in batches])
    return [
        x._replace(nodes=_padded(x.nodes, height), counts=_padded(x.counts.astype(np.float32), height))
        for x in batches
    ]


def _flatten(
    grammar: Grammar,
    table: Derivations,
    words: Int[np.ndarray, " words"],
    is_pair: Bool[np.ndarray, " nodes"],
) -> tuple[Tokens, Int[np.ndarray, " tokens"], Applications, Int[np.ndarray, " applications"]]:
    """Every token and application, with nodes in the place of rows, and the piece that each is in."""
    parent, rule, entry = table.parent, table.rule, table.entry
    pieces, numbers = np.cumsum(parent < 0) - 1, np.cumsum(rule >= 0) - 1
    is_last = table.last_children()[parent] == np.arange(len(rule))
    sums = np.where(parent < 0, ~pieces, 2 * numbers[parent] + is_last)
    sums = np.where((parent >= 0) & (rule[parent] == GLUE), sums[parent], sums)

    starts, ends = spans(grammar, table)
    leaves = np.flatnonzero(rule == LEAF)
    lengths = (ends - starts)[leaves]
    leaf = leaves.repeat(lengths)
    inside = np.arange(len(leaf)) - (lengths.cumsum() - lengths).repeat(lengths)
    word, node = words[starts[leaf] + inside], entry[leaf].clip(0)
    is_free = (grammar.trie.lengths[node] < 2) | is_pair[node]
    pair = child(grammar.trie.table, word, np.roll(word, -1)) if is_pair.any() else np.zeros_like(word)
    phrase, fixed = node * (~is_free & (inside == 0)), np.zeros((len(word), 2, 2), np.float32)
    tokens = Tokens(word, phrase, pair * is_pair[pair], is_free, sums[leaf], fixed)

    at = np.flatnonzero(rule >= 0)
    patterns = np.array([pattern for pattern, _ in grammar.rule_places], int)
    denies = np.array([x.denies for x in grammar.rules], bool)
    applications = Applications(patterns[rule[at]], entry[at] * denies[rule[at]], sums[at])
    return tokens, pieces[leaf], applications, pieces[at]


def _fill_corrections(grammar: Grammar, tokens: Tokens) -> None:
    assert grammar.phrases is not None
    has_vector = grammar.phrases.has_vector(len(grammar.vocabulary))
    for column, length in enumerate((2, 3)):
        runs = np.column_stack([np.roll(tokens.word, -step) for step in range(length)])
        at = np.flatnonzero(has_vector[runs].all(axis=1))
        found = grammar.phrases.correction(runs[at])
        tokens.fixed[at, column] = found * (abs(found).sum(axis=1) > grammar.phrases.threshold)[:, None]


def _room(sizes: Sequence[int] | Int[np.ndarray, " batches"]) -> int:
    """A power of two, so that few shapes are compiled."""
    return 1 << (int(np.max(sizes, initial=64)) - 1).bit_length()


def _padded(values: np.ndarray, size: int, fill: int = 0) -> np.ndarray:
    padded = np.full((size, *values.shape[1:]), fill, np.int32 if values.dtype.kind == "i" else values.dtype)
    padded[: len(values)] = values
    return padded
