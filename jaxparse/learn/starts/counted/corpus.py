"""Labelled texts as flat arrays of tokens."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.engines.host import host_for
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.settings import Recipe
from jaxparse.text.examples import Examples
from jaxparse.text.pieces import Pieces
from jaxparse.text.vocabulary import UNKNOWN, Vocabulary

_BLOCK_TOKENS = 1 << 17


@dataclass(frozen=True)
class Corpus:
    """The texts that a grammar is learned from.

    Attributes:
        voters: Texts with the same number add one count to a fragment between them.
        counted: Which texts are counted. The others are held out.
        weights: Each text's weight in the loss; 0 if it is held out, or is a repeat that is skipped.
    """

    vocabulary: Vocabulary
    pieces: Pieces
    targets: Float[np.ndarray, " texts"]
    groups: Int[np.ndarray, " texts"]
    voters: Int[np.ndarray, " texts"]
    counted: Bool[np.ndarray, " texts"]
    weights: Float[np.ndarray, " texts"]

    @classmethod
    def of(
        cls,
        examples: Examples,
        counted: Bool[np.ndarray, " texts"],
        recipe: Recipe,
        given_weights: Float[np.ndarray, " texts"] | None = None,
    ) -> "Corpus":
        vocabulary = Vocabulary.of(examples.texts, stems=recipe.dictionary.stems)
        pieces = _encode(examples.texts, vocabulary)
        if not counted[pieces.owners].any():
            raise InputError("the training texts are all blank")
        # A stem is counted through the words that have it, and never as a word.
        stems = np.isin(np.arange(len(vocabulary)), vocabulary.stems())
        pieces = replace(pieces, tokens=np.where(stems[pieces.tokens], np.int32(UNKNOWN), pieces.tokens))

        groups = np.unique(examples.groups, return_inverse=True)[1]
        voters = groups if recipe.dictionary.once_a_sentence else np.arange(len(examples))
        weights = counted.astype(np.float32)
        if recipe.training.distinct:
            firsts = {examples.texts[text]: text for text in np.flatnonzero(counted)[::-1].tolist()}
            weights *= np.bincount(list(firsts.values()), minlength=len(examples))
        weights *= class_weights(examples.targets, weights, recipe.training.max_imbalance)
        if given_weights is not None:
            weights *= given_weights
        return cls(vocabulary, pieces, examples.targets, groups, voters, counted, weights)

    @cached_property
    def owners(self) -> Int[np.ndarray, " tokens"]:
        """The text that each token is in."""
        return np.repeat(self.pieces.owners.astype(np.int32), self.pieces.lengths)

    @cached_property
    def room(self) -> Int[np.ndarray, " tokens"]:
        """How many tokens there are from each to the end of its piece, itself included."""
        ends = np.repeat(self.pieces.starts + self.pieces.lengths, self.pieces.lengths)
        ends -= np.arange(len(ends), dtype=np.int32)
        return ends.astype(np.int8)

    def blocks(self, chosen: Bool[np.ndarray, " texts"] | None = None) -> Iterator[Int[np.ndarray, " block"]]:
        """The positions of the chosen texts' tokens, a few voters at a time, so that sorting them is cheap.

        All of a voter's tokens are in one block.
        """
        pieces = self.pieces
        own = np.arange(len(pieces)) if chosen is None else np.flatnonzero(chosen[pieces.owners])
        own = own[np.argsort(self.voters[pieces.owners[own]], kind="stable")]
        voters, tokens_before = self.voters[pieces.owners[own]], _sums_before(pieces.lengths[own])
        first_of_voter = voters.searchsorted(voters)
        block_numbers = tokens_before[first_of_voter] // _BLOCK_TOKENS
        for block in np.split(own, np.flatnonzero(np.diff(block_numbers)) + 1):
            lengths = pieces.lengths[block]
            shifts = pieces.starts[block] - _sums_before(lengths)
            yield np.arange(lengths.sum()) + shifts.repeat(lengths)


def _encode(texts: list[str], vocabulary: Vocabulary) -> Pieces:
    """By the native module where it is built, which needs only a grammar's words."""
    no_entries = np.zeros((0, 1), np.int32), np.zeros(0), np.zeros(0)
    pieces = host_for(Grammar.of(vocabulary, *no_entries)).encode(texts)
    # Its arrays are of C's `long long`, which NumPy does not take for its own 64-bit type.
    starts, lengths, owners = (x.astype(np.int64) for x in (pieces.starts, pieces.lengths, pieces.owners))
    return replace(pieces, starts=starts, lengths=lengths, owners=owners)


def _sums_before(lengths: Int[np.ndarray, " pieces"]) -> Int[np.ndarray, " pieces"]:
    return lengths.cumsum() - lengths


def class_weights(
    targets: Float[np.ndarray, " texts"], weights: Float[np.ndarray, " texts"], max_imbalance: float
) -> Float[np.ndarray, " texts"]:
    """Factors that weigh the rarer class up, until the other is at most `max_imbalance` times as heavy."""
    factors = np.ones(len(targets), np.float32)
    rare, common = sorted((targets < 0.5, targets > 0.5), key=lambda side: weights[side].sum())
    if weights[rare].any():
        factors[rare] = max(1.0, weights[common].sum() / weights[rare].sum() / max_imbalance)
    return factors
