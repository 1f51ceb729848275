"""The Tree-CRF against enumeration, and the tree kernel's features against the paper's recursion."""

import random
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.special import logsumexp

pytest.importorskip("flax", reason="needs the neural extra")

from jaxparse.apps.syntax import tree_crf
from jaxparse.apps.syntax.tree_kernel import DECAY, LONGEST_RUN, Tree, features_of
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.dependencies import Word


@pytest.mark.parametrize("seed", range(2))
def test_sum_product_is_the_sum_over_all_hidden_polarities(seed):
    rng, sizes = np.random.default_rng(seed), [3, 3, 4, 2]
    parents = [rng.integers(above, size=size) for above, size in pairwise(sizes)]
    flat = np.concatenate(
        [level + first for level, first in zip(parents, np.cumsum([0, *sizes]), strict=False)]
    )
    fields, couplings = 2 * rng.standard_normal((2, sum(sizes)), np.float32)
    states = np.array(list(product((0, 1), repeat=sum(sizes))))
    scores = states @ fields + (states[:, 3:] == states[:, flat]) @ couplings[3:]
    expected = [logsumexp(scores[own == 1]) - logsumexp(scores[own == 0]) for own in states.T[:3]]
    np.testing.assert_allclose(tree_crf.root_logits(fields, couplings, parents), expected, atol=1e-4)


def test_a_negator_reverses_a_word_that_it_was_never_seen_with():
    def analysis(*words):
        nodes = (Word(x, 0, 0, "X", len(words) * (x != words[-1]), "advmod") for x in words)
        return Analysis("", (tuple(nodes),))

    texts = [
        ("good",),
        ("bad",),
        ("not", "bad"),
        ("fine",),
        ("not", "fine"),
        ("not", "good"),
        ("very", "good"),
    ]
    totals, forest = np.array([5.0] * 5 + [0, 0]), tree_crf.plant([analysis(*text) for text in texts])
    logits = tree_crf.fit(forest, totals * [1, 0, 1, 1, 0, 0, 0], totals, 0.3)
    assert logits[5] < 0 < logits[6]


def kernel(one, other):
    if one.key != other.key:
        return 0
    total = sum(x == y for x, y in zip(one.traits, other.traits, strict=True))
    total += kernel(one.inside, other.inside) if one.inside and other.inside else 0
    for a, b, size in product(
        range(len(one.children)), range(len(other.children)), range(1, LONGEST_RUN + 1)
    ):
        pairs = list(zip(one.children[a : a + size], other.children[b : b + size], strict=False))
        if len(pairs) == size and all(x.key == y.key for x, y in pairs):
            total += DECAY**size * sum(kernel(x, y) for x, y in pairs)
    return total


def test_the_features_multiply_to_the_kernel():
    rng = random.Random(0)

    def tree(depth):
        children = tuple(tree(depth - 1) for _ in range(rng.randint(0, 3) if depth else 0))
        inside = tree(depth - 1) if depth and rng.random() < 0.5 else None
        return Tree((rng.choice("aab"),), tuple(rng.choices("xy", k=3)), children, inside)

    for one, other in ((tree(3), tree(3)) for _ in range(60)):
        theirs = features_of(other)
        assert sum(x * theirs[name] for name, x in features_of(one).items()) == pytest.approx(
            kernel(one, other)
        )
