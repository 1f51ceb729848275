"""From a skeleton and its trained parameters to a grammar."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from jaxtyping import Float, Int

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import with_weights
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.parameters import dictionary, rule_weights
from jaxparse.learn.starts.counted.skeleton import Skeleton
from jaxparse.learn.step import Parameters
from jaxparse.learn.usage import describe_rules

SURVEYED_TEXTS = 50_000


def current_grammar(
    skeleton: Skeleton, facts: Float[np.ndarray, "nodes 4"], parameters: Parameters, recipe: Recipe
) -> Grammar:
    is_entry, logits, scores = dictionary(skeleton, facts, parameters, recipe)
    grammar = with_weights(
        skeleton.grammar,
        rule_weights(skeleton.tensors, parameters.shared, np.float32(recipe.rules.max_conceded)),
    )
    return replace(grammar, is_entry=is_entry, logits=logits, scores=scores)


def final_grammar(grammar: Grammar, corpus: Corpus, recipe: Recipe, texts: Sequence[str]) -> Grammar:
    """With the rules described on `texts`, and whatever is unused left out."""
    surveyed = [texts[text] for text in _survey(corpus, recipe.seed).tolist()]
    described = describe_rules(grammar, surveyed, rename=recipe.rules.method == "predictive")
    rules = [rule for rule in described if rule.support >= recipe.rules.min_support]
    entries = np.flatnonzero(grammar.is_entry)
    return grammar.with_entries(
        grammar.vocabulary, grammar.trie.sequences[entries], grammar.entry_values[entries], rules
    )


def _survey(corpus: Corpus, seed: int) -> Int[np.ndarray, " surveyed"]:
    """The longest text of each group, or of a sample of groups."""
    sizes = np.bincount(corpus.pieces.owners, corpus.pieces.lengths, len(corpus.groups))
    order = np.argsort(-sizes, kind="stable")
    longest = order[np.unique(corpus.groups[order], return_index=True)[1]]
    return np.sort(np.random.RandomState(seed).permutation(longest)[:SURVEYED_TEXTS])
