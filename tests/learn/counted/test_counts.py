"""Counting and mining against plain loops written from the paper's algorithms."""

import itertools
import random
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit

from jaxparse.apps.registry import load_config
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.learn.starts.counted.corpus import Corpus, class_weights
from jaxparse.learn.starts.counted.counts import count, count_with_held_out, find_fragments
from jaxparse.learn.starts.counted.mining import fit_polarity_model, mine_rules, negated
from jaxparse.text.examples import Examples


def prepare(examples, **settings):
    config = load_config(None, {"dictionary": {"stems": False, "max_length": 4, **settings}})
    corpus = Corpus.of(examples, np.ones(len(examples), bool), config)
    fragments = find_fragments(corpus, config.dictionary)
    names = [
        tuple(corpus.vocabulary.entries[word] for word in row if word) for row in fragments.trie.sequences
    ]
    return corpus, fragments, names


def random_examples(seed):
    rng = random.Random(seed)
    texts = [" ".join(rng.choices("uvwx", k=rng.randint(1, 7))) for _ in range(120)]
    return Examples.of(texts, rng.choices([0, 0.25, 1], k=120), rng.choices(range(40), k=120))


@pytest.mark.parametrize("block", [1, 50, 10_000])
@pytest.mark.parametrize("once", [True, False])
def test_counts_equal_a_plain_count(once, block, monkeypatch):
    monkeypatch.setattr(f"{Corpus.__module__}._BLOCK_TOKENS", block)
    examples = random_examples(0)
    corpus, fragments, names = prepare(examples, min_count=3, once_a_sentence=once)
    votes = defaultdict(lambda: defaultdict(list))
    for number, text in enumerate(examples.texts):
        for i, j in itertools.combinations(range(len(text.split()) + 1), 2):
            votes[tuple(text.split()[i:j])][examples.groups[number] if once else number].append(
                examples.targets[number]
            )
    frequent = {name: voters for name, voters in votes.items() if len(name) <= 4 and len(voters) >= 3}
    counts = count(corpus, fragments, corpus.counted)
    assert set(names[1:]) == set(frequent)
    for node, name in enumerate(names[1:], 1):
        assert counts.total[node] == len(frequent[name])
        assert counts.positive[node] == pytest.approx(sum(map(np.mean, frequent[name].values())), abs=0.01)


@pytest.mark.parametrize("held", ["nothing", "whole groups", "parts of groups"])
def test_adding_the_held_out_texts_equals_counting_everything(held):
    corpus, fragments, _ = prepare(random_examples(2))
    whole = count(corpus, fragments, corpus.counted)
    numbers = {"nothing": corpus.groups + 5, "whole groups": corpus.groups, "parts of groups": np.arange(120)}
    corpus = replace(corpus, counted=numbers[held] >= 5)
    found = count_with_held_out(corpus, fragments, count(corpus, fragments, corpus.counted))
    np.testing.assert_allclose(found, [whole.positive, whole.total], rtol=1e-6)


def test_taking_a_vote_back_equals_counting_without_the_sentence():
    corpus, fragments, _ = prepare(random_examples(1))
    counts = count(corpus, fragments, corpus.counted)
    for group in range(5):
        without = count(corpus, fragments, corpus.groups != group)
        every = fragments.nodes_at(np.arange(len(corpus.owners)))
        at = (corpus.groups[corpus.owners] == group)[:, None] & (every > 0)
        nodes = every[at]
        np.testing.assert_array_equal(counts.total[nodes] - 1, without.total[nodes])
        np.testing.assert_allclose(
            counts.positive[nodes] - counts.shares[at], without.positive[nodes], atol=1e-4
        )


def test_what_a_negation_rule_covers_is_not_counted():
    examples = Examples.of(["not very good here", "very good", "not bad"], [0, 1, 1])
    corpus, fragments, names = prepare(examples, min_count=1)
    p_positive = np.array(
        [{("good",): 0.9, ("very", "good"): 0.9, ("bad",): 0.1}.get(name, 0.5) for name in names]
    )
    rules = [Rule("N", Pattern(("not",)), "P", "negation", (0, 1))]
    counts = count(corpus, fragments, corpus.counted, negated(corpus, fragments, rules, p_positive, 0.7))
    totals = {" ".join(name): total for name, total in zip(names, counts.total, strict=True)}
    assert [totals[name] for name in ("good", "very good", "not very good", "good here", "bad")] == [1] * 5
    assert totals["not"] == 2


@pytest.mark.parametrize("seed", range(3))
def test_mining_equals_algorithm_4(seed):
    corpus, fragments, names = prepare(random_examples(seed), min_count=1)
    p_positive = np.concatenate([[0.5], np.random.default_rng(seed).beta(0.6, 0.6, len(names) - 1)])
    p = dict(zip(names, p_positive, strict=True))
    settings = load_config(
        None, {"rules": {"min_occurrences": 2, "min_agreement": 0.4, "max_patterns": 999}}
    ).rules

    def label(fragment):
        return "P" if p[fragment] > 0.5 else "N"

    def strength(fragment):
        return max(p[fragment], 1 - p[fragment])

    seen = defaultdict(Counter)
    for f in names[1:]:
        for i, j in itertools.combinations(range(len(f) + 1), 2):
            if j - i < len(f) and strength(f[i:j]) > 0.7 and max(i, len(f) - j) <= 2:
                change = strength(f) - strength(f[i:j])
                kind = "strengthen" if change > 0.05 else "weaken" if change < -0.05 else None
                name = " ".join([label(f), "->", *f[:i], label(f[i:j]), *f[j:]])
                seen[name]["negation" if label(f) != label(f[i:j]) else kind] += 1
        for i, j, k, m in itertools.combinations(range(len(f) + 1), 4):
            if min(strength(f[i:j]), strength(f[k:m])) > 0.7 and label(f[i:j]) != label(f[k:m]):
                name = " ".join([label(f), "->", *f[:i], label(f[i:j]), *f[j:k], label(f[k:m]), *f[m:]])
                seen[name]["contrast"] += 1
    expected = {
        (name, kind)
        for name, kinds in seen.items()
        for kind, number in kinds.items()
        if kind
        and kinds.total() - kinds[None] > 2
        and number > 0.4 * sum(seen.get(side + name[1:], Counter()).total() for side in "NP")
    }
    mined = mine_rules(corpus.vocabulary.entries, fragments.trie, p_positive, settings)
    assert {(str(rule), rule.kind) for rule in mined} == expected
    assert len({kind for _, kind in expected}) >= 3


def test_the_polarity_model_recovers_its_coefficients():
    fillers = np.random.default_rng(0).uniform(0.5, 1, (30, 2))
    assert fit_polarity_model(fillers, expit(0.3 + fillers @ [-1, 2])) == pytest.approx(
        (0.3, -1, 2), abs=1e-3
    )


def test_the_rarer_class_is_weighed_up_only_to_the_limit():
    targets = np.array([0] * 2 + [1] * 20 + [0.5])
    assert class_weights(targets, np.ones(23), 2).tolist() == [5] * 2 + [1] * 21
    assert class_weights(targets, np.ones(23), 50).tolist() == [1] * 23
