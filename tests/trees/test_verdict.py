"""The one definition of the verdict, on floats, NumPy and JAX, against plain loops."""

import math

import jax
import jax.numpy as jnp
import numpy as np
import pytest

from jaxparse.trees import verdict
from jaxparse.trees.verdict import SentenceWeights

ARRAYS = pytest.mark.parametrize("array", [np.asarray, jnp.asarray], ids=["numpy", "jax"])
WEIGHTS, THRESHOLD = SentenceWeights(0.2, 0.5, 0.3, -0.4), 0.75


def plain_text_logit(logits):
    def level(x):
        return x if abs(x) <= 4 else math.copysign(4 + 2.5 * math.tanh((abs(x) - 4) / 2.5), x)

    polar = [level(x) for x in logits if abs(x) > THRESHOLD]
    total = sum(x / len(logits) for x in logits if abs(x) <= THRESHOLD)
    for rank, x in enumerate(polar, 1):
        features = [rank == 1, rank == len(polar), x < 0, math.log(len(polar))]
        total += x * (math.exp(np.dot(features, WEIGHTS)) if len(polar) > 1 else 1)
    return level(total) if len(logits) > 1 else total


@ARRAYS
def test_the_label_and_the_probabilities_are_those_of_the_softmax(array):
    logits, subjectivities = np.random.default_rng(0).normal(1, 3, (2, 200)).astype(np.float32)
    odds = np.exp([-logits / 2, 2 - subjectivities, logits / 2]).T
    expected, numbers = odds / odds.sum(axis=1, keepdims=True), (array(logits), array(subjectivities))
    np.testing.assert_allclose(verdict.class_probabilities(*numbers), expected, atol=1e-6)
    np.testing.assert_allclose(np.exp(verdict.class_logits(*numbers)), odds, rtol=1e-5)
    np.testing.assert_array_equal(verdict.label_number(*numbers), expected.argmax(axis=1))
    pairs = list(zip(logits.tolist(), subjectivities.tolist(), strict=True))
    assert [verdict.label_number(*pair) for pair in pairs] == expected.argmax(axis=1).tolist()
    assert [verdict.neutrality(*pair) for pair in pairs] == pytest.approx(expected[:, 1], abs=1e-6)


def test_a_band_decides_in_place_of_subjectivity():
    p_positive = np.array([0.1, 0.39, 0.41, 0.5, 0.59, 0.61])
    logits = np.log(p_positive / (1 - p_positive))
    assert verdict.label_number(logits, np.zeros(6), 0.1).tolist() == [0, 0, 1, 1, 1, 2]
    assert verdict.label_number(logits, None).tolist() == [0, 0, 0, 1, 2, 2]


def test_the_slopes_at_a_logit_of_zero_are_those_of_the_smooth_functions():
    assert jax.grad(verdict.opinion_logit, (0, 1))(0.0, 1.0) == (0, 1)
    assert jax.grad(verdict.sigmoid)(0.0) == 0.25


@ARRAYS
def test_sentences_are_weighed_as_a_plain_loop_weighs_them(array):
    rng = np.random.default_rng(1)
    owners, logits = np.sort(rng.integers(0, 40, 100)), rng.normal(0, 3, 100)
    expected = [plain_text_logit(logits[owners == text].tolist()) for text in range(42)]
    owned = array(owners), THRESHOLD, 42
    found = verdict.text_logits(WEIGHTS, verdict.levelled(array(logits)), *owned)
    np.testing.assert_allclose(found, expected, atol=1e-5)
    counted = np.asarray(verdict.tree_weights(WEIGHTS, array(logits), *owned)) * logits
    np.testing.assert_allclose(np.bincount(owners, counted, 42), expected, atol=1e-5)
    most = [max(logits[owners == text], default=0) for text in range(42)]
    np.testing.assert_allclose(verdict.text_subjectivities(array(logits), array(owners), 42), most, atol=1e-6)


@ARRAYS
def test_subjectivity_reaches_the_root_of_a_deep_tree(array):
    rng = np.random.default_rng(2)
    parents = np.array([-1, *range(16), -1, *(rng.integers(0, node) for node in range(18, 60))])
    terms, weights = rng.normal(0, 1, 60), rng.uniform(0.7, 1.2, 60)
    expected, depths = terms.copy(), np.zeros(60, int)
    for node in np.flatnonzero(parents >= 0):
        depths[node] = depths[parents[node]] + 1
    for node in np.flatnonzero(parents >= 0)[::-1]:
        expected[parents[node]] += weights[node] * expected[node]
    found = verdict.propagate(array(terms), array(parents), array(weights), int(depths.max()))
    np.testing.assert_allclose(found, expected, atol=1e-4)
