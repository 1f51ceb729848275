"""Eisner's chart against every assignment of heads."""

from collections import Counter
from functools import cache
from itertools import pairwise, product
from math import comb, log

import jax
import numpy as np
import pytest
from scipy.special import logsumexp

from jaxparse.chart import eisner
from jaxparse.errors import InputError

LENGTHS = np.array([5, 1, 3, 4, 2, 5])


@cache
def all_trees(length):
    def is_under(word, head, heads):
        for _ in range(length + 1):
            if word in (head, -1):
                return word == head
            word = heads[word]
        return False

    return [
        heads
        for heads in product(range(-1, length), repeat=length)
        if heads.count(-1) == 1
        and all(is_under(word, -1, heads) for word in range(length))
        and all(is_under(x, h, heads) for d, h in enumerate(heads) for x in range(min(d, h) + 1, max(d, h)))
    ]


def score_of(heads, arcs, siblings):
    total = sum(arcs[d if h < 0 else h, d] for d, h in enumerate(heads))
    for head in range(len(heads) if siblings is not None else 0):
        for side in (range(head + 1, len(heads)), range(head - 1, -1, -1)):
            total += sum(
                siblings[head, s, d] for s, d in pairwise([head, *(d for d in side if heads[d] == head)])
            )
    return total


def problem(second_order, ties):
    random = np.random.default_rng(ties)
    arcs, siblings = (random.standard_normal((len(LENGTHS), *[6] * axes), np.float32) for axes in (2, 3))
    arcs, siblings = (arcs.round(), siblings.round()) if ties else (arcs, siblings)
    arcs[0, 1, 2] = -np.inf
    siblings = siblings if second_order else None
    scored = [
        {x: score_of(x, arcs[row], siblings[row] if second_order else None) for x in all_trees(length)}
        for row, length in enumerate(LENGTHS)
    ]
    return arcs, siblings, [{x: score for x, score in each.items() if score > -np.inf} for each in scored]


def test_the_enumeration_has_the_published_counts():
    assert [len(all_trees(length)) for length in range(1, 6)] == [1, 2, 7, 30, 143]


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("beam", [1, 9])
def test_the_best_trees(second_order, beam):
    for ties in (0, 1):
        arcs, siblings, scored = problem(second_order, ties)
        found = eisner.best_trees(arcs, LENGTHS, siblings, beam)
        for length, truth, scores, heads in zip(LENGTHS, scored, *map(np.asarray, found), strict=True):
            best = sorted(truth.values(), reverse=True)[:beam]
            np.testing.assert_allclose(scores, best + [-np.inf] * (beam - len(best)), atol=1e-4)
            trees = [tuple(each[:length].tolist()) for each in heads[: len(best)]]
            assert len(set(trees)) == len(best) and (heads[:, length:] == -1).all()
            np.testing.assert_allclose([truth[tree] for tree in trees], best, atol=1e-4)


@pytest.mark.parametrize("second_order", [False, True])
def test_the_partition_function_and_the_marginals(second_order):
    arcs, siblings, scored = problem(second_order, 0)
    totals, expected = [logsumexp(list(each.values())) for each in scored], np.zeros_like(arcs)
    for row, truth in enumerate(scored):
        for heads, score in truth.items():
            for word, head in enumerate(heads):
                expected[row, word if head < 0 else head, word] += np.exp(score - totals[row])
    np.testing.assert_allclose(eisner.log_partition(arcs, LENGTHS, siblings), totals, atol=1e-4)
    np.testing.assert_allclose(eisner.marginals(arcs, LENGTHS, siblings), expected, atol=1e-4)


@pytest.mark.parametrize("second_order", [False, True])
def test_long_sentences_have_the_published_counts_and_a_planted_tree(second_order):
    lengths, arcs = np.array([26, 25, 17, 9]), np.zeros((4, 26, 26), np.float32)
    siblings = np.zeros((4, 26, 26, 26), np.float32) if second_order else None
    counts = [log(comb(3 * n - 2, n - 1) // n) for n in lengths.tolist()]
    np.testing.assert_allclose(eisner.log_partition(arcs, lengths, siblings), counts, rtol=1e-5)

    random, heads = np.random.default_rng(0), np.full((4, 26), -1)

    def plant(row, start, end, head):
        if start < end:
            word = random.integers(start, end)
            heads[row, word], arcs[row, word if head < 0 else head, word] = head, 1
            plant(row, start, word, word), plant(row, word + 1, end, word)

    for row, length in enumerate(lengths):
        plant(row, 0, length, -1)
    assert (eisner.best_trees(arcs, lengths, siblings).heads[:, 0] == heads).all()


@pytest.mark.parametrize("second_order", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_samples_have_their_trees_probabilities_and_scores(second_order):
    arcs, siblings, scored = problem(second_order, 0)
    found = eisner.sample(jax.random.key(0), arcs, LENGTHS, siblings, samples=2000)
    for length, truth, scores, heads in zip(LENGTHS, scored, *map(np.asarray, found), strict=True):
        trees, total = list(map(tuple, heads[:, :length].tolist())), logsumexp(list(truth.values()))
        np.testing.assert_allclose(scores, [truth[tree] for tree in trees], atol=1e-4)
        counts = Counter(trees)
        assert max(abs(counts[x] / 2000 - np.exp(score - total)) for x, score in truth.items()) < 0.04


def test_a_trees_score_has_its_arcs_and_siblings_as_gradient():
    arcs, siblings, _ = problem(True, 0)
    heads, lengths = np.array([[2, 2, -1, 2, 2, 2]]), np.array([5])
    score = jax.value_and_grad(lambda *x: eisner.tree_score(heads, x[0], lengths, x[1])[0], (0, 1))
    value, (of_arcs, of_siblings) = score(arcs[1:2], siblings[1:2])
    assert value == pytest.approx(score_of(heads[0, :5], arcs[1], siblings[1]), abs=1e-5)
    assert np.argwhere(of_arcs[0]).tolist() == [[2, word] for word in range(5)]
    assert np.argwhere(of_siblings[0]).tolist() == [[2, 1, 0], [2, 2, 1], [2, 2, 3], [2, 3, 4]]
    assert np.isnan(eisner.tree_score(heads + 3, arcs[1:2], lengths))


@pytest.mark.parametrize("function", [eisner.best_trees, eisner.log_partition, eisner.marginals])
def test_a_length_beyond_the_arrays_does_not_pass(function):
    arcs, lengths = np.zeros((2, 2, 2), np.float32), np.array([2, 3])
    with pytest.raises(InputError, match="a length of 3"):
        function(arcs, lengths)
    found = jax.tree.leaves(jax.jit(function)(arcs, lengths))[0]
    assert np.isfinite(found[0]).all() and np.isnan(found[1]).all()
