"""Training from an existing model."""

import json
from dataclasses import replace
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxparse
from jaxparse.cli.main import main
from jaxparse.engines.choice import engine_for
from jaxparse.errors import InputError
from jaxparse.grammar.editing import with_classes
from jaxparse.languages import written
from jaxparse.learn.adapting.trials import stratified_folds
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.starts.given.existing import widened_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.step import Parameters
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.store.model import Model
from jaxparse.store.opening import load_model
from jaxparse.text.examples import Examples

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


@pytest.mark.parametrize("classes", [2, 3])
def test_fixed_trees_compute_what_the_parser_does(classes):
    texts = ["", *(" ".join(SENTENCES[at : at + 1 + at % 3]) for at in range(0, len(SENTENCES), 4))]
    start = given(with_classes(load_model(None).grammar, classes), texts)
    normal = np.random.default_rng(0).standard_normal
    moved = jax.tree.map(lambda x: x + 0.03 * normal(x.shape, np.float32), start.initial)
    moved = moved._replace(shared=moved.shared._replace(probe=start.initial.shared.probe))
    for parameters, share in (start.initial, 0.98), (moved, 0.9):
        wanted = [x for x in engine_for(Model(start.grammar(parameters))).verdicts(texts) if x is not None]
        # The others have another tree by now, or phrases that overlap in a long chain.
        assert np.mean(abs(start.verdicts(parameters)[: classes - 1] - wanted).max(axis=0) < 0.03) > share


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


def test_the_command_says_whether_training_helped(tmp_path, capsys):
    def train(name, rows, *flags):
        path = tmp_path / f"{name}.jsonl"
        path.write_text("".join(json.dumps({"text": x, "label": y}) + "\n" for x, y in rows))
        assert main(["train", *flags, "--data", str(path), "--out", str(tmp_path / name)]) == 0
        return capsys.readouterr().out

    said = train("news", ROWS)
    assert "the bundled model, untouched" in said and "Training gained" in said and "zorbing" in said
    assert (tmp_path / "news" / "metrics.jsonl").exists()
    easy = [(f"{firm} is {word}.", label) for firm in FIRMS for word, label in [("superb", 1), ("awful", 0)]]
    assert "Training did not help" in train("easy", easy, "english")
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


def test_folds_share_out_each_class_and_keep_repeats_together():
    examples = Examples.of([f"text {at % 40}" for at in range(80)], [at % 40 < 8 for at in range(80)])
    folds = stratified_folds(examples, 4, 0)
    assert (folds[:40] == folds[40:]).all()
    assert np.bincount(folds[:8]).tolist() == [2] * 4 and np.bincount(folds[8:40]).tolist() == [8] * 4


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
