"""What a training script needs: splits, batches of one shape, their width, and rules of one's own."""

import ast
import pickle
import random
from dataclasses import replace

import jax
import numpy as np
import pytest
from places import ROOT
from reference import three_class_grammar

import jaxparse
from jaxparse import InputError, Parser
from jaxparse.chart.matching import find_nodes, find_sites
from jaxparse.languages.own_rules import MODELS

WORDS = {"good": 0.9, "bad": 0.1, "not bad": 0.6}


def test_a_data_set_comes_in_the_benchmarks_folds(tmp_path):
    (tmp_path / "mpqa").mkdir()
    for side in ("neg", "pos"):
        (tmp_path / "mpqa" / f"mpqa.{side}").write_text("".join(f"{side} {n}\n" for n in range(30)))
    splits = jaxparse.load_dataset("mpqa", str(tmp_path))
    assert len(splits) == 10 and len({text for split in splits for text in split.test.texts}) == 60
    train, test = splits[0].train, splits[0].test
    assert not set(train.texts) & set(test.texts)
    assert test.targets.tolist() == [text.startswith("pos") for text in test.texts]
    with pytest.raises(InputError, match="Choose from sst"):
        jaxparse.load_dataset("imdb")


def test_a_batch_has_the_shape_that_is_asked_for_or_is_refused():
    parser, texts = Parser.from_rules(WORDS), ["Good. Very bad.", "", "good"]
    tokens, owners = parser.encode(texts, length=5, rows=4)
    assert (tokens >= 0).sum(axis=1).tolist() == [2, 3, 1, 0] and owners.tolist() == [0, 0, 2, 3]
    assert tokens.shape == (4, 5) and parser.vocabulary[tokens[2, 0]] == "good"
    assert (parser.encode([], length=2, rows=3)[0] == np.full((3, 2), -1)).all()
    for shape, message in [
        ({"length": 2}, "text 0 has a sentence of 3 tokens"),
        ({"rows": 2}, "3 sentences, and rows is 2; the first 2 texts"),
        ({"rows": 0}, "whole number"),
    ]:
        with pytest.raises(InputError, match=message):
            parser.encode(texts, **shape)


def test_the_width_is_the_least_at_which_the_chart_finds_every_site():
    grammar = three_class_grammar(4)
    parser = Parser(replace(grammar, decoding=replace(grammar.decoding, open_slots="clause", max_sites=15)))
    rng, words = random.Random(0), [word for word in parser.vocabulary if word]
    tokens, _ = parser.encode([" ".join(rng.choices(words, k=rng.randint(1, 6))) for _ in range(200)])
    structure = parser.tensors.structure

    def sites_at(width):
        def count(row):
            return find_sites(structure, row, find_nodes(structure, row), width).may_end.any(axis=1).sum()

        return np.asarray(jax.jit(jax.vmap(count))(tokens))

    needed, every = np.array([parser.width_for(row[None]) for row in tokens]), sites_at(15)
    assert parser.width_for(tokens) == needed.max() and parser.width_for(tokens[:0]) == 0
    assert ((needed == 0) == (every == 0)).all() and {0, 2, 3} <= set(needed)
    assert ((needed <= 2) == (sites_at(2) == every)).all()


def test_a_grammar_of_ones_own(tmp_path):
    rules = {"(not/never) X": "negation", "very X": "strengthen", "X but X": "contrast"}
    Parser.from_rules(WORDS, rules).save(tmp_path / "own.npz")
    parser = pickle.loads(pickle.dumps(jaxparse.load(tmp_path / "own.npz")))
    labels = {
        "Good": "positive",
        "It was never good.": "negative",
        "Not very good": "negative",
        "The food was good but the room was bad.": "negative",
        "Bad but good": "positive",
        "Not yet, and good": "positive",
        "Not a word": "neutral",
    }
    assert dict(zip(labels, parser.predict(labels.keys()), strict=True)) == labels
    assert parser.predict_proba(["good", "not bad"]) == pytest.approx([0.9, 0.6])
    assert parser.predict_proba("very good") > 0.9


@pytest.mark.parametrize("kind", MODELS)
def test_every_kind_has_its_models(kind):
    for form in MODELS[kind]:
        renamed = " ".join(part if part == "X" else "zap" for part in form.split())
        parser = Parser.from_rules(WORDS, {renamed: kind})
        assert {rule.kind for rule in parser.model.grammar.rules} == {kind}


@pytest.mark.parametrize("model", ["bundled", "trained"])
def test_a_rule_is_added_to_a_model(request, model, sample):
    parser = request.getfixturevalue(model)
    changed = parser.with_rules({"nominally X": "negation"})
    parse = changed.parse("The staff were nominally friendly.")
    assert parse.label == "negative" and "negation" in [node.kind for node in parse.tree.walk()]
    assert parser.parse(parse.text).label == "positive"
    assert changed.predict_proba(sample[0]).tolist() == parser.predict_proba(sample[0]).tolist()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"nominally": "negation"}, "one or two slots"),
        ({"X a X b X": "contrast"}, "one or two slots"),
        ({"X": "negation"}, "never fire: it needs a word"),
        ({"so X X": "contrast"}, "never fire: it needs a word"),
        ({"but X": "contrast"}, "never fire: .* has two slots"),
        ({"X . However X": "contrast"}, "never fire: its words do not stand in one sentence"),
        ({"not bad X": "weaken"}, "never fire: .* always takes them"),
        ({"so X": "weaken", "SO X": "strengthen"}, "never fire: 'so X' has the same words"),
        ({"not X": "negate"}, "choose from .*negation"),
        (["not X"], "must map forms to kinds"),
    ],
)
def test_a_rule_that_can_never_fire_is_refused(rules, message):
    with pytest.raises(InputError, match=message):
        Parser.from_rules(WORDS, rules)


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name)
def test_the_examples_use_public_names_only(script):
    public = {"jaxparse": jaxparse.__all__, "jaxparse.chart": jaxparse.chart.__all__}
    for node in ast.walk(ast.parse(script.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("jaxparse"):
            assert {alias.name for alias in node.names} <= set(public[node.module])
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "parser":
            assert node.attr != "model" and not node.attr.startswith("_")


@pytest.mark.slow
def test_the_charts_trees_and_samples_become_parses():
    parser = Parser.from_rules(WORDS, {"not X": "negation"})
    texts = ["Not good. Bad!", "", "not so good"]
    tokens, _ = parser.encode(texts, length=4, rows=4)
    width = parser.width_for(tokens)
    best = jax.jit(lambda: jaxparse.chart.parse(parser.tensors, tokens, 1, width))()
    for found, expected in zip(parser.decode(texts, best), parser.parse(texts), strict=True):
        assert found.to_dict() == expected.to_dict()

    key = jax.random.key(0)
    drawn = jax.jit(lambda: jaxparse.chart.sample(key, parser.tensors, tokens, 2, width, samples=5))()
    last = parser.decode(texts, drawn)[2]
    assert [tree.logit for tree in last.trees] == pytest.approx(drawn.logit[2].tolist(), abs=1e-5)
    assert last.scores == pytest.approx(drawn.score[2].tolist(), abs=1e-5)
    with pytest.raises(InputError, match="not of these texts"):
        parser.decode(["other words"], best)


@pytest.mark.slow
def test_the_rankers_example_resumes_from_its_own_checkpoint(python, real_data, tmp_path):
    Parser.from_rules(WORDS, {"not X": "negation"}).save(tmp_path / "start.npz")
    command = (ROOT / "examples" / "train_ranker.py", tmp_path / "start.npz", tmp_path / "out", "--steps")
    assert "step 20: loss" in python(*command, 20)
    first = jaxparse.load(tmp_path / "out").tensors.weights
    assert "resuming after step 20" in python(*command, 20)
    again, start = jaxparse.load(tmp_path / "out"), jaxparse.load(tmp_path / "start.npz")
    assert np.array_equal(first.fragment_scores, again.tensors.weights.fragment_scores)
    assert not np.array_equal(first.fragment_scores, start.tensors.weights.fragment_scores)
    assert np.array_equal(first.fragment_logits, start.tensors.weights.fragment_logits)
