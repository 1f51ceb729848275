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

from jaxparse.engines.derivations import GLUE, LEAF, RULE, Derivations
from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.trie import child
from jaxparse.learn.labels.marks import TokenMarks
from jaxparse.learn.objective import Numbers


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

    word: Int[Numbers, " tokens"]
    phrase: Int[Numbers, " tokens"]
    pair: Int[Numbers, " tokens"]
    is_free: Bool[Numbers, " tokens"]
    sum: Int[Numbers, " tokens"]
    fixed: Float[Numbers, "tokens 2 2"]


class Applications(NamedTuple):
    """Uses of combination rules. `denied` is the row of the word whose denial counts, or 0."""

    pattern: Int[Numbers, " applications"]
    denied: Int[Numbers, " applications"]
    sum: Int[Numbers, " applications"]


class Places(NamedTuple):
    """The marked evidence at each of `Tokens`, and then at each of `Applications`.

    Attributes:
        sides: The share of its tokens that is negative evidence, and positive evidence.
        sizes: How many tokens it spans. 0 for padding.
        texts: Its text, as in `TreeBatch.owners`.
        weights: Each text's sample weight in the loss on position.
    """

    sides: Float[Numbers, "places 2"]
    sizes: Float[Numbers, " places"]
    texts: Int[Numbers, " places"]
    weights: Float[Numbers, " pieces"]


class TreeBatch(NamedTuple):
    """Some texts' trees, padded.

    Attributes:
        nodes: The trie's node for each row of parameters. Row 0 is node 0, which has no numbers.
        counts: How often the batch uses each row.
        owners: The text of each piece, from 0 and rising.
        texts: The number of each text among all that were parsed, and then -1.
        targets, weights: Each text's, as in `Targets`.
        leak: The share of its gradient that a leaf gets while it counts for nothing.
        places: None if no text has marked evidence.
    """

    nodes: Int[Numbers, " rows"]
    counts: Float[Numbers, " rows"]
    tokens: Tokens
    applications: Applications
    owners: Int[Numbers, " pieces"]
    texts: Int[Numbers, " pieces"]
    targets: Float[Numbers, "pieces 2"] | None = None
    weights: Float[Numbers, "pieces 2"] | None = None
    leak: Float[Numbers, ""] | None = None
    places: Places | None = None


class _Located(NamedTuple):
    """Where some tokens or applications are, among all the trees.

    Attributes:
        pieces: The piece that each is in.
        slots: The slot that it adds to, which is `2r` or `2r + 1` for application `r`. -1 outside all rules.
        spans: Its first token and its end, counting the tokens of all the trees laid end to end.
    """

    pieces: Int[np.ndarray, " rows"]
    slots: Int[np.ndarray, " rows"]
    spans: Int[np.ndarray, "rows 2"]


class _Room(NamedTuple):
    """The shape that all batches are padded to."""

    tokens: int
    applications: int
    pieces: int


class _Flat(NamedTuple):
    """Every token and application, with the trie's nodes in the place of rows, and with no sums yet."""

    tokens: Tokens
    of_tokens: _Located
    applications: Applications
    of_applications: _Located


def tree_batches(
    grammar: Grammar,
    table: Derivations,
    is_pair: Bool[np.ndarray, " nodes"],
    size: int,
    fixed_vectors: bool,
    marks: TokenMarks | None = None,
) -> list[TreeBatch]:
    """The trees in `table`, cut between texts into batches of one shape.

    Args:
        is_pair: The nodes that are candidate pairs. Like the open dictionary's phrases, they are taken apart.
        size: The most tokens in a batch, unless one text has more.
        fixed_vectors: Whether to fill in `Tokens.fixed`.
        marks: The evidence in the table's tokens.
    """
    flat = _flatten(grammar, table, is_pair)
    if fixed_vectors and grammar.phrases:
        _fill_corrections(grammar, flat.tokens)
    owners = table.owners.astype(np.int32)
    piece_cuts = _cuts(owners, flat.of_tokens.pieces, size)
    token_cuts = flat.of_tokens.pieces.searchsorted(piece_cuts)
    application_cuts = flat.of_applications.pieces.searchsorted(piece_cuts)
    # The last piece of a batch is always padding.
    room = _Room(_room(np.diff(token_cuts)), _room(np.diff(application_cuts)), _room(np.diff(piece_cuts) + 1))
    marked_before = None if marks is None else np.pad(marks.sides, ((1, 0), (0, 0))).cumsum(0, np.float64)

    batches = []
    for pieces, tokens, applications in zip(
        *map(_slices, (piece_cuts, token_cuts, application_cuts)), strict=True
    ):
        own = _Flat(
            _rows(flat.tokens, tokens),
            _rows(flat.of_tokens, tokens),
            _rows(flat.applications, applications),
            _rows(flat.of_applications, applications),
        )
        batch = _batch(own, owners[pieces], pieces.start, applications.start, room)
        if marks is not None and marked_before is not None:
            weights = np.where(batch.texts < 0, np.float32(0), marks.weights[batch.texts])
            batch = batch._replace(
                places=_places(own, marked_before, batch.owners, pieces.start, weights, room)
            )
        batches.append(batch)
    height = _room([len(batch.nodes) for batch in batches])
    return [x._replace(nodes=_padded(x.nodes, height), counts=_padded(x.counts, height)) for x in batches]


def _cuts(
    owners: Int[np.ndarray, " pieces"], token_pieces: Int[np.ndarray, " tokens"], size: int
) -> Int[np.ndarray, " cuts"]:
    """The first piece of each batch, and then the number of pieces. A batch holds whole texts."""
    first_pieces = np.flatnonzero(np.diff(owners, prepend=-1, append=-1))
    first_tokens, texts = token_pieces.searchsorted(first_pieces), [0]
    while texts[-1] < len(first_pieces) - 1:
        last_that_fits = int(first_tokens.searchsorted(first_tokens[texts[-1]] + size, "right")) - 1
        texts.append(max(last_that_fits, texts[-1] + 1))
    return first_pieces[texts]


def _batch(
    flat: _Flat, owners: Int[np.ndarray, " pieces"], first_piece: int, first_application: int, room: _Room
) -> TreeBatch:
    """One batch, padded but for its rows of parameters."""
    tokens, applications = flat.tokens, flat.applications
    used = [tokens.word, tokens.phrase, tokens.pair, applications.denied]
    nodes, rows, counts = np.unique(np.concatenate([[0], *used]), return_inverse=True, return_counts=True)
    word, phrase, pair, denied = np.split(rows[1:], np.cumsum(list(map(len, used)))[:-1])
    texts, owners = np.unique(owners, return_inverse=True)

    def sums(located: _Located, size: int) -> Int[np.ndarray, " size"]:
        of_pieces = located.pieces - first_piece
        of_slots = room.pieces + located.slots - 2 * first_application
        unread = room.pieces + 2 * room.applications
        return _padded(np.where(located.slots < 0, of_pieces, of_slots), size, unread)

    return TreeBatch(
        nodes,
        (counts * (nodes > 0)).astype(np.float32),
        Tokens(
            word=_padded(word, room.tokens),
            phrase=_padded(phrase, room.tokens),
            pair=_padded(pair, room.tokens),
            is_free=_padded(tokens.is_free, room.tokens),
            sum=sums(flat.of_tokens, room.tokens),
            fixed=_padded(tokens.fixed, room.tokens),
        ),
        Applications(
            pattern=_padded(applications.pattern, room.applications),
            denied=_padded(denied, room.applications),
            sum=sums(flat.of_applications, room.applications),
        ),
        _padded(owners, room.pieces, room.pieces - 1),
        _padded(texts, room.pieces, -1),
    )


def _places(
    flat: _Flat,
    marked_before: Float[np.ndarray, "words_and_one 2"],
    owners: Int[Numbers, " pieces"],
    first_piece: int,
    weights: Float[np.ndarray, " pieces"],
    room: _Room,
) -> Places:
    """`marked_before` has the sum of the marks of all the tokens before each."""
    sides, sizes, texts = [], [], []
    for located, size in ((flat.of_tokens, room.tokens), (flat.of_applications, room.applications)):
        starts, ends = located.spans.T
        shares = (marked_before[ends] - marked_before[starts]) / (ends - starts)[:, None]
        sides.append(_padded(shares.astype(np.float32), size))
        sizes.append(_padded((ends - starts).astype(np.float32), size))
        texts.append(_padded(owners[located.pieces - first_piece], size, room.pieces - 1))
    return Places(np.concatenate(sides), np.concatenate(sizes), np.concatenate(texts), weights)


def _flatten(
    grammar: Grammar,
    table: Derivations,
    is_pair: Bool[np.ndarray, " nodes"],
) -> _Flat:
    parent, kind, rule, starts, ends = table.parent, table.kind, table.rule, table.start, table.end
    pieces, numbers = np.cumsum(parent < 0) - 1, np.cumsum(kind == RULE) - 1
    last_children = table.last_children()
    is_last = last_children[parent] == np.arange(len(rule))
    slots = np.where(parent < 0, -1, 2 * numbers[parent] + is_last)
    slots = np.where((parent >= 0) & (kind[parent] == GLUE), slots[parent], slots)

    leaves = np.flatnonzero(kind == LEAF)
    lengths = (ends - starts)[leaves]
    leaf = leaves.repeat(lengths)
    inside = np.arange(len(leaf)) - (lengths.cumsum() - lengths).repeat(lengths)
    positions = starts[leaf] + inside
    word, node = table.tokens[positions], table.fragment[leaf]
    is_free = (grammar.trie.lengths[node] < 2) | is_pair[node]
    pair = child(grammar.trie.table, word, np.roll(word, -1)) if is_pair.any() else np.zeros_like(word)
    phrase, fixed = node * (~is_free & (inside == 0)), np.zeros((len(word), 2, 2), np.float32)

    at = np.flatnonzero(kind == RULE)
    patterns = np.array([pattern for pattern, _ in grammar.rule_places], int)
    denies = np.array([x.denies for x in grammar.rules], bool)
    denied = table.tokens[starts[last_children[at]]] * denies[rule[at]]
    return _Flat(
        Tokens(word, phrase, pair * is_pair[pair], is_free, np.zeros_like(word), fixed),
        _Located(pieces[leaf], slots[leaf], np.column_stack([positions, positions + 1])),
        Applications(patterns[rule[at]], denied, np.zeros_like(at)),
        _Located(pieces[at], slots[at], np.column_stack([starts[at], ends[at]])),
    )


def _fill_corrections(grammar: Grammar, tokens: Tokens) -> None:
    assert grammar.phrases is not None
    has_vector = grammar.phrases.has_vector(len(grammar.vocabulary))
    for column, length in enumerate((2, 3)):
        runs = np.column_stack([np.roll(tokens.word, -step) for step in range(length)])
        at = np.flatnonzero(has_vector[runs].all(axis=1))
        found = grammar.phrases.correction(runs[at])
        tokens.fixed[at, column] = found * (abs(found).sum(axis=1) > grammar.phrases.threshold)[:, None]


def _slices(cuts: Int[np.ndarray, " cuts"]) -> list[slice]:
    return [slice(start, end) for start, end in pairwise(cuts.tolist())]


def _rows(columns: Any, chosen: slice) -> Any:
    """Some rows of a named tuple of arrays."""
    return columns._make(column[chosen] for column in columns)


def _room(sizes: Sequence[int] | Int[np.ndarray, " batches"]) -> int:
    """A power of two, so that few shapes are compiled, in a size that the devices can divide."""
    return fit_to_devices(1 << (int(np.max(sizes, initial=64)) - 1).bit_length())


def _padded(values: Numbers, size: int, fill: int = 0) -> np.ndarray:
    padded = np.full((size, *values.shape[1:]), fill, np.int32 if values.dtype.kind == "i" else values.dtype)
    padded[: len(values)] = values
    return padded
