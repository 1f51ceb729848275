"""From a skeleton and its trained parameters to a grammar."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from jaxtyping import Float, Int

from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import Weights
from jaxparse.tasks.sentiment.starts.counted.corpus import Corpus
from jaxparse.tasks.sentiment.starts.counted.parameters import Parameters, dictionary, rule_weights
from jaxparse.tasks.sentiment.fitting.settings import Recipe
from jaxparse.tasks.sentiment.starts.counted.skeleton import Skeleton
from jaxparse.tasks.sentiment.fitting.usage import describe_rules

SURVEYED_TEXTS = 50_000


def current_grammar(
    skeleton: Skeleton, facts: Float[np.ndarray, "nodes 4"], parameters: Parameters, recipe: Recipe
) -> Grammar:
    is_entry, logits, scores = dictionary(skeleton, facts, parameters, recipe)
    grammar = with_rule_weights(
        skeleton.grammar,
        rule_weights(skeleton.tensors, parameters.shared, np.float32(recipe.rules.max_conceded)),
    )
    return replace(grammar, is_entry=is_entry, logits=logits, scores=scores)


def with_rule_weights(grammar: Grammar, weights: Weights) -> Grammar:
    """The inverse of `compile_grammar`, for the rules."""
    rules = []
    for rule, place in zip(grammar.rules, grammar.rule_places, strict=True):
        constant, *slopes = weights.rule_coefficients[place].tolist()
        coefficients = (constant, *slopes[-len(rule.slots) :])
        rules.append(replace(rule, coefficients=coefficients, score=float(weights.rule_scores[place])))
    scopes = dict(zip(grammar.patterns, map(tuple, weights.scope_scores.tolist()), strict=False))
    return replace(grammar, rules=tuple(rules), scopes=scopes)


def final_grammar(
    skeleton: Skeleton, parameters: Parameters, recipe: Recipe, texts: Sequence[str]
) -> Grammar:
    """With the held-out texts counted, the rules described on `texts`, and whatever is unused left out."""
    grammar = current_grammar(skeleton, skeleton.final_facts, parameters, recipe)
    surveyed = [texts[text] for text in _survey(skeleton.corpus, recipe.seed).tolist()]
    described = describe_rules(grammar, surveyed, rename=recipe.rules.method == "predictive")
    rules = [rule for rule in described if rule.support >= recipe.rules.min_support]
    entries = np.flatnonzero(grammar.is_entry)
    return Grammar.of(
        grammar.vocabulary,
        grammar.trie.sequences[entries],
        grammar.logits[entries],
        grammar.scores[entries],
        rules,
        scopes={rule.pattern: grammar.scopes[rule.pattern] for rule in rules},
        decoding=grammar.decoding,
    )


def _survey(corpus: Corpus, seed: int) -> Int[np.ndarray, " surveyed"]:
    """The longest text of each group, or of a sample of groups."""
    sizes = np.bincount(corpus.pieces.owners, corpus.pieces.lengths, len(corpus.groups))
    order = np.argsort(-sizes, kind="stable")
    longest = order[np.unique(corpus.groups[order], return_index=True)[1]]
    return np.sort(np.random.RandomState(seed).permutation(longest)[:SURVEYED_TEXTS])
