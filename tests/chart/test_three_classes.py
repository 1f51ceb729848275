"""Neutral slots, denials, boundaries, subjectivity and the weights of sentences, against plain references."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from reference import logistic, make_grammar, replay, replay_subjectivity, three_class_grammar

import jaxparse
from jaxparse.chart import parse as parse_tokens
from jaxparse.grammar.sentences import SentenceWeights
from jaxparse.parser import Parser


def all_trees(grammar, words):
    """The score and logit of every derivation, by trying everything."""
    numbers = [grammar.vocabulary.number(word) for word in words]
    entries = {grammar.spell(node): node for node in np.flatnonzero(grammar.is_entry)}

    @cache
    def sequences(i, j):
        if i == j:
            return [(0.0, 0.0)]
        pairs = (itertools.product(units(i, k), sequences(k, j)) for k in range(i + 1, j + 1))
        return [(a[0] + b[0], a[1] + b[1]) for a, b in itertools.chain(*pairs)]

    @cache
    def units(i, j):
        node = entries.get(" ".join(words[i:j]), 0)
        found = [(grammar.scores[node], grammar.logits[node])] if node or j == i + 1 else []
        for rule in grammar.rules:
            prefix, middle, suffix = map(list, rule.pattern)
            start, end = i + len(prefix), j - len(suffix)
            if start >= end or words[i:start] != prefix or words[end:j] != suffix:
                continue
            cuts = [k for k in range(start + 1, end - len(middle)) if words[k : k + len(middle)] == middle]
            for spans in [[(start, k), (k + len(middle), end)] for k in cuts] if middle else [[(start, end)]]:
                for fillers in itertools.product(*(sequences(*span) for span in spans)):
                    labels = "".join("E" if abs(x) <= 0.6 else "NP"[int(x > 0)] for _, x in fillers)
                    sign = 1 if rule.label == "P" else -1
                    own = np.dot(rule.coefficients, [1, *(abs(x) for _, x in fillers)])
                    own += sign * rule.denies * grammar.denials[numbers[spans[-1][0]]]
                    edge = grammar.boundaries[numbers[j - 1], 0]
                    edge += grammar.boundaries[numbers[j], 1] if j < len(words) else 0
                    if labels == rule.slots and own > 0:
                        found.append((rule.score + edge + sum(score for score, _ in fillers), sign * own))
        return found

    return sequences(0, len(words))


def texts_of(seed, longest, letters="abcdabcdz"):
    rng = random.Random(seed)
    return [" ".join(rng.choices(letters, k=rng.randint(1, longest))) for _ in range(16)]


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_holds_every_derivation(seed):
    grammar, texts = replace(three_class_grammar(seed), sentences=None), texts_of(seed, 4)
    checked = 0
    for parse in Parser(grammar).parse(texts, top_k=32):
        if len(truth := all_trees(grammar, parse.text.split())) <= 16:
            found = zip(parse.scores, (tree.logit for tree in parse.trees), strict=True)
            np.testing.assert_allclose(sorted(found, key=sum), sorted(truth, key=sum), atol=1e-4)
            checked += len(truth)
    assert checked > 20


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_computes_both_numbers_and_the_label(seed):
    parser, texts = Parser(three_class_grammar(seed)), [*texts_of(seed, 14, "abcdabcdz!")[1:], ""]
    parses = parser.parse(texts)
    for parse in parses[:-1]:
        record = parse.to_dict()
        logit, subjectivity = parse.tree.logit, replay_subjectivity(record["tree"])
        assert replay(record["tree"]) == pytest.approx(record["p_positive"], abs=1e-5)
        assert subjectivity == pytest.approx(parse.tree.subjectivity, abs=1e-5)
        odds = {"positive": logit / 2, "negative": -logit / 2, "neutral": 2 - subjectivity}
        if logit:
            total = sum(map(math.exp, odds.values()))
            assert record["p_neutral"] == pytest.approx(math.exp(odds["neutral"]) / total, abs=1e-5)
            assert record["label"] == max(odds, key=odds.get)
    assert (parses[-1].label, parses[-1].p_neutral) == ("neutral", 1)
    assert parser.predict(texts).tolist() == [parse.label for parse in parses]
    assert parser.predict_proba(texts) == pytest.approx([parse.p_positive for parse in parses], abs=1e-6)


@pytest.fixture(scope="module")
def weighing():
    grammar = make_grammar(
        {"good": (logistic(2), 0), "bad": (logistic(-2), 0), "so": (logistic(0.3), 0)}, slot_threshold=0.5
    )
    weights = SentenceWeights(first=math.log(0.5), last=math.log(3), negative=0, length=-1)
    return Parser(replace(grammar, sentences=weights, subjectivity=np.float32(abs(grammar.logits) > 1) * 2))


def test_a_closing_verdict_outweighs_the_story_and_facts_do_not_pile_up(weighing):
    story, facts = weighing.parse(["Bad. Bad. Good. So.", "So. " * 50])
    assert story.tree.coefficients == pytest.approx((0, -0.5 / 3, -1 / 3, 1, 1 / 4))
    assert (story.label, story.tree.logit) == ("positive", pytest.approx(1.075))
    assert (facts.label, facts.tree.logit) == ("neutral", pytest.approx(0.3))


def test_evidence_levels_off_in_the_tree_and_in_the_public_chart(weighing):
    parse = weighing.parse("good " * 40)
    assert (parse.tree.logit, parse.tree.children[0].logit) == pytest.approx((6.5, 80))
    assert parse_tokens(weighing.tensors, weighing.encode(parse.text)[0]).logit[0, 0] == pytest.approx(6.5)


def test_a_saved_model_keeps_everything_and_takes_a_band_and_overrides(weighing, tmp_path):
    grammar, texts = three_class_grammar(0), texts_of(0, 14, "abcdabcdz!")
    Parser(grammar).save(tmp_path / "random.npz")
    assert jaxparse.load(tmp_path / "random.npz").parse(texts) == Parser(grammar).parse(texts)
    edited = jaxparse.load(tmp_path / "random.npz", overrides={"unheard of": 0.9})
    assert edited.parse(texts) == Parser(grammar).parse(texts)

    weighing.save(path := tmp_path / "model.npz")
    for options, labels in [
        ({}, ["neutral", "positive"]),
        ({"neutral_band": 0}, ["positive", "positive"]),
        ({"neutral_band": 0.4}, ["neutral", "neutral"]),
        ({"overrides": {"so": 0.4, "good": 0.5}}, ["negative", "neutral"]),
    ]:
        assert jaxparse.load(path, **options).predict(["so", "good"]).tolist() == labels
