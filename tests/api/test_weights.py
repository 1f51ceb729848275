"""Weights tuned in a user's own loop, back in a parser."""

import random

import jax
import numpy as np
import pytest
from reference import three_class_grammar, with_vectors

import jaxparse
from jaxparse.chart import classify
from jaxparse.store.model import Model


@pytest.fixture(scope="module")
def parser():
    about = {"held_out": {"accuracy": 0.9}, "data": "toy"}
    return jaxparse.Parser(Model(with_vectors(three_class_grammar(4), 4), about=about))


@pytest.fixture(scope="module")
def tuned(parser):
    """Every number is moved, by an amount that the word vectors can store."""
    steps = np.random.default_rng(0).integers
    return jax.tree.map(lambda x: np.where(x == 0, 0, x + steps(-2, 3, x.shape) / 16), parser.tensors.weights)


def test_a_saved_parser_has_the_new_weights_and_the_old_parser_its_own(parser, tuned, tmp_path):
    texts = ["a c d ! b a", "d d c"]
    before = parser.predict_proba(texts)
    parser.with_weights(tuned).save(tmp_path / "tuned.npz")
    again = jaxparse.load(tmp_path / "tuned.npz")
    for name, found, given in zip(tuned._fields, again.tensors.weights, tuned, strict=True):
        limit = 127 / 16 if name == "word_vectors" else np.inf
        np.testing.assert_allclose(found, given.clip(-limit, limit), atol=1e-6, err_msg=name)
    assert (again.predict_proba(texts) != before).all() and (parser.predict_proba(texts) == before).all()
    assert again.model.about == {"data": "toy"}


@pytest.mark.slow
def test_both_engines_give_what_the_chart_gave_in_training(parser, tuned):
    rng = random.Random(0)
    sentences = [" ".join(rng.choices("aabccddz", k=rng.randint(1, 7))) for _ in range(40)]
    texts = ["", "", *(" ! ".join(rng.sample(sentences, rng.choice([1, 3]))) for _ in range(30)), "z", ""]
    tokens, owners = parser.encode(texts)
    padded = np.pad(tokens, ((0, 2), (0, 0)), constant_values=1), np.append(owners, [len(texts)] * 2)
    new = parser.with_weights(tuned)

    def loss(weights):
        found = classify(parser.tensors._replace(weights=weights), *padded, len(texts), width=31)
        return -jax.nn.log_softmax(found.class_logits)[:, 0].sum(), found

    gradients, found = jax.jit(jax.grad(loss, has_aux=True))(new.tensors.weights)
    for engine in {new.engine, "jax"}:
        parses = jaxparse.Parser(new.model, engine).parse(texts)
        np.testing.assert_allclose(found.logit, [parse.tree.logit for parse in parses], atol=1e-4)
        np.testing.assert_allclose(found.probabilities[:, 1], [x.p_neutral for x in parses], atol=1e-4)
    assert all(np.isfinite(x).all() for x in gradients)
    # Scores only choose among trees.
    unmoved = {name for name, x in gradients._asdict().items() if not x.any()}
    assert unmoved == {"fragment_scores", "rule_scores", "scope_scores", "boundaries"}


def test_unfit_weights_and_assignment_are_refused(parser):
    weights = parser.tensors.weights
    for given, message in [
        (parser.tensors, "like parser.tensors.weights, not a GrammarTensors"),
        (weights._replace(denials=None), "weights.denials is None, and this parser's is of shape"),
        (weights._replace(fragment_logits=np.zeros(3)), r"fragment_logits is of shape \(3,\)"),
        (weights._replace(sentence_weights=np.full(4, np.nan)), "sentence_weights holds NaN"),
    ]:
        with pytest.raises(jaxparse.InputError, match=message):
            parser.with_weights(given)
    with pytest.raises(AttributeError, match="with_weights"):
        parser.tensors = parser.tensors
