"""The exact width that a batch of sentences needs. `widths` has a bound, which is quicker to find."""

import numpy as np
from jaxtyping import Bool, Int

from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import Structure
from jaxparse.text.pieces import Pieces


def least_width(grammar: Grammar, structure: Structure, tokens: Int[np.ndarray, "batch length"]) -> int:
    """The least width at which `chart.matching.find_sites` loses no site, up to the grammar's `max_sites`."""
    lengths, most = (tokens >= 0).sum(axis=1), grammar.decoding.max_sites
    pieces = Pieces(tokens[tokens >= 0], lengths.cumsum() - lengths, lengths, np.arange(len(tokens)))
    bounds = measure_widths(structure, pieces, most) if lengths.any() and grammar.rules else lengths * 0
    width, opens = 0, np.asarray(structure.opens)
    for row in np.argsort(-bounds):
        if bounds[row] <= width:
            break
        sentence = tokens[row, : lengths[row]]
        words = tuple(grammar.vocabulary.entries[token] for token in sentence)
        width = max(width, _needed(grammar, words, opens[sentence]))
    return min(width, most)


def _needed(grammar: Grammar, words: tuple[str, ...], opens: Bool[np.ndarray, " length"]) -> int:
    """The chart has room for `width` patterns, as many sites, and as many starts of slots after the first."""

    def starts_of(part: tuple[str, ...]) -> list[int]:
        return [at for at in range(len(words)) if words[at : at + len(part)] == part]

    known = set(words)
    possible = (x for x in grammar.patterns if known.issuperset((*x.prefix, *x.middle, *x.suffix)))
    present = [pattern for pattern in possible if all(map(starts_of, pattern))]
    patterns, sites, slot_starts = 0, 0, {0}
    for number, (prefix, middle, suffix) in enumerate(present, 1):
        last_end = starts_of(suffix)[-1] if suffix else len(words)
        for head in starts_of(prefix) if prefix else [0, *(np.flatnonzero(opens) + 1).tolist()]:
            first = head + len(prefix)
            lasts = [at + len(middle) for at in starts_of(middle) if at > first] if middle else [first]
            for last in lasts:
                if last < last_end:
                    patterns, sites = number, sites + 1
                    slot_starts |= {first, last}
    return max(patterns, sites, len(slot_starts) - 1)
