import random
from dataclasses import replace

import jax
import numpy as np
import pytest
from scipy.special import expit

import jaxparse
from jaxparse.apps.registry import load_config
from jaxparse.chart.lattice import build_lattice
from jaxparse.engines.jax.batching import PackedPieces
from jaxparse.grammar.rules import Pattern
from jaxparse.grammar.tensors import compile_grammar
from jaxparse.learn.calibration import measure, neutral_band, rescale
from jaxparse.learn.chart_loss import PieceBatch
from jaxparse.learn.starts.counted.candidates import Candidate
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.parameters import sentence_leaves
from jaxparse.learn.starts.counted.selection import Choice, rules_of
from jaxparse.learn.starts.counted.skeleton import build_skeleton
from jaxparse.learn.starts.counted.start import CountedStart, current_grammar
from jaxparse.learn.step import State
from jaxparse.parser import Parser
from jaxparse.store.opening import EARLIER_BUNDLED, load_model
from jaxparse.text.examples import Examples

PRAISE, BLAME = [f"pos{letter}" for letter in "abcdefgh"], [f"neg{letter}" for letter in "abcdefgh"]
FILLER = [f"w{letter}" for letter in "abcdefghijkl"]


def invented_language(count, seed):
    """Texts whose logit follows a known grammar, in which no English word plays a part."""
    rng = random.Random(seed)

    def clause():
        trigger, factor = rng.choices([("", 1), ("nix", -1), ("mega", 2.5), ("meh", 0.25)], [6, 2, 1, 1])[0]
        sign = rng.choice([1, -1])
        words = [*rng.sample(FILLER, rng.randint(2, 4)), trigger, rng.choice(PRAISE if sign > 0 else BLAME)]
        return " ".join(filter(None, words)), 1.5 * sign * factor

    texts, logits = [], []
    for _ in range(count):
        (left, a), (right, b) = clause(), clause()
        forms = [(left, a), (f"{left} , {right}", a + b), (f"{left} doch {right}", 0.1 * a + 1.2 * b)]
        text, logit = rng.choices([*forms, (f"zwar {left} , {right}", 0.1 * a + 1.2 * b)], [3, 4, 2, 1])[0]
        texts.append(text)
        logits.append(logit)
    return texts, np.array(logits)


def test_rules_of_every_kind_are_recovered_from_sentence_labels():
    texts, logits = invented_language(8000, 0)
    parser = jaxparse.train(texts, np.random.default_rng(0).random(len(texts)) < expit(logits), start=None)
    rules = {str(rule): rule.kind for rule in parser.model.grammar.rules}
    assert rules["N -> nix P"] == rules["P -> nix N"] == "negation"
    assert (rules["P -> mega P"], rules["N -> meh N"]) == ("strengthen", "weaken")
    assert rules["P -> N doch P"] == rules["N -> zwar P , N"] == "contrast"
    assert len(parser.model.grammar.patterns) <= 8
    texts, logits = invented_language(250, 1)
    assert np.abs(parser.predict_proba(texts) - expit(logits)).mean() < 0.07


def skeleton_of(sample, config):
    examples = Examples.of(sample[0], [label == "positive" for label in sample[1]])
    return build_skeleton(Corpus.of(examples, np.ones(len(examples), bool), config), config)


@pytest.mark.parametrize("name", [None, "pl05-paper"])
def test_the_saved_dictionary_is_the_one_that_was_trained(sample, name):
    config = load_config(name, {"dictionary.leave_one_out": False})
    skeleton, rng = skeleton_of(sample, config), np.random.default_rng(0)
    start = CountedStart(skeleton, config)
    fixed, state = start.constants, State.of(start.initial, 1.0)
    moved = jax.tree.map(lambda x: np.float32(x + rng.normal(size=x.shape)), state.parameters)
    if name:
        moved = moved._replace(shared=moved.shared._replace(evidence_score=np.float32(0)))
    tensors = jax.device_put(compile_grammar(current_grammar(skeleton, skeleton.facts, moved, config)))
    batch = PieceBatch.of(skeleton, PackedPieces(np.arange(100), 32, 1))

    def both(own, facts, shares, tokens):
        learned = sentence_leaves(own, facts, shares, moved.shared, fixed.prior, config.dictionary.additive)
        return learned, build_lattice(tensors, tokens, 1).leaves

    found = jax.jit(jax.vmap(both))(
        moved.own[batch.nodes], fixed.facts[batch.nodes], batch.shares, batch.tokens
    )
    for learned, saved in zip(*found, strict=True):
        np.testing.assert_allclose(learned, saved, atol=2e-4)


def test_a_rare_class_is_still_found(sample):
    rows = [
        row for index, row in enumerate(zip(*sample, strict=True)) if row[1] == "positive" or index % 6 == 0
    ]
    unseen = [text for text, label in zip(*sample, strict=True) if (text, label) not in rows]
    recalls = [
        (
            jaxparse.train(*zip(*rows, strict=True), settings=settings, start=None).predict_proba(unseen)
            < 0.5
        ).mean()
        for settings in ({}, {"training.max_imbalance": 1000})
    ]
    assert recalls[0] > recalls[1]


def test_calibration_finds_the_factor_that_made_the_labels():
    rng = np.random.default_rng(0)
    logits = rng.normal(0, 4, 20_000)
    assert measure(
        logits, 1.0 * (rng.random(20_000) < expit(0.3 * logits)), np.ones(20_000)
    ).factor == pytest.approx(0.3, rel=0.05)


def test_rescaling_keeps_every_tree(sample):
    grammar = load_model(EARLIER_BUNDLED[0]).grammar
    grammar = replace(grammar, decoding=replace(grammar.decoding, slot_threshold=0.3))
    for old, new in zip(
        Parser(grammar).parse(sample[0]), Parser(rescale(grammar, 0.5)).parse(sample[0]), strict=True
    ):
        assert [node.rule for node in new.tree.walk()] == [node.rule for node in old.tree.walk()]
        assert new.tree.logit == pytest.approx(old.tree.logit / 2, abs=1e-5)


def test_the_neutral_band_parts_facts_from_opinions():
    assert 0.1 <= neutral_band(np.array([0.5, 0.41, 0.6]), np.array([0.2, 0.7, 0.95])) < 0.2
    polar = np.linspace(0.5005, 0.9995, 500)
    assert neutral_band(np.full(9, 0.7), polar) <= 0.05


@pytest.mark.parametrize("allowed", [True, False])
def test_a_pruned_dictionary_may_keep_punctuation_out_of_its_phrases(sample, allowed):
    changes = {"dictionary.prune": 0.1, "dictionary.stop_word_fragments": allowed, "rules.method": "none"}
    skeleton = skeleton_of(sample, load_config(None, changes))
    possible = [skeleton.grammar.spell(node) for node in np.flatnonzero(np.isfinite(skeleton.facts[:, 2]))]
    assert "very good" in possible
    assert any(phrase.endswith(" .") for phrase in possible) == allowed


@pytest.mark.parametrize("sides", [(2.0, 1.0), (-2.0, -1.0), (-2.0, 1.0), (2.0, -1.0), (-9.0, -0.01)])
def test_a_contrast_may_have_one_formula_for_any_two_sides(sides):
    candidate = Candidate(Pattern((), ("but",)), 0, 0.0, None, None, None)
    choice, slots = Choice(candidate, 0.1, np.array([-0.2, 1.2])), "".join("NP"[x > 0] for x in sides)
    owns = {
        rule.label: np.dot(rule.coefficients, [1, *map(abs, sides)])
        for rule in rules_of(choice, same_sign=True)
        if rule.slots == slots
    }
    assert owns["P"] == -owns["N"] == pytest.approx(0.1 - 0.2 * sides[0] + 1.2 * sides[1])
    assert {rule.slots for rule in rules_of(choice)} == {"NP", "PN"}
