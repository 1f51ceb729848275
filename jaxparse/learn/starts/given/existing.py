"""An existing grammar as the origin of a fit. Its numbers are both where the fit begins and its prior."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxparse.grammar.editing import with_phrases, with_words
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.vectors import BARRED
from jaxparse.languages import word_list
from jaxparse.learn.starts.given.start import Origin, rule_table, starting_values
from jaxparse.learn.tree_loss import NUMBERS, Nodes
from jaxparse.store.word_vectors import word_vectors
from jaxparse.text import markers
from jaxparse.text.pieces import Encoder
from jaxparse.text.vocabulary import Vocabulary

# A rule's number may move by this share of its size, so it keeps its sign, and the rule its kind.
_REACH = 0.5
# The constant of a rule's subjectivity may move by this much more.
_SUBJECTIVITY_REACH = 1.5
_FEWEST_PAIRS = 2
# The penalty for each use of a pair's own change. Without it, "surged today" takes from "surged".
_PAIR_COST = 0.12
# That for a word's. Without it, the words around "surged" take a part of its opinion.
_WORD_COST = 0.008
# How many principal components of each kind of word vector are features, and the size of the second kind.
_COMPONENTS, _MEANING_COMPONENTS, _MEANING_SCALE = 32, 96, 0.8


def existing_origin(
    grammar: Grammar,
    may_change: Bool[np.ndarray, "nodes 3"],
    features: Float[np.ndarray, "nodes features"],
    is_pair: Bool[np.ndarray, " nodes"] | None = None,
) -> Origin:
    """The origin in which the logits, subjectivities and denials in `may_change` are free."""
    size, limits = len(grammar.trie), np.where(may_change, np.float32(np.inf), np.float32(0))
    limits[[0, *grammar.overridden]] = 0
    zeros, never = np.zeros(size, np.float32), np.zeros(size, bool)
    blank = np.zeros_like(limits)
    nodes = Nodes(starting_values(grammar), blank, -limits, limits, features, zeros, blank > 0, zeros)
    reaches = _REACH * abs(np.array([rule.numbers for rule in grammar.rules]).reshape(-1, 7))
    reaches[:, 3] += _SUBJECTIVITY_REACH
    rules = rule_table(grammar, reaches, {rule.pattern: rule.kind for rule in grammar.rules})
    return Origin(grammar, nodes, rules, never if is_pair is None else is_pair, inherits=True)


def widened_origin(grammar: Grammar, texts: Sequence[str]) -> Origin:
    """The origin that has the words of `texts` too, and their repeated pairs of words as candidates.

    Names and words for groups of people stay as they are. Punctuation gains no polarity.
    """
    language = grammar.vocabulary.language
    grammar = with_words(grammar, Vocabulary.of(texts, language=language).entries)
    muted = _numbers(grammar, [markers.NAME, markers.ASIDE, *word_list(language.code, "groups", "people")])
    marks = _numbers(grammar, language.punctuation)
    rule_words = _numbers(grammar, language.negators | language.contrasts)
    pairs = _repeated_pairs(grammar, texts, np.concatenate([[0], muted, marks, rule_words]))
    # "is down" would take half of what "down" should learn.
    pairs = pairs[~np.isin(pairs[:, 0], _numbers(grammar, language.stop_words))]
    grammar = _with_candidates(grammar, pairs)
    is_pair = np.isin(np.arange(len(grammar.trie)), grammar.trie.find(pairs))

    is_word = grammar.trie.lengths == 1
    may_change = np.repeat((is_word | is_pair | grammar.is_entry)[:, None], NUMBERS, axis=1)
    may_change[muted], may_change[marks, 0] = False, False
    may_change[:, 1] &= grammar.subjectivity is not None
    may_change[:, 2] = False
    if grammar.denials is not None:
        may_change[: len(grammar.denials), 2] = grammar.denials != 0
    origin = existing_origin(grammar, may_change, _features(grammar), is_pair)
    costs = np.where(is_pair, _PAIR_COST, _WORD_COST).astype(np.float32)
    return origin._replace(nodes=origin.nodes._replace(cost=costs))


def _with_candidates(grammar: Grammar, pairs: Int[np.ndarray, "pairs 2"]) -> Grammar:
    """The grammar whose trie has a node for each pair, which is no entry.

    More nodes, which nothing uses, round the trie's size up, so that runs share compiled code.
    """
    unit = 1 << max(len(grammar.vocabulary).bit_length() - 2, 0)
    missing = -(len(grammar.trie) + len(pairs)) % unit
    firsts = np.concatenate([grammar.trie.parents, pairs[:, 0]])
    begin_nothing = np.setdiff1d(np.arange(1, len(grammar.vocabulary)), firsts)
    padding = [(first, second + 1) for first in begin_nothing[-1:] for second in range(missing)]
    nodes = np.concatenate([pairs, np.array(padding, np.int32).reshape(-1, 2)])
    grammar = with_phrases(grammar, nodes, np.zeros((len(nodes), 3)))
    is_new = np.isin(np.arange(len(grammar.trie)), grammar.trie.find(nodes))
    return replace(grammar, is_entry=grammar.is_entry & ~is_new)


def _numbers(grammar: Grammar, words: Sequence[str] | frozenset[str]) -> Int[np.ndarray, " known"]:
    return np.array([grammar.vocabulary.numbers[x] for x in words if x in grammar.vocabulary], int)


def _repeated_pairs(
    grammar: Grammar, texts: Sequence[str], barred: Int[np.ndarray, " barred"]
) -> Int[np.ndarray, "pairs 2"]:
    """Pairs that several texts have, that are no entry or rule word yet, and that hold nothing `barred`."""
    pieces, words = Encoder(grammar.vocabulary).encode(texts), len(grammar.vocabulary)
    owners, tokens = pieces.owners.repeat(pieces.lengths), pieces.tokens.astype(np.int64)
    is_open = ~np.isin(tokens, barred)
    at = np.flatnonzero(is_open[:-1] & is_open[1:] & (owners[:-1] == owners[1:]))
    once_a_text = np.unique((tokens[at] * words + tokens[at + 1]) * len(texts) + owners[at]) // len(texts)
    keys, counts = np.unique(once_a_text, return_counts=True)
    pairs = np.column_stack(np.divmod(keys[counts >= _FEWEST_PAIRS], words)).astype(np.int32)
    return pairs[grammar.trie.find(pairs) == 0]


def _features(grammar: Grammar) -> Float[np.ndarray, "nodes features"]:
    """What makes words alike, so that a label teaches similar words too."""
    features = _of_own_vectors(grammar)
    if grammar.vocabulary.language.code == "en":
        features = np.hstack([features, _of_meanings(grammar)])
    return features


def _of_own_vectors(grammar: Grammar) -> Float[np.ndarray, "nodes features"]:
    """From the open dictionary, which knows how a common word behaves in an opinion."""
    features = np.zeros((len(grammar.trie), _COMPONENTS if grammar.phrases else 1), np.float32)
    if grammar.phrases:
        at = np.flatnonzero(grammar.phrases.has_vector(len(grammar.vocabulary)))
        vectors = grammar.phrases.real()[0][at].reshape(len(at), -1)
        vectors[vectors == BARRED] = 0
        components = _principal_components(vectors, _COMPONENTS)
        features[at] = components / (components.std(axis=0) + 1e-6)
    return features


def _of_meanings(grammar: Grammar) -> Float[np.ndarray, "nodes features"]:
    """From the bundled English word vectors, which know what any word is about, even a new one."""
    features = np.zeros((len(grammar.trie), _MEANING_COMPONENTS), np.float32)
    vectors = word_vectors(grammar.vocabulary.entries)
    # Entry 0 stands for every unknown word.
    at = 1 + np.flatnonzero(vectors[1:].any(axis=1))
    if len(at):
        components = _principal_components(vectors[at], _MEANING_COMPONENTS)
        features[at] = _MEANING_SCALE * components / (components.std() + 1e-6)
    return features


def _principal_components(
    vectors: Float[np.ndarray, "words width"], count: int
) -> Float[np.ndarray, "words count"]:
    centred = vectors - vectors.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, -count:]
