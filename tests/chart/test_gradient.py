import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest
from reference import make_grammar, random_grammar

from jaxparse.chart import parse
from jaxparse.learn.objective import beam_losses
from jaxparse.parser import Parser

TEXTS = ["a b c d", "d c a b", "b a z c", "c c d a", "a d b", "b b a", "c a", "d d c b"]
TARGETS = jnp.array([1.0, 0, 1, 0, 1, 0, 1, 0])


@jax.jit
def losses_and_slopes(grammar, direction, tokens):
    def losses(weights):
        trees = parse(grammar._replace(weights=weights), tokens, beam=8, width=15)
        return jnp.stack(
            [beam_losses(trees, TARGETS, jnp.arange(8), name).sum() for name in ("paper", "risk")]
        )

    values, pull_back = jax.vjp(losses, grammar.weights)
    gradients = jax.vmap(pull_back)(jnp.eye(2))[0]
    return values, sum(
        jax.tree.leaves(jax.tree.map(lambda g, d: (g * d[None]).reshape(2, -1).sum(1), gradients, direction))
    )


def setting(seed, linear):
    dictionary, rules, decoding = random_grammar(seed, ties=False)
    parser = Parser(make_grammar(dictionary, rules, **decoding | {"linear": linear}))
    return parser.tensors, parser.encode(TEXTS)[0]


@pytest.mark.parametrize("linear", [True, False])
@pytest.mark.parametrize("part", range(5))
def test_the_gradient_agrees_with_finite_differences(part, linear):
    largest = 0
    for seed in range(3):
        grammar, tokens = setting(seed, linear)
        direction = jax.tree.map(lambda values: np.zeros(values.shape, np.float32), grammar.weights)
        direction[part][...] = np.random.default_rng(seed).normal(size=direction[part].shape)
        moved = [
            grammar._replace(weights=optax.tree.add_scale(grammar.weights, step, direction))
            for step in (-5e-4, 0, 5e-4)
        ]
        (below, _), (_, slopes), (above, _) = (losses_and_slopes(each, direction, tokens) for each in moved)
        np.testing.assert_allclose(slopes, (above - below) / 1e-3, rtol=0.01, atol=0.004)
        largest = max(largest, abs(slopes).max())
    assert largest > 0.05


def test_huge_weights_give_no_nan():
    grammar, tokens = setting(0, linear=True)
    huge = grammar._replace(weights=jax.tree.map(lambda values: 10_000 * values, grammar.weights))
    values, slopes = losses_and_slopes(huge, optax.tree.ones_like(grammar.weights), tokens)
    assert np.isfinite(values).all() and np.isfinite(slopes).all()
