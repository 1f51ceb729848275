"""The chart's distribution against an enumeration of all derivations, on ragged batches."""

import random
import re
from collections import Counter
from functools import cache

import jax
import numpy as np
import pytest
from places import ROOT
from reference import enumerate_trees, make_grammar, random_grammar
from scipy.special import expit, logsumexp

from jaxparse import InputError, Parser, chart
from jaxparse.chart import Leaves
from jaxparse.chart.beams import best

# Wide enough to hold every subtree of these sentences.
BEAM, WIDTH, LENGTH = 12, 15, 5
log_partition, marginals = (jax.jit(f, static_argnums=(2, 3)) for f in (chart.log_partition, chart.marginals))
sample = jax.jit(chart.sample, static_argnums=(3, 4, 6))


@cache
def problem(seed, ties=False):
    """A grammar, a batch, and each row's derivations with their scores and P(positive)."""
    dictionary, rules, decoding = random_grammar(seed, ties)
    parser, rng = Parser(make_grammar(dictionary, rules, **decoding)), random.Random(seed)
    cases = [rng.choices("abcdabcdz", k=rng.randint(1, LENGTH)) for _ in range(60)]
    truths = [(words, enumerate_trees(words, dictionary, rules, **decoding)) for words in cases]
    truths = sorted((x for x in truths if len(x[1]) <= BEAM), key=lambda x: -len(x[1]))
    words, truths = zip(*truths[:6], *truths[-2:], strict=True)
    tokens = parser.encode(map(" ".join, words))[0]
    assert any(len(unit) > 3 for truth in truths for tree in truth for unit in tree)
    return parser.tensors, np.pad(tokens, ((0, 1), (0, LENGTH - tokens.shape[1])), constant_values=-1), truths


def total(truth):
    return logsumexp([score for score, _ in truth.values()])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_beam_sums_over_every_derivation(seed):
    grammar, tokens, truths = problem(seed, ties=seed == 2)
    found = marginals(grammar, tokens, BEAM, WIDTH)
    expected = jax.tree.map(np.zeros_like, found)
    for row, truth in enumerate(truths):
        for tree, (score, _) in truth.items():
            for start, end, _, *slots in tree:
                expected[bool(slots)][row, start, end - start - 1] += np.exp(score - total(truth))
    np.testing.assert_allclose(
        log_partition(grammar, tokens, BEAM, WIDTH), [*map(total, truths), 0], atol=1e-4
    )
    np.testing.assert_allclose(found.rules, expected.rules, atol=1e-5)
    # The enumeration does not list the leaves of unknown words, which have no polarity.
    listed = chart.dictionary_leaves(grammar, tokens).logits != 0
    np.testing.assert_allclose(found.leaves * listed, expected.leaves, atol=1e-5)


def test_the_gradient_of_a_tie_goes_to_its_winner():
    scores = np.array([[0.0, 2.0, 2.0]])
    assert jax.grad(lambda x: best(x, scores, 1).score.sum())(scores).tolist() == [[0, 1, 0]]


@pytest.mark.slow
def test_a_narrow_beams_samples_are_derivations_and_agree_with_its_sum_and_marginals():
    beam = 2
    grammar, tokens, truths = problem(2, ties=True)
    trees = jax.tree.map(np.asarray, sample(jax.random.key(0), grammar, tokens, beam, WIDTH, None, 1500))
    totals, found = log_partition(grammar, tokens, beam, WIDTH), marginals(grammar, tokens, beam, WIDTH)
    counted = jax.tree.map(np.zeros_like, found)
    for row, truth in enumerate(truths):
        units = np.stack(trees.units[:6], axis=-1)[row]
        distinct, firsts, counts = np.unique(units, return_index=True, return_counts=True, axis=0)
        scores, ps = trees.score[row, firsts], expit(trees.logit[row, firsts])
        real = np.array([(score, p or 0.5) for score, p in truth.values()])
        assert all(abs(real - pair).sum(axis=1).min() < 1e-4 for pair in zip(scores, ps, strict=True))
        np.testing.assert_allclose(counts / 1500, np.exp(scores - totals[row]), atol=0.05)
        assert logsumexp(scores) - 1e-4 <= totals[row] <= total(truth) + 1e-4
        for tree, count in zip(distinct, counts, strict=True):
            for start, end, site, *_ in tree[tree[:, 1] > 0]:
                counted[int(site >= 0)][row, start, end - start - 1] += count / 1500
    jax.tree.map(lambda *pair: np.testing.assert_allclose(*pair, atol=0.05), found, counted)


def test_without_rules_a_beam_of_one_sums_over_all_cuts_of_a_users_spans():
    parser, lengths = Parser(make_grammar({"a": (0.9, 0.0)})), [9, 1, 4, 3]
    tokens = parser.encode([" ".join("a" * length) for length in lengths])[0]
    scores, logits = np.random.default_rng(0).standard_normal((2, 4, 9, 3))
    scores[0, 2, 0], scores[2, 4:], scores[3, 0] = -np.inf, np.nan, -np.inf

    def cuts(start, end):
        ahead = range(start + 1, min(start + 3, end) + 1)
        return [[(start, at - start - 1), *rest] for at in ahead for rest in cuts(at, end)] or [[]]

    leaves = Leaves(scores, logits)
    totals, found = log_partition(parser.tensors, tokens, 1, 0, leaves), Counter()
    first = jax.jit(chart.parse, static_argnums=(2, 3))(parser.tensors, tokens, 1, 0, leaves)
    for row, length in enumerate(lengths[:3]):
        truth = [(sum(scores[row][x] for x in cut), cut) for cut in cuts(0, length)]
        assert totals[row] == pytest.approx(logsumexp([score for score, _ in truth]), abs=1e-4)
        assert first.logit[row, 0] == pytest.approx(sum(logits[row][x] for x in max(truth)[1]), abs=1e-4)
        for score, cut in truth:
            found.update({(row, *span): np.exp(score - totals[row].item()) for span in cut})
    expected = np.reshape([found[place] for place in np.ndindex(scores.shape)], scores.shape)
    np.testing.assert_allclose(marginals(parser.tensors, tokens, 1, 0, leaves).leaves, expected, atol=1e-5)
    assert totals[3] == -np.inf
    with pytest.raises(InputError, match="one more axis"):
        chart.parse(parser.tensors, tokens[:2], leaves=leaves)


@pytest.mark.slow
def test_a_flax_module_learns_through_the_chart(python):
    pytest.importorskip("flax")
    first, *_, last = map(float, re.findall(r"loss (\S+)", python(ROOT / "examples" / "flax_spans.py")))
    assert last < first / 2
