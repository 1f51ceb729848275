"""The semi-Markov CRF against enumeration."""

import itertools

import jax
import numpy as np
import pytest
from scipy.special import logsumexp

from jaxparse.chart.semicrf import IMPOSSIBLE, best_segmentations, log_partition, score_of
from jaxparse.neural.tagging import segments, spans_of

LENGTH, LABELS = 5, 3


def enumerated(scores, transitions, start=0, previous=0):
    """Each segmentation of the tokens from `start`, as (score, labels, sizes)."""
    if start == len(scores):
        yield 0.0, (), ()
    for size, label in itertools.product(range(1, scores.shape[1] + 1), range(LABELS)):
        if start + size <= len(scores) and scores[start + size - 1, size - 1, label] > IMPOSSIBLE:
            own = scores[start + size - 1, size - 1, label] + transitions[previous, label]
            for rest, labels, sizes in enumerated(scores, transitions, start + size, label):
                yield own + rest, (label,) * size + labels, (0,) * (size - 1) + (size,) + sizes


def problems(depth, ties=False):
    """A ragged batch: the sequences are padded with positions that allow only label 0."""
    rng = np.random.default_rng(depth)
    scores = rng.normal(0, 2, (LENGTH, LENGTH, depth, LABELS)).astype(np.float32)
    transitions = rng.normal(0, 1, (LABELS, LABELS)).astype(np.float32)
    for number, own in enumerate(scores):
        own[number + 1 :] = IMPOSSIBLE
        own[number + 1 :, 0, 0] = 0
    return (scores.round(), transitions.round()) if ties else (scores, transitions)


@pytest.mark.parametrize("depth", [1, 3, 7])
def test_the_partition_function_and_its_gradient(depth):
    scores, transitions = problems(depth)
    marginals = jax.grad(lambda scores: log_partition(scores, transitions[None]).sum())(scores)
    for own, total, found in zip(scores, log_partition(scores, transitions[None]), marginals, strict=True):
        every = list(enumerated(own, transitions))
        assert total == pytest.approx(logsumexp([score for score, _, _ in every]), abs=1e-4)
        expected = np.zeros_like(own)
        for score, labels, sizes in every:
            for end in np.flatnonzero(sizes):
                expected[end, sizes[end] - 1, labels[end]] += np.exp(score - float(total))
        np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("depth", "count"), [(1, 1), (1, 6), (3, 1), (3, 12)])
def test_the_n_best_are_the_best_distinct_segmentations(depth, count, ties):
    scores, transitions = problems(depth, ties)
    totals, found = jax.tree.map(np.asarray, best_segmentations(scores, transitions[None], count))
    rescored = score_of(scores[:, None], transitions[None, None], *found)
    for number, own in enumerate(scores):
        every = {(labels, sizes): score for score, labels, sizes in enumerated(own, transitions)}
        best = sorted(every.values(), reverse=True)[:count]
        paths = [(tuple(x), tuple(y)) for x, y in zip(*(z[number, : len(best)] for z in found), strict=True)]
        assert len(set(paths)) == len(best) and (totals[number, len(best) :] < IMPOSSIBLE / 2).all()
        for values in (totals[number], rescored[number], [every[path] for path in paths]):
            assert list(values[: len(best)]) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("depth", [1, 2, 6])
def test_spans_of_any_length_survive_tagging(depth):
    rng = np.random.default_rng(0)
    for _ in range(50):
        cuts = sorted(rng.choice(21, 6, replace=False).tolist())
        spans = [span for span in itertools.pairwise(cuts) if rng.random() < 0.7]
        labels, sizes = segments(spans, 20, depth)
        assert spans_of(labels, sizes) == spans and sizes.max() <= depth and sizes.sum() == 20


def test_segments_of_one_token_are_bio_tags():
    assert segments([(1, 4), (4, 5), (0, 5)], 6, 1).tolist() == [[0, 1, 2, 2, 1, 0], [1] * 6]
