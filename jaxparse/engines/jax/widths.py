"""How wide a chart each piece needs, worked out on the host so that pieces can be batched by it."""

import numpy as np
from jaxtyping import Int

from jaxparse.grammar.tensors import MIDDLE, PREFIX, SUFFIX, Structure
from jaxparse.grammar.trie import child
from jaxparse.text.pieces import Pieces


def measure_widths(structure: Structure, pieces: Pieces, max_sites: int) -> Int[np.ndarray, " pieces"]:
    """A chart width in which each piece loses no site, up to `max_sites`. It is an upper bound."""
    table, numbers, triggers, lengths, opens = map(
        np.asarray,
        (
            structure.table,
            structure.trigger_numbers,
            structure.triggers,
            structure.trigger_lengths,
            structure.opens,
        ),
    )
    prefix, middle, suffix = lengths > 0
    kinds = [(PREFIX, prefix & ~middle), (SUFFIX, suffix & ~prefix & ~middle), (MIDDLE, middle & ~prefix)]
    kinds += [(PREFIX, prefix & middle), (MIDDLE, prefix & middle)]
    uses = np.stack(
        [np.bincount(numbers[triggers[part, of]], minlength=triggers.size + 1) for part, of in kinds]
    )
    uses[-1] = uses[-1] > 0

    # Follow the trie only from words that begin a trigger. It must end inside its piece.
    tokens, counts = pieces.tokens, np.zeros((len(kinds), len(pieces)), np.int64)
    at = np.flatnonzero(np.asarray(structure.begins_trigger)[tokens])
    nodes = tokens[at]
    for length in range(1, lengths.max() + 1):
        hits = numbers[nodes] > 0
        counts += _sums(at[hits], uses[:, numbers[nodes[hits]]], pieces, length)
        nodes = child(table, nodes, tokens.take(at + length, mode="clip"))
    simple, suffixed, infixed, fronted, dividers = counts
    inner = np.flatnonzero(opens[tokens]) if opens.any() else at[:0]
    starts = 1 + _sums(inner, np.ones((1, len(inner)), np.int64), pieces, 1)[0]
    # Every site needs a row for its last slot. First slots need one more, unless they begin at 0.
    needs = (
        simple
        + starts * (suffixed + infixed)
        + (starts - 1) * (infixed > 0)
        + fronted * (dividers + (dividers > 0))
    )
    return np.minimum(needs, max_sites)


def _sums(
    positions: Int[np.ndarray, " hits"], values: Int[np.ndarray, "kinds hits"], pieces: Pieces, length: int
) -> Int[np.ndarray, "kinds pieces"]:
    totals = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
    limits = pieces.starts + np.maximum(pieces.lengths - length + 1, 0)
    return totals[:, positions.searchsorted(limits)] - totals[:, positions.searchsorted(pieces.starts)]
