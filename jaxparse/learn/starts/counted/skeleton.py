"""What is settled before any gradient is taken: the fragments, their counts and the rules."""

from collections.abc import Set
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from jaxtyping import Float, Int

from jaxparse.grammar.grammar import Grammar, numbered
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.grammar.tensors import GrammarTensors, compile_grammar
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.candidates import candidates
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.counts import (
    NO_VOTE,
    Counts,
    Fragments,
    count,
    count_floors,
    count_with_held_out,
    find_fragments,
    only_stop_words,
)
from jaxparse.learn.starts.counted.glue_model import word_logits
from jaxparse.learn.starts.counted.mining import mine_grammar
from jaxparse.learn.starts.counted.selection import (
    Choice,
    named_patterns,
    rules_of,
    scope_weights,
    select_patterns,
    token_gains,
)
from jaxparse.text.language import DEFAULT_LANGUAGE

# More text than this only makes the tests for rules slower.
_SELECTION_TOKENS = 2_500_000


@dataclass(frozen=True)
class Skeleton:
    """A grammar with its first rules and an empty dictionary, and the counts that will fill it.

    Attributes:
        facts: For each node, the columns that `counts.py` names.
        final_facts: The same, with the held-out texts counted too.
        shares: The vote to take back at each occurrence, so that a text does not learn from its own label.
        prior: The share of positive text.
    """

    corpus: Corpus
    fragments: Fragments
    grammar: Grammar
    facts: Float[np.ndarray, "nodes 4"]
    final_facts: Float[np.ndarray, "nodes 4"]
    shares: Float[np.ndarray, "tokens columns"]
    prior: float

    @cached_property
    def tensors(self) -> GrammarTensors:
        return compile_grammar(self.grammar)


def build_skeleton(corpus: Corpus, recipe: Recipe, muted: Set[str] = frozenset()) -> Skeleton:
    """No fragment will hold a word of `muted`."""
    fragments = find_fragments(corpus, recipe.dictionary)
    rules: list[Rule] = []
    scopes: dict[Pattern, tuple[float, ...]] = {}
    covered = None
    if recipe.rules.method == "paper":
        rules, counts, covered = mine_grammar(corpus, fragments, recipe)
    else:
        counts = count(corpus, fragments, corpus.counted, covered)
    words = slice(len(corpus.vocabulary))
    prior = float((counts.positive[words].sum() + 1) / (counts.total[words].sum() + 2))
    if recipe.rules.method == "predictive":
        choices = _choose_patterns(corpus, fragments, counts, prior, recipe)
        rules = [rule for choice in choices for rule in rules_of(choice, recipe.rules.same_sign)]
        scopes = {choice.candidate.pattern: scope_weights(choice.candidate.reach) for choice in choices}

    empty = np.zeros(len(fragments.trie), np.float32)
    scopes = scopes if recipe.training.scope_features else {}
    grammar = Grammar(
        corpus.vocabulary, fragments.trie, empty > 0, empty, empty, tuple(rules), scopes, recipe.decoding
    )
    floors = _floors(corpus, fragments, rules, recipe)
    is_muted = np.zeros(len(empty), bool)
    is_muted[words] = [word in muted for word in corpus.vocabulary.entries]
    floors[fragments.containing(is_muted)] = np.inf
    occurrences = _occurrences(corpus, fragments)
    facts = np.stack([counts.positive, counts.total, floors, occurrences], axis=1, dtype=np.float32)
    final_counts = count_with_held_out(corpus, fragments, counts, covered)
    final = np.stack([*final_counts, floors, occurrences], axis=1, dtype=np.float32)
    if not recipe.dictionary.leave_one_out:
        counts.shares.fill(NO_VOTE)
    prior = prior if recipe.dictionary.additive else 0.5
    return Skeleton(corpus, fragments, grammar, facts, final, counts.shares, prior)


def _occurrences(corpus: Corpus, fragments: Fragments) -> Int[np.ndarray, " nodes"]:
    """How often each node occurs in the texts that have a loss."""
    in_loss = (corpus.weights > 0)[corpus.owners]
    found = np.zeros(len(fragments.trie), np.int64)
    for nodes in fragments.ngrams.T:
        np.add.at(found, nodes[in_loss], 1)
    of_words = found[: len(fragments.stems)].copy()
    # Node 0 has also counted the longer sequences that are rare.
    of_words[0] = np.count_nonzero(fragments.ngrams[in_loss, 0] == 0)
    for stems in fragments.stems.T:
        np.add.at(found, stems, of_words)
    return found


def _choose_patterns(
    corpus: Corpus, fragments: Fragments, counts: Counts, prior: float, recipe: Recipe
) -> list[Choice]:
    """A word that is often negated looks weak under glue. Later rounds estimate it under the rules found."""
    tokens = _selection_tokens(corpus, recipe.seed)
    choices: list[Choice] = []
    for _ in range(recipe.rules.iterations):
        gains = token_gains(choices, len(tokens))
        logits = word_logits(corpus, fragments, counts, prior, tokens, gains, recipe.training.polarity_l2)
        found = candidates(corpus, fragments, tokens, logits, recipe.rules.min_occurrences)
        sums = np.bincount(corpus.owners[tokens], logits, len(corpus.targets))
        choices = select_patterns(corpus, found, sums, float(logits.std()), recipe.rules)
    return choices


def _selection_tokens(corpus: Corpus, seed: int) -> Int[np.ndarray, " chosen"]:
    chosen = corpus.weights > 0
    share = _SELECTION_TOKENS / chosen[corpus.owners].sum()
    if share < 1:
        chosen &= np.random.RandomState(seed).random_sample(len(chosen)) < share
    return np.flatnonzero(chosen[corpus.owners])


def _floors(
    corpus: Corpus, fragments: Fragments, rules: list[Rule], recipe: Recipe
) -> Float[np.ndarray, " nodes"]:
    """The count that makes each node an entry: infinite for those that may not be one."""
    settings, trie = recipe.dictionary, fragments.trie
    floors = count_floors(trie, settings)
    floors[0] = np.inf
    if not settings.stop_word_fragments:
        floors[only_stop_words(corpus, fragments)] = np.inf
    if settings.prune and not settings.stop_word_fragments:
        # A scope ends before a mark, so with an entry for "dull ." no negator could reach "dull".
        marks = np.zeros(len(trie), bool)
        marks[: len(corpus.vocabulary)] = [
            word in DEFAULT_LANGUAGE.punctuation for word in corpus.vocabulary.entries
        ]
        floors[fragments.containing(marks) & (trie.lengths > 1)] = np.inf
    if not settings.trigger_fragments:
        # Otherwise "not good" would be looked up whole, and its tree would explain nothing.
        named = named_patterns(recipe.rules)
        ruling = [
            rule.pattern
            for rule in rules
            if not settings.idioms or rule.kind != "strengthen" or rule.pattern in named
        ]
        triggers = [pattern.prefix or pattern.middle or pattern.suffix for pattern in ruling]
        marked = np.zeros(len(trie), bool)
        marked[trie.find(numbered(corpus.vocabulary, triggers))] = True
        floors[fragments.containing(marked) & (trie.lengths > 1) & ~marked] = np.inf
    return floors
