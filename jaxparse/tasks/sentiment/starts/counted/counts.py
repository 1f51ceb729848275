"""Finding the frequent fragments, and counting them in each class (the paper's Algorithm 3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.grammar.trie import Trie, child
from jaxparse.tasks.sentiment.fitting.settings import DictionarySettings
from jaxparse.tasks.sentiment.starts.counted.corpus import Corpus
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.vocabulary import STEM_LENGTHS, stem

NO_VOTE = -1.0


@dataclass(frozen=True)
class Fragments:
    """The frequent token sequences of a corpus, and where they occur.

    Attributes:
        nodes: From each token: the trie node of the next 1, 2, ... tokens, and then of each of its stems.
        stems: The stems of each word of the vocabulary.
    """

    trie: Trie
    nodes: Int[np.ndarray, "tokens columns"]
    stems: Int[np.ndarray, "words stems"]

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
        shares: For each of `Fragments.nodes`, what its own voter added to `positive`, or `NO_VOTE`.
    """

    positive: Float[np.ndarray, " nodes"]
    total: Float[np.ndarray, " nodes"]
    shares: Float[np.ndarray, "tokens columns"]


def find_fragments(corpus: Corpus, settings: DictionarySettings) -> Fragments:
    """Apriori: a sequence is tried only where both its parts that are one token shorter are frequent."""
    tokens, words = corpus.pieces.tokens, len(corpus.vocabulary)
    voters = corpus.voters.max() + 1
    parents, lasts, columns = [np.zeros(words, np.int64)], [np.arange(words)], [tokens]
    for length in range(2, settings.max_length + 1):
        shorter = columns[-1]
        at = np.flatnonzero((shorter[:-1] > 0) & (shorter[1:] > 0) & (corpus.room[:-1] >= length))
        keys, numbers = np.unique(shorter[at].astype(np.int64) * words + tokens[at + length - 1], False, True)
        votes = np.sort(numbers * voters + corpus.voters[corpus.owners[at]])
        distinct = votes[np.diff(votes, prepend=-1) > 0] // voters
        frequent = np.bincount(distinct, minlength=len(keys)) >= settings.min_count
        if not frequent.any():
            break
        columns.append(np.zeros(len(tokens), np.int32))
        columns[-1][at] = np.where(frequent, sum(map(len, parents)) + np.cumsum(frequent) - 1, 0)[numbers]
        parents.append(keys[frequent] // words)
        lasts.append(keys[frequent] % words)

    known, lengths = corpus.vocabulary.numbers, STEM_LENGTHS if settings.stems else ()
    stems = np.array([[known.get(stem(word, n) or "", 0) for n in lengths] for word in known], np.int32)
    trie = Trie(np.concatenate(parents).astype(np.int32), np.concatenate(lasts).astype(np.int32))
    return Fragments(trie, np.column_stack([*columns, stems[tokens]]), stems)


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
    size, voters = len(fragments.trie), corpus.voters.max() + 1
    positive, total = np.zeros((2, size), np.float32)
    shares = np.full(fragments.nodes.shape, NO_VOTE, np.float16)
    is_counted = counted[corpus.owners]
    for column, nodes in enumerate(fragments.nodes.T):
        length = column + 1 if column < fragments.trie.depth else 1
        at = np.flatnonzero((nodes > 0) & is_counted & (True if covered is None else covered < length))
        texts = corpus.owners[at]
        votes, numbers = np.unique(nodes[at].astype(np.int64) * voters + corpus.voters[texts], False, True)
        share = (np.bincount(numbers, corpus.targets[texts]) / np.bincount(numbers)).astype(np.float16)
        shares[at, column] = share[numbers]
        positive += np.bincount(votes // voters, share, size)
        total += np.bincount(votes // voters, minlength=size)
    return Counts(positive, total, shares)


def count_floors(trie: Trie, settings: DictionarySettings) -> Float[np.ndarray, " nodes"]:
    """The count that each node needs to be an entry."""
    return np.where(trie.lengths > 1, settings.min_count, settings.min_word_count).astype(np.float32)


def only_stop_words(corpus: Corpus, fragments: Fragments) -> Bool[np.ndarray, " nodes"]:
    """Which nodes are made of stop words and punctuation alone."""
    plain = DEFAULT_LANGUAGE.stop_words | DEFAULT_LANGUAGE.punctuation
    marked = np.zeros(len(fragments.trie), bool)
    marked[1 : len(corpus.vocabulary)] = [word not in plain for word in corpus.vocabulary.entries[1:]]
    return ~fragments.containing(marked)
