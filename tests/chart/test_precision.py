"""JAX's settings for 64-bit types and strict promotion change no result."""

from itertools import product

import jax
import numpy as np
from places import REVIEWS
from reference import three_class_grammar

import jaxparse
from jaxparse.chart import parse

SETTINGS = {"JAX_ENABLE_X64": "1", "JAX_NUMPY_DTYPE_PROMOTION": "strict"}


def test_the_chart_and_its_gradient_take_64_bit_arrays():
    parser = jaxparse.Parser(three_class_grammar(0), "jax")
    grammar, tokens = parser.tensors, parser.encode(map(" ".join, product("abcd", repeat=4)))[0]

    def gradient(weights, tokens):
        def total(weights):
            trees = jax.vmap(lambda rows: parse(grammar._replace(weights=weights), rows, 2, 3))(tokens[None])
            return (trees.logit + trees.score)[..., 0].sum(), trees

        return jax.grad(total, has_aux=True)(weights)

    def run(*arguments):
        # Optimising the code would take most of this test's time.
        return jax.jit(gradient, compiler_options={"xla_backend_optimization_level": 0})(*arguments)

    usual = run(grammar.weights, tokens)
    with jax.enable_x64(True), jax.numpy_dtype_promotion("strict"):
        found = run(jax.tree.map(lambda x: np.asarray(x, float), grammar.weights), tokens.astype(np.int64))
    assert found[0].rule_scores.dtype == np.float64 and np.abs(usual[0].rule_coefficients).max() > 0
    jax.tree.map(np.testing.assert_array_equal, found, usual)


def test_training_and_parsing_give_the_same_results(python, tmp_path, trained, sample):
    python("-m", "jaxparse", "train", "--from", "none", "--data", REVIEWS, "--out", tmp_path, **SETTINGS)
    assert jaxparse.load(tmp_path).parse(sample[0]) == trained.parse(sample[0])

    text = "not very good , but the ending is wonderful"
    code = f"import jaxparse; print(jaxparse.load(engine='jax').parse({text!r}).tree.to_dict())"
    assert python("-c", code, **SETTINGS) == f"{jaxparse.load(engine='jax').parse(text).tree.to_dict()}\n"
