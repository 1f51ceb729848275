"""Patterns that might become rules: each frequent trigger, in each form, with the logits in its slots."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.grammar.rules import Pattern
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.counts import Fragments
from jaxparse.text.language import DEFAULT_LANGUAGE

# How far a prefix's scope may be tried: a word, a phrase, a clause. Each stops where the clause does.
REACHES = (1, 3, 12)
_MOST_TRIGGERS = 2500
# A trigger that opens a sentence with a comma this often is tried there as a concession, and only so.
_FRONTED_SHARE = 0.25
_PLAIN = DEFAULT_LANGUAGE.stop_words | DEFAULT_LANGUAGE.punctuation | DEFAULT_LANGUAGE.clause_marks


class Candidate(NamedTuple):
    """A pattern's occurrences under the glue-only model.

    Attributes:
        reach: One of `REACHES`, or 0 for a pattern with two slots.
        own: The mean logit of the pattern's own words.
        spans: Where each slot starts and ends, among the chosen tokens.
    """

    pattern: Pattern
    reach: int
    own: float
    texts: Int[np.ndarray, " occurrences"]
    slots: Float[np.ndarray, "occurrences slots"]
    spans: Int[np.ndarray, "slots 2 occurrences"]


class _Form(NamedTuple):
    """A pattern of one trigger: at which of its occurrences it fits, and each slot's start and end there."""

    pattern: Pattern
    reach: int
    fits: Bool[np.ndarray, " occurrences"]
    spans: list[tuple[Int[np.ndarray, " occurrences"], Int[np.ndarray, " occurrences"]]]


def candidates(
    corpus: Corpus,
    fragments: Fragments,
    tokens: Int[np.ndarray, " chosen"],
    logits: Float[np.ndarray, " chosen"],
    min_occurrences: int,
) -> Iterator[Candidate]:
    """Forms are `trigger X`, `X trigger Y` and `trigger X , Y`. `tokens` make up whole texts, in order."""
    numbers, words = corpus.vocabulary.numbers, corpus.pieces.tokens[tokens]
    positions, room = np.arange(len(tokens)), corpus.room[tokens]
    ends, texts = positions + room, corpus.owners[tokens]
    starts = np.maximum.accumulate(np.where(np.roll(room, 1) == 1, positions, 0))
    sums = np.concatenate([[0], np.cumsum(logits)])

    def next_of(stops: frozenset[str]) -> Int[np.ndarray, " chosen"]:
        is_stop = np.isin(words, [numbers[word] for word in stops if word in numbers])
        return np.minimum.accumulate(np.where(is_stop, positions, ends)[::-1])[::-1]

    clause_ends = next_of(DEFAULT_LANGUAGE.clause_marks | DEFAULT_LANGUAGE.connectives)
    commas = next_of(frozenset(","))
    for trigger, at in _triggers(corpus, fragments, tokens, min_occurrences):
        at = at[room[at] > len(trigger)]
        if len(at) < min_occurrences:
            continue
        after = at + len(trigger)
        own = float(np.mean(sums[after] - sums[at]))
        comma = commas[after]
        fronted = (at == starts[at]) & (comma > after) & (comma + 1 < ends[at])
        fronted &= fronted.mean() >= _FRONTED_SHARE
        second_half = (np.minimum(comma + 1, ends[at]), ends[at])
        forms = [
            _Form(Pattern(trigger, (",",)), 0, fronted, [(after, comma), second_half]),
            _Form(Pattern((), trigger), 0, at > starts[at], [(starts[at], at), (after, ends[at])]),
        ]
        clause_end = clause_ends[after]
        has_scope = ~fronted & (clause_end > after)
        for reach in REACHES:
            scope = (after, np.minimum(clause_end, after + reach))
            forms.append(_Form(Pattern(trigger), reach, has_scope, [scope]))
        for pattern, reach, fits, spans in forms:
            if np.count_nonzero(fits) >= min_occurrences:
                edges = np.array(spans, np.int32).compress(fits, axis=-1)
                slots = (sums.take(edges[:, 1]) - sums.take(edges[:, 0])).T
                yield Candidate(pattern, reach, own, texts[at[fits]], slots, edges)


def _triggers(
    corpus: Corpus, fragments: Fragments, tokens: Int[np.ndarray, " chosen"], min_occurrences: int
) -> Iterator[tuple[tuple[str, ...], Int[np.ndarray, " occurrences"]]]:
    """The commonest words and pairs of words that are more than stop words, with their positions."""
    for column in range(min(2, fragments.trie.depth)):
        nodes = fragments.ngrams[tokens, column]
        sizes = np.bincount(nodes)
        commonest = np.argsort(-sizes, kind="stable")[:_MOST_TRIGGERS]
        # NumPy sorts 16-bit numbers in linear time.
        ranks = np.full(len(sizes), _MOST_TRIGGERS, np.uint16)
        ranks[commonest] = np.arange(len(commonest))
        by_rank = np.split(np.argsort(ranks[nodes], kind="stable"), np.cumsum(sizes[commonest]))
        for node, positions in zip(commonest, by_rank, strict=False):
            trigger = tuple(
                corpus.vocabulary.entries[word] for word in fragments.trie.sequences[node] if word
            )
            is_wordy = all(word.isalpha() for word in trigger) and not _PLAIN.issuperset(trigger)
            if is_wordy and len(positions) >= min_occurrences:
                yield trigger, positions
