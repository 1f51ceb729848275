"""The open dictionary against its formula, and the chart's whole verdicts against the engine's."""

import random
from functools import partial

import jax
import numpy as np
import pytest
from reference import three_class_grammar, with_vectors

from jaxparse.chart import parse, verdicts
from jaxparse.grammar.editing import with_overrides
from jaxparse.grammar.tensors import compile_grammar, with_weights
from jaxparse.parser import Parser
from jaxparse.store.format import model_bytes
from jaxparse.store.model import Model
from jaxparse.trees.verdict import text_logits, text_subjectivities


@pytest.fixture(scope="module")
def grammar():
    return with_vectors(three_class_grammar(4), 4)


@pytest.fixture(scope="module")
def texts():
    rng = random.Random(0)
    sentences = [" ".join(rng.choices("aabccddz", k=rng.randint(1, 9))) for _ in range(80)]
    return [" ! ".join(rng.sample(sentences, rng.choice([1, 2, 4]))) for _ in range(60)]


def test_a_phrase_has_the_numbers_of_its_formula_in_every_sentence(grammar, texts):
    (vectors, output), table, seen = grammar.phrases.real(), grammar.entry_values, 0
    entries = {grammar.spell(node) for node in np.flatnonzero(grammar.is_entry)}
    for text, found in zip(texts, Parser(grammar).parse(texts), strict=True):
        for leaf in found.tree.walk():
            phrase = text[leaf.start : leaf.end]
            if not leaf.children and " " in phrase and phrase not in entries:
                words = [grammar.vocabulary.number(word) for word in phrase.split()]
                hidden = vectors[words[0], 0] + vectors[words[-1], 2] + vectors[words[1:-1], 1].sum(axis=0)
                correction = np.maximum(hidden, 0) @ output
                assert abs(correction).sum() > grammar.phrases.threshold and not {"b", "z"} & set(phrase)
                expected = table[words, :2].sum(axis=0) + correction
                assert [leaf.logit, leaf.subjectivity] == pytest.approx(expected, abs=1e-5)
                seen += 1
    assert seen > 10


def test_an_override_comes_before_the_open_dictionary(grammar):
    parser = Parser(with_overrides(grammar, {"c d": 0.9, "a": 0.2}))
    assert parser.predict_proba(["c d", "a"]) == pytest.approx([0.9, 0.2])


def test_the_chart_gives_the_engines_verdicts(grammar, texts):
    parser = Parser(grammar)
    (tokens, owners), tensors = parser.encode(texts), parser.tensors
    trees = jax.jit(partial(parse, width=grammar.decoding.max_sites))(tensors, tokens)
    best = jax.tree.map(lambda x: x[:, 0], trees.units)
    second = jax.jit(jax.vmap(partial(verdicts.subjectivity, tensors)))(tokens, best)
    weights, threshold = tensors.weights.sentence_weights, tensors.structure.slot_threshold
    found = (
        text_logits(weights, trees.logit[:, 0], owners, threshold)[: len(texts)],
        text_subjectivities(second, owners)[: len(texts)],
    )
    np.testing.assert_allclose(found, parser._engine.verdicts(texts), atol=1e-4)


def test_weights_go_back_into_the_grammar(grammar):
    weights = compile_grammar(grammar).weights
    assert all(x is not None for x in weights)
    doubled = jax.tree.map(lambda x: x * (1 if x is weights.word_vectors else 2), weights)
    again = compile_grammar(with_weights(grammar, doubled)).weights
    jax.tree.map(np.testing.assert_array_equal, again, doubled)
    assert model_bytes(Model(with_weights(grammar, again))) != model_bytes(Model(grammar))
