"""Finding the frequent fragments, counting them in each class (the paper's Algorithm 3)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.grammar.trie import Trie, child
from jaxparse.learn.settings import DictionarySettings
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.vocabulary import STEM_LENGTHS, stem

NO_VOTE = -1.0

# Counts are read twice: trusting rare fragments, and doubting them. Learned scales mix the two.
SMOOTHINGS = (1.0, 8.0)
FEATURES = len(SMOOTHINGS) + 1

# Columns of a node's facts. A node is an entry if its total reaches its floor.
POSITIVE, TOTAL, FLOOR, OCCURRENCES = range(4)


@dataclass(frozen=True)
class Fragments:
    """The frequent token sequences of a corpus, and where they occur.

    Attributes:
        ngrams: From each token, the trie node of the next 1, 2, ... tokens. 0 if they are not frequent.
        stems: The stems of each word of the vocabulary.
    """

    trie: Trie
    ngrams: Int[np.ndarray, "tokens depth"]
    stems: Int[np.ndarray, "words stems"]

    @property
    def columns(self) -> int:
        """How many nodes `nodes_at` gives for each token."""
        return self.ngrams.shape[1] + self.stems.shape[1]

    def nodes_at(self, positions: Int[np.ndarray, "*places"]) -> Int[np.ndarray, "*places columns"]:
        """Each token's `ngrams`, and then its stems. A position beyond the last token stands for the last."""
        ngrams = self.ngrams.take(positions, axis=0, mode="clip")
        return np.concatenate([ngrams, self.stems.take(ngrams[..., 0], axis=0)], axis=-1)

    @cached_property
    def suffixes(self) -> Int[np.ndarray, " nodes"]:
        """Each node without its first token. Every part of a frequent sequence is frequent too."""
        trie = self.trie
        suffixes = np.where(trie.lengths == 2, trie.lasts, 0)
        for length in range(3, trie.depth + 1):
            level = np.flatnonzero(trie.lengths == length)
            suffixes[level] = child(trie.table, suffixes[trie.parents[level]], trie.lasts[level])
        return suffixes

    def containing(self, marked: Bool[np.ndarray, " nodes"]) -> Bool[np.ndarray, " nodes"]:
        """Which nodes are marked, or have a marked one inside them."""
        for _ in range(1, self.trie.depth):
            marked = marked | marked[self.trie.parents] | marked[self.suffixes]
        return marked


@dataclass(frozen=True)
class Counts:
    """How many voters hold each node, and how positive they are.

    Attributes:
        shares: For each of `Fragments.nodes_at`, what its own voter added to `positive`, or `NO_VOTE`.
    """

    positive: Float[np.ndarray, " nodes"]
    total: Float[np.ndarray, " nodes"]
    shares: Float[np.ndarray, "tokens columns"]


def find_fragments(corpus: Corpus, settings: DictionarySettings) -> Fragments:
    """Apriori: a sequence is tried only where both its parts that are one token shorter are frequent."""
    tokens, words = corpus.pieces.tokens, len(corpus.vocabulary)
    known, lengths = corpus.vocabulary.numbers, STEM_LENGTHS if settings.stems else ()
    stems = np.array([[known.get(stem(word, n) or "", 0) for n in lengths] for word in known], np.int32)
    parents, lasts = [np.zeros(words, np.int64)], [np.arange(words)]
    ngrams = np.zeros((len(tokens), settings.max_length), np.int32)
    ngrams[:, 0] = tokens
    for length in range(2, settings.max_length + 1):
        keys = _extend(corpus, ngrams, length, settings.min_count, sum(map(len, parents)))
        if not len(keys):
            ngrams = ngrams[:, : length - 1].copy()
            break
        parents.append(keys // words)
        lasts.append(keys % words)
    trie = Trie(np.concatenate(parents).astype(np.int32), np.concatenate(lasts).astype(np.int32))
    return Fragments(trie, ngrams, stems)


def _extend(
    corpus: Corpus, ngrams: Int[np.ndarray, "tokens depth"], length: int, min_count: int, first: int
) -> Int[np.ndarray, " frequent"]:
    """Fills the column for `length` with nodes numbered from `first`, and returns their sorted keys.

    A key is the parent's node times the number of words, plus the last word.
    """
    words, voters = len(corpus.vocabulary), corpus.voters.max() + 1
    shorter, column = ngrams[:, length - 2], ngrams[:, length - 1]
    tried, votes = [], []
    for block in corpus.blocks():
        at = block[corpus.room[block] >= length]
        at = at[(shorter[at] > 0) & (shorter[at + 1] > 0)]
        last_words = ngrams[at + length - 1, 0]
        keys, numbers = np.unique(shorter[at].astype(np.int64) * words + last_words, return_inverse=True)
        ballots = np.sort(numbers * voters + corpus.voters[corpus.owners[at]])
        holders = np.bincount(_distinct(ballots) // voters)
        # Until every block is seen, the column holds places among the block's own keys.
        column[at] = numbers + 1
        tried.append(keys)
        votes.append(keys.repeat(np.minimum(holders, min_count)))

    # Among sorted votes, a key is frequent if it also stands `min_count - 1` places earlier.
    every = np.concatenate(votes)
    del votes
    every.sort()
    later = every[min_count - 1 :]
    frequent = _distinct(later[later == every[: len(later)]])

    padded = np.append(frequent, -1)
    for block, keys in zip(corpus.blocks(), tried, strict=True):
        places = frequent.searchsorted(keys)
        nodes_of_keys = np.where(padded[places] == keys, first + places, 0)
        column[block] = np.append(0, nodes_of_keys)[column[block]]
    return frequent


def _distinct(rising: Int[np.ndarray, " values"]) -> Int[np.ndarray, " distinct"]:
    return rising[np.diff(rising, prepend=-1) > 0]


def count(
    corpus: Corpus,
    fragments: Fragments,
    counted: Bool[np.ndarray, " texts"],
    covered: Int[np.ndarray, " tokens"] | None = None,
) -> Counts:
    """A voter adds 1 to each node that it holds, shared between the classes as its texts' targets are.

    Args:
        covered: Occurrences from each token that are no longer than this are left out.
    """
    shares = np.full((len(fragments.ngrams), fragments.columns), NO_VOTE, np.float16)
    return Counts(*_tally(corpus, fragments, counted, covered, shares), shares)


def count_with_held_out(
    corpus: Corpus, fragments: Fragments, counts: Counts, covered: Int[np.ndarray, " tokens"] | None = None
) -> tuple[Float[np.ndarray, " nodes"], Float[np.ndarray, " nodes"]]:
    """`positive` and `total` over all the texts, given the `counts` of those that are not held out."""
    held = ~corpus.counted
    # A voter with texts on both sides would be counted twice.
    if np.isin(corpus.voters[held], corpus.voters[~held]).any():
        return _tally(corpus, fragments, np.ones_like(held), covered)
    positive, total = _tally(corpus, fragments, held, covered)
    return counts.positive + positive, counts.total + total


def _tally(
    corpus: Corpus,
    fragments: Fragments,
    counted: Bool[np.ndarray, " texts"],
    covered: Int[np.ndarray, " tokens"] | None,
    shares: Float[np.ndarray, "tokens columns"] | None = None,
) -> tuple[Float[np.ndarray, " nodes"], Float[np.ndarray, " nodes"]]:
    """`positive` and `total`. It writes each vote into `shares`, if that is given."""
    voters = corpus.voters.max() + 1
    positive, total = np.zeros((2, len(fragments.trie)))
    for block in corpus.blocks(counted):
        texts = corpus.owners[block]
        voter, target = corpus.voters[texts], corpus.targets[texts]
        own_shares = np.full((len(block), fragments.columns), NO_VOTE, np.float16)
        for column, nodes in enumerate(fragments.nodes_at(block).T):
            length = column + 1 if column < fragments.trie.depth else 1
            at = np.flatnonzero((nodes > 0) if covered is None else (nodes > 0) & (covered[block] < length))
            # A voter has one vote on a node, which is the mean target of its occurrences.
            votes, numbers = np.unique(nodes[at].astype(np.int64) * voters + voter[at], return_inverse=True)
            share = (np.bincount(numbers, target[at]) / np.bincount(numbers)).astype(np.float16)
            own_shares[at, column] = share[numbers]
            np.add.at(positive, voted := votes // voters, share.astype(float))
            np.add.at(total, voted, 1.0)
        if shares is not None:
            shares[block] = own_shares
    return positive.astype(np.float32), total.astype(np.float32)


def count_features(
    facts: Float[Any, "*nodes columns"], shares: Float[Any, "*#nodes"], prior: Float[Any, ""]
) -> tuple[Any, Float[Any, "*nodes features"]]:
    """Whether each node is an entry once the vote in `shares` is taken back, and its features.

    These are its smoothed log-odds less those of the prior, and then the prior's. With an even prior the
    first is the paper's Equation 26. It takes NumPy or JAX arrays.
    """
    xp = facts.__array_namespace__()
    total = facts[..., TOTAL] - (shares >= 0)
    positive = facts[..., POSITIVE] - xp.maximum(shares, 0)
    bias = xp.log(prior / (1 - prior))
    ratios = [
        xp.log((positive + 2 * smoothing * prior) / (total - positive + 2 * smoothing * (1 - prior))) - bias
        for smoothing in SMOOTHINGS
    ]
    return total >= facts[..., FLOOR], xp.stack([*ratios, xp.where(total > 0, bias, np.float32(0))], axis=-1)


def count_floors(trie: Trie, settings: DictionarySettings) -> Float[np.ndarray, " nodes"]:
    """The count that each node needs to be an entry."""
    return np.where(trie.lengths > 1, settings.min_count, settings.min_word_count).astype(np.float32)


def only_stop_words(corpus: Corpus, fragments: Fragments) -> Bool[np.ndarray, " nodes"]:
    """Which nodes are made of stop words and punctuation alone."""
    plain = DEFAULT_LANGUAGE.stop_words | DEFAULT_LANGUAGE.punctuation
    marked = np.zeros(len(fragments.trie), bool)
    marked[1 : len(corpus.vocabulary)] = [word not in plain for word in corpus.vocabulary.entries[1:]]
    return ~fragments.containing(marked)
