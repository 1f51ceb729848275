"""Training from an existing model."""

import json
from dataclasses import replace
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxparse
from jaxparse.engines.choice import engine_for
from jaxparse.errors import InputError
from jaxparse.grammar.editing import with_classes
from jaxparse.languages import written
from jaxparse.learn.adapting.folds import copy_numbers, stratified_folds
from jaxparse.learn.adapting.trials import Adaptation
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.starts.given.existing import widened_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.step import Parameters
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import load_model
from jaxparse.text.examples import Examples
from jaxparse.text.pieces import Encoder

SENTENCES = [entry.text for entry in written.read("en", "sentences")]
FIRMS = ("The bank", "Our supplier", "The airline", "That retailer", "The insurer", "A builder")
NEWS = {
    "positive": ("is zorbing", "was upgraded", "raised guidance"),
    "negative": ("is flimping", "was delisted", "lowered guidance"),
    "neutral": ("holds a meeting", "reports on Monday", "has an office"),
}
ROWS = [
    (f"{firm} {event} {when}.", label)
    for label, events in NEWS.items()
    for event in events
    for firm in FIRMS
    for when in ("today", "this year", "in Europe", "for now")
]
TEXTS, LABELS = map(list, zip(*ROWS, strict=True))


@pytest.fixture(scope="module")
def adapted():
    return jaxparse.train(TEXTS, LABELS)


def given(grammar, texts):
    targets = Targets.of(Examples.of(texts, np.ones(len(texts))))
    settings = Penalties(np.ones(3), Shared(), 0.1), Parameters(np.ones(3), Shared())
    return GivenStart(widened_origin(grammar, texts), targets, *settings, Schedule(1, 0))


def trees_of(grammar, texts):
    """For each text, the rule and the span of each node."""
    table = engine_for(Model(grammar)).derivations(texts)
    owners, trees = table.owners[np.cumsum(table.parent < 0) - 1], [[] for _ in texts]
    for owner, *node in np.column_stack([owners, table.rule, table.start, table.end]).tolist():
        trees[owner].append(node)
    return trees


def has_rivals(grammar, text):
    """Whether phrases of the open dictionary overlap. The loss chooses among them again, and greedily."""
    tokens = Encoder(grammar.vocabulary).encode([text]).tokens
    has_vector, covered = grammar.phrases.has_vector(len(grammar.vocabulary)), np.zeros(len(tokens))
    for length in 2, 3:
        for at in range(len(tokens) - length + 1):
            if has_vector[run := tokens[at : at + length]].all():
                size = abs(grammar.phrases.correction(run[None])).sum()
                covered[at : at + length] += size > grammar.phrases.threshold
    return covered.max(initial=0) > 1


@pytest.mark.parametrize("classes", [2, 3])
def test_fixed_trees_compute_what_the_parser_does(classes):
    texts = ["", *(" ".join(SENTENCES[at : at + 1 + at % 3]) for at in range(0, len(SENTENCES), 4))]
    start = given(with_classes(load_model(None).grammar, classes), texts)
    normal = np.random.default_rng(0).standard_normal
    moved = jax.tree.map(lambda x: x + 0.03 * normal(x.shape, np.float32), start.initial)
    moved = moved._replace(shared=moved.shared._replace(probe=start.initial.shared.probe))
    parsed = trees_of(start.origin.grammar, texts)
    for parameters in start.initial, moved:
        grammar = start.grammar(parameters)
        trees = trees_of(grammar, texts)
        same = [at for at, x in enumerate(texts) if trees[at] == parsed[at] and not has_rivals(grammar, x)]
        assert len(same) > len(texts) / 4
        wanted = np.array([x for x in engine_for(Model(grammar)).verdicts(texts) if x is not None])
        # A stored grammar's numbers are rounded.
        np.testing.assert_allclose(
            start.verdicts(parameters)[: classes - 1, same], wanted[:, same], atol=0.03
        )


def test_it_learns_the_users_words_and_keeps_the_rules_and_the_rest(adapted):
    texts = ["Shares are zorbing.", "Shares are flimping.", "They lowered guidance.", "They hold a meeting."]
    assert adapted.predict(texts).tolist() == ["positive", "negative", "negative", "neutral"]
    kept = ["The crew was not helpful.", "A wonderful stay.", "Shares are not zorbing."]
    assert adapted.predict(kept).tolist() == ["negative", "positive", "negative"]
    assert len(adapted.model.grammar.rules) == len(jaxparse.load().model.grammar.rules)
    trials = adapted.model.about["trials"]
    assert trials["adapted"] > 0.95 > trials["untouched"]
    assert {"zorbing", "flimping"} <= {x["phrase"] for x in adapted.model.about["changed"]}


def test_an_adapted_model_is_saved_whole_and_can_be_adapted_again(adapted, tmp_path):
    adapted.save(tmp_path / "first.npz")
    np.testing.assert_array_equal(
        jaxparse.load(tmp_path / "first.npz").predict_proba(SENTENCES), adapted.predict_proba(SENTENCES)
    )
    other = [text.replace("zorbing", "quelting").replace("flimping", "snarbing") for text in TEXTS]
    again = jaxparse.train(other, LABELS, start=tmp_path / "first.npz")
    texts = ["Shares are zorbing.", "Shares are quelting.", "Shares are snarbing."]
    assert again.predict(texts).tolist() == ["positive", "positive", "negative"]
    assert again.model.about["earlier_data"] == ["reviews"]


def test_two_classes_give_two_and_overrides_stay():
    rows = [row for row in ROWS if row[1] != "neutral"]
    start = jaxparse.load(overrides={"upgraded": 0.2})
    parser = jaxparse.train(*zip(*rows, strict=True), start=start)
    assert parser.model.grammar.subjectivity is None and not parser.model.grammar.rules[0].subjectivity
    assert parser.predict_proba(["upgraded"]) == pytest.approx([0.2], abs=1e-4)
    assert parser.predict(["zorbing", "flimping"]).tolist() == ["positive", "negative"]


def test_names_of_groups_stay_neutral():
    texts = [text.replace("zorbing", "christian").replace("flimping", "muslim") for text in TEXTS]
    assert (
        jaxparse.train(texts, LABELS, start="bundled").predict_proba(["christian", "muslim"]).tolist()
        == [0.5] * 2
    )


def test_the_command_says_what_is_saved_when_training_did_not_help(command, tmp_path):
    easy = [(f"{firm} is {word}.", label) for firm in FIRMS for word, label in [("superb", 1), ("awful", 0)]]
    data = tmp_path / "easy.jsonl"
    data.write_text("".join(json.dumps({"text": x, "label": y}) + "\n" for x, y in easy))
    code, said, _ = command("train", "english", "--data", data, "--out", tmp_path / "easy")
    assert code == 0 and "the bundled model, untouched" in said
    assert "Training did not help" in said and "no longer tells neutral texts apart" in said
    [line] = map(json.loads, (tmp_path / "easy" / "metrics.jsonl").read_text().splitlines())
    assert (line["stage"], line["held_out/untouched"]) == ("cross-validation", 1)
    assert jaxparse.load(tmp_path / "easy").predict_proba(SENTENCES) == pytest.approx(
        jaxparse.load().predict_proba(SENTENCES)
    )


def test_starts_that_cannot_be_fitted_are_refused():
    grammar = load_model(None).grammar
    paper = jaxparse.Parser(replace(grammar, decoding=replace(grammar.decoding, linear=False)))
    with pytest.raises(InputError, match="linear rules"):
        jaxparse.train(TEXTS, LABELS, start=paper)
    with pytest.raises(InputError, match="cannot open the model"):
        jaxparse.train(TEXTS, LABELS, start=Path("no such model"))
    with pytest.raises(InputError, match="cannot start from another model"):
        jaxparse.train(TEXTS, LABELS, start="bundled", config="distilled")


def test_folds_share_out_each_class_and_keep_near_copies_together():
    forms = ("text {}", "Text {}.", "RT @kim: TEXT {}", "text {} https://example.com/a")
    texts = [form.format(at) for form in forms for at in range(40)]
    folds = stratified_folds(copy_numbers(texts), np.tile(2 * (np.arange(40) < 8), 4), 4, 0).reshape(4, 40)
    assert (folds == folds[0]).all()
    assert np.bincount(folds[0, :8]).tolist() == [2] * 4 and np.bincount(folds[0, 8:]).tolist() == [8] * 4
    assert copy_numbers(["👍", "👎", "👍", "art", "a"]).tolist() == [0, 1, 0, 2, 3]


def test_two_texts_many_times_over_give_a_model():
    known = jaxparse.train(["good", "bad"] * 10, [1, 0] * 10)
    assert known.predict(["good", "bad"]).tolist() == ["positive", "negative"]
    assert known.model.about["trials"]["baseline"] is None
    new = jaxparse.train(["table", "chair"] * 10, [1, 0] * 10)
    assert new.predict(["table", "chair"]).tolist() == ["positive", "negative"]


def test_settings_that_a_start_would_ignore_are_refused_or_named(caplog):
    rows = ["good", "bad"] * 10, [1, 0] * 10
    with pytest.raises(InputError, match=r"rules\.triggers is for training from nothing"):
        jaxparse.train(*rows, start="bundled", settings={"rules.triggers": "nominally"})
    jaxparse.train(*rows, start="bundled", settings={"training.epochs": 2})
    assert "only training from nothing reads training.epochs" in caplog.text
    with pytest.raises(InputError, match="adapts a model"):
        jaxparse.train(*rows, start=None, quality="best")


def test_a_resumed_run_repeats_no_trial_and_ends_as_an_unbroken_one(adapted, command, tmp_path, monkeypatch):
    data, save = tmp_path / "news.jsonl", Checkpoints.save
    data.write_text("".join(json.dumps({"text": x, "label": y}) + "\n" for x, y in ROWS))
    arguments = "train", "--data", data, "--out", tmp_path / "run"

    def save_and_stop(*given, **named):
        save(*given, **named)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoints, "save", save_and_stop)
        assert command(*arguments)[0] == 130
    monkeypatch.setattr(Adaptation, "cross_validate", None)
    assert "other data, settings or seed" in command(*arguments, "--resume", "--set", "seed=1")[2]
    code, said, _ = command(*arguments, "--resume")
    assert code == 0 and "Training gained" in said and "zorbing" in said and "neutral recall" in said
    assert "plain sentences of the language" in said
    np.testing.assert_array_equal(
        jaxparse.load(tmp_path / "run").predict_proba(SENTENCES), adapted.predict_proba(SENTENCES)
    )


@pytest.mark.parametrize("classes", [2, 3])
def test_the_least_sure_texts_are_those_with_the_closest_two_classes(command, tmp_path, monkeypatch, classes):
    monkeypatch.setattr("jaxparse.cli.streams.CHUNK_ROWS", 50)
    parser, texts = jaxparse.Parser(with_classes(load_model(None).grammar, classes)), SENTENCES[::9]
    parser.save(tmp_path / "model.npz")

    def margin(text):
        parse = parser.parse(text)
        polar = 1 - (parse.p_neutral or 0)
        *_, second, first = sorted([1 - polar, polar * parse.p_positive, polar * (1 - parse.p_positive)])
        return first - second

    (tmp_path / "in.txt").write_text("\n".join(["", *texts, *texts]), "utf-8")
    flags = "--input", tmp_path / "in.txt", "--model", tmp_path / "model.npz", "--format", "jsonl"
    found = [json.loads(line)["text"] for line in command("parse", *flags, "--least-sure", 7)[1].splitlines()]
    assert len(set(found)) == 7
    assert list(map(margin, found)) == pytest.approx(sorted(map(margin, texts))[:7], abs=1e-5)
