"""The paper's way to combination rules: generalising dictionary fragments (Algorithms 4 to 6)."""

import itertools
from collections.abc import Iterator

import numpy as np
from jaxtyping import Float, Int
from scipy.optimize import least_squares
from scipy.special import expit

from jaxparse.grammar.grammar import numbered
from jaxparse.grammar.rules import LABELS, Pattern, Rule
from jaxparse.grammar.trie import Trie
from jaxparse.learn.settings import Recipe, RuleSettings
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.counts import (
    Counts,
    Fragments,
    count,
    count_floors,
    only_stop_words,
)
from jaxparse.trees.nodes import RULE_KINDS

# Each of a rule's prefix, middle and suffix has at most this many tokens.
MAX_TRIGGER_LENGTH = 2
_NEGATION, _STRENGTHEN, _WEAKEN, _CONTRAST, _NO_KIND = range(5)


def mine_grammar(
    corpus: Corpus, fragments: Fragments, recipe: Recipe
) -> tuple[list[Rule], Counts, Int[np.ndarray, " tokens"] | None]:
    """Algorithm 6. Returns the rules, their dictionary's counts, and the cover under which it was counted."""
    floors = count_floors(fragments.trie, recipe.dictionary)
    meaningful = ~only_stop_words(corpus, fragments)
    covered = None
    for iteration in range(1, recipe.rules.iterations + 1):
        counts = count(corpus, fragments, corpus.counted, covered)
        is_entry = meaningful & (counts.total >= floors)
        p_positive = np.where(is_entry, (counts.positive + 1) / (counts.total + 2), 0.5)
        rules = mine_rules(corpus.vocabulary.entries, fragments.trie, p_positive, recipe.rules)
        if iteration < recipe.rules.iterations:
            covered = negated(corpus, fragments, rules, p_positive, recipe.rules.polar_probability)
    return rules, counts, covered


def mine_rules(
    words: list[str], trie: Trie, p_positive: Float[np.ndarray, " nodes"], settings: RuleSettings
) -> list[Rule]:
    """Algorithm 4, and Algorithm 5 for each rule kept. `p_positive` is one half where there is no entry."""
    found = list(_instances(trie, p_positive, settings))
    if not sum(len(keys) for keys, _ in found):
        return []
    keys, values = (np.concatenate(parts) for parts in zip(*found, strict=True))
    order = np.lexsort(keys[:, 3::-1].T)
    keys, values = keys[order], values[order]
    is_first = np.diff(keys[:, :4], axis=0, prepend=-1).any(axis=1)
    firsts = np.flatnonzero(is_first)
    by_kind = np.bincount((np.cumsum(is_first) - 1) * 5 + keys[:, 4], minlength=5 * len(firsts)).reshape(
        -1, 5
    )
    typed, total = by_kind[:, :_NO_KIND], by_kind.sum(axis=1)
    # A rule's share is of all readings of its right side. Among its own, every "N -> the P" is a negation.
    right_sides = np.diff(keys[firsts, :4] // [1, 1, 1, 2], axis=0, prepend=-1).any(axis=1).cumsum()
    readings = np.bincount(right_sides, total)[right_sides]
    kept = (typed.sum(axis=1) > settings.min_occurrences) & (
        typed.max(axis=1) > settings.min_agreement * readings
    )

    rules: list[Rule] = []
    patterns: set[Pattern] = set()
    # The kinds take turns, because a fragment has many more readings as a contrast than as anything else.
    commonest = sorted(np.flatnonzero(kept), key=lambda number: -total[number])
    kinds = [[n for n in commonest if typed[n].argmax() == kind] for kind in range(_NO_KIND)]
    for number in (n for turn in itertools.zip_longest(*kinds) for n in turn if n is not None):
        *parts, variant, _ = keys[firsts[number]].tolist()
        pattern = Pattern(*(tuple(words[word] for word in trie.sequences[part] if word) for part in parts))
        if pattern in patterns or len(patterns) < settings.max_patterns:
            patterns.add(pattern)
            slots = (LABELS[variant // 4] if pattern.middle else "") + LABELS[variant // 2 % 2]
            examples = values[firsts[number] : firsts[number] + total[number]]
            coefficients = fit_polarity_model(examples[:, 2 - len(slots) : 2], examples[:, 2])
            rules.append(
                Rule(LABELS[variant % 2], pattern, slots, RULE_KINDS[typed[number].argmax()], coefficients)
            )
    return rules


def fit_polarity_model(
    fillers: Float[np.ndarray, "examples slots"], wholes: Float[np.ndarray, " examples"]
) -> tuple[float, ...]:
    """The least squares of Algorithm 5, solved directly instead of by stochastic descent."""
    inputs = np.column_stack([np.ones(len(wholes)), fillers])
    fit = least_squares(lambda coefficients: expit(inputs @ coefficients) - wholes, np.zeros(inputs.shape[1]))
    return tuple(fit.x.tolist())


def negated(
    corpus: Corpus,
    fragments: Fragments,
    rules: list[Rule],
    p_positive: Float[np.ndarray, " nodes"],
    polar: float,
) -> Int[np.ndarray, " tokens"]:
    """How many tokens from each one on are in a fragment that fills a negation rule's slot."""
    nodes, positions = fragments.ngrams, np.arange(len(fragments.ngrams))
    reach = np.zeros(len(nodes), np.int64)
    for rule in (rule for rule in rules if rule.kind == "negation"):
        prefix, _, suffix = fragments.trie.find(numbered(corpus.vocabulary, rule.pattern))
        before, after = len(rule.pattern.prefix), len(rule.pattern.suffix)
        # A rule is found by its prefix, or if it has none by its suffix.
        found = np.flatnonzero(nodes[:, (before or after) - 1] == (prefix if before else suffix))
        for length in range(1, fragments.trie.depth + 1):
            at = found if before else found[found >= length] - length
            at = at[corpus.room[at] >= before + length + after] + before
            if after:
                at = at[nodes[at + length, after - 1] == suffix]
            filler = p_positive[nodes[at, length - 1]]
            at = at[(filler if rule.slots == "P" else 1 - filler) > polar]
            reach[at] = np.maximum(reach[at], at + length)
    return np.maximum.accumulate(reach) - positions


def _instances(
    trie: Trie, p_positive: Float[np.ndarray, " nodes"], settings: RuleSettings
) -> Iterator[tuple[Int[np.ndarray, "instances 5"], Float[np.ndarray, "instances 3"]]]:
    """Each way to read a fragment as a rule around one or two polar fragments.

    Yields rows of (prefix, middle, suffix, variant, kind), and of the probabilities of their own labels that
    the first filler, the last filler and the whole have.
    """
    is_positive, strengths = p_positive > 0.5, np.maximum(p_positive, 1 - p_positive)
    for length in range(2, trie.depth + 1):
        wholes = np.flatnonzero((trie.lengths == length) & (strengths > 0.5))
        part = {
            (i, j): trie.find(trie.sequences[wholes, i:j]) if i < j else np.zeros_like(wholes)
            for i, j in itertools.combinations_with_replacement(range(length + 1), 2)
        }
        one_slot = [(i, i, i, j) for i, j in itertools.combinations(range(length + 1), 2) if j - i < length]
        for i, j, k, m in [*one_slot, *itertools.combinations(range(length + 1), 4)]:
            if max(i, k - j, length - m) > MAX_TRIGGER_LENGTH:
                continue
            first, last = part[i, j], part[k, m]
            usable = strengths[last] > settings.polar_probability
            if i < j:
                usable &= (strengths[first] > settings.polar_probability) & (
                    is_positive[first] != is_positive[last]
                )
                kinds = np.full(len(wholes), _CONTRAST)
            else:
                change = strengths[wholes] - strengths[last]
                tests = [
                    is_positive[wholes] != is_positive[last],
                    change > settings.min_change,
                    change < -settings.min_change,
                ]
                kinds = np.select(tests, [_NEGATION, _STRENGTHEN, _WEAKEN], _NO_KIND)
            variants = 4 * is_positive[first] + 2 * is_positive[last] + is_positive[wholes]
            keys = np.column_stack([part[0, i], part[j, k], part[m, length], variants, kinds])
            yield keys[usable].astype(np.int32), strengths[np.column_stack([first, last, wholes])[usable]]
