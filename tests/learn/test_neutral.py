"""A user's neutral labels, from the file to the tree."""

import csv
import itertools
import json
import logging
import random
from dataclasses import asdict

import numpy as np
import pytest
from reference import replay_subjectivity
from sklearn.metrics import confusion_matrix, f1_score

import jaxparse
from jaxparse.apps.registry import load_config
from jaxparse.learn.material import Material, polar
from jaxparse.learn.neutral import material_from_rows
from jaxparse.learn.pipeline import fit
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples

CLASSES = ["negative", "neutral", "positive"]
FACTS = [
    f"The {thing} {event} on {day}."
    for thing, event, day in itertools.product(
        ["pan", "book", "phone", "parcel", "room", "film"],
        ["arrived", "was ordered", "is listed", "was booked", "ships"],
        ["Monday", "Tuesday", "Friday", "the first", "Sunday"],
    )
]
random.Random(0).shuffle(FACTS)
UNSEEN = FACTS[120:]


@pytest.fixture(scope="module")
def rows(sample):
    rows = [*zip(*sample, strict=True), *((fact, "neutral") for fact in FACTS[:120])]
    # The polar rows keep their order, and the neutral ones fall among them.
    places = [*range(len(sample[0])), *range(0, 360, 3)]
    return [rows[index] for index in np.argsort(places, kind="stable")]


@pytest.fixture(scope="module")
def data(rows, tmp_path_factory):
    with (path := tmp_path_factory.mktemp("three") / "data.csv").open(
        "w", encoding="utf-8", newline=""
    ) as file:
        csv.writer(file).writerows([("text", "label"), *rows])
    return path


def test_a_file_with_neutral_rows_trains_three_classes(command, data, rows, tmp_path):
    code, summary, messages = command("train", "--from", "none", "--data", data, "--out", tmp_path)
    assert code == 0 and "120 neutral" in messages and "third class" in messages
    assert "macro-F1 over three classes" in summary and "bigram SVM" in summary
    parser, (texts, labels) = jaxparse.load(tmp_path), zip(*rows, strict=True)
    assert set(parser.predict([*UNSEEN, " ".join(UNSEEN)])) == {"neutral"}
    assert f1_score(labels, parser.predict(texts), average="macro") > 0.9

    parses = parser.parse([x for x in texts if x.count(".") == 1 and "!" not in x])
    assert any(node.subjectivity_coefficients for parse in parses for node in parse.tree.walk())
    for parse in parses:
        assert replay_subjectivity(parse.tree.to_dict()) == pytest.approx(parse.tree.subjectivity, abs=1e-4)


def test_eval_measures_three_classes_for_a_model_of_two(command, data, rows, sample, trained, tmp_path):
    trained.save(model := tmp_path / "model.npz")
    report = json.loads(command("eval", "--data", data, "--model", model, "--json")[1])
    texts, labels = zip(*rows, strict=True)
    found = trained.predict(texts)
    assert report["macro_f1"] == pytest.approx(f1_score(labels, found, average="macro"))
    assert report["polar_f1"] == pytest.approx(f1_score(labels, found, labels=CLASSES[::2], average="macro"))
    counts = [[report["confusion"][true][called] for called in CLASSES] for true in CLASSES]
    assert counts == confusion_matrix(labels, found, labels=CLASSES).tolist()
    right = (trained.predict_proba(sample[0]) >= 0.5) == (np.array(sample[1]) == "positive")
    assert (report["accuracy"], report["examples"]) == (right.mean(), 394)
    shown = command("eval", "--data", data, "--model", model)[1]
    assert all(part in shown for part in ("514 texts in three classes", "called neutral", "394 polar texts"))


@pytest.mark.parametrize(
    ("neutral", "settings", "reason"),
    [
        (4, {"neutral.min_share": 0}, "at least 5"),
        (10, {}, "5% of the rows"),
        (100, {"neutral.learn": False}, "neutral.learn is false"),
        (100, {"kind": "neural"}, "'neural'"),
        (11, {}, "teach a third class"),
    ],
)
def test_the_note_says_what_became_of_the_neutral_rows(caplog, neutral, settings, reason):
    given = Examples.of([str(number) for number in range(neutral + 200)], [0.5] * neutral + [0, 1] * 100)
    two, config = Material(Examples.of(given.texts[neutral:], [0, 1] * 100)), load_config(None, settings)
    with caplog.at_level(logging.INFO):
        material = material_from_rows(given, config)
    assert reason in caplog.text
    assert (material.three_classes, len(material.train)) == ((True, 211) if neutral == 11 else (False, 200))
    for part, expected in zip(material.with_dev(config), two.with_dev(config), strict=True):
        assert (polar(part).texts, polar(part).groups.tolist()) == (expected.texts, expected.groups.tolist())


def test_graded_targets_make_no_third_class(sample):
    graded = Examples.of(
        sample[0], [(label == "positive") if n % 4 else 0.5 for n, label in enumerate(sample[1])]
    )
    assert fit(Material(graded), load_config(None, {"training.epochs": 1})).grammar.subjectivity is None


def test_a_run_begun_with_neutral_rows_set_aside_goes_on_so(
    command, data, sample, trained, tmp_path, monkeypatch
):
    arguments, save = ("train", "--data", data, "--out", tmp_path), Checkpoints.save

    def as_version_0_1_0(self, step, arrays, meta, *rest, **named):
        del meta["recipe"]["rules"]["same_sign"]
        stopping(self, step, arrays, meta, *rest, **named)

    def stopping(*given, **named):
        save(*given, **named)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoints, "save", as_version_0_1_0)
        assert command(*arguments, "--set=neutral.learn=false", "--set=training.checkpoint_steps=2")[0] == 130
        patch.setattr(Checkpoints, "save", stopping)
        assert command(*arguments, "--resume", "--set=rules.same_sign=true")[0] == 130
    assert "began with two classes" in command(*arguments, "--resume", "--set=rules.same_sign=true")[2]
    assert jaxparse.load(tmp_path).parse(sample[0]) == trained.parse(sample[0])


def test_the_classifier_takes_three_classes(rows):
    texts, labels = zip(*rows, strict=True)
    # These sort as negative, positive, neutral.
    names = {"negative": "bad", "positive": "good", "neutral": "neutral"}
    model = jaxparse.SentimentClassifier(settings={"training": {"calibrate": np.True_}})
    found = model.fit(texts, [names[label] for label in labels]).predict_proba(texts)
    assert found.sum(axis=1) == pytest.approx(1)
    assert found[:, 2] == pytest.approx([parse.p_neutral for parse in model.parser_.parse(texts)], abs=1e-5)
    assert model.predict(texts).tolist() == [names[label] for label in model.parser_.predict(texts)]
    assert model.fit(texts, list(map(CLASSES.index, labels))).predict(UNSEEN[:2]).tolist() == [1, 1]
    with pytest.raises(jaxparse.InputError, match="read as negative, neutral and positive"):
        model.fit(texts[:3], ["cat", "dog", "eel"])


def test_a_few_rows_of_each_class_are_enough(sample):
    texts, labels = [*sample[0][:20], *FACTS[:10]], [*sample[1][:20], *["neutral"] * 10]
    assert np.mean(jaxparse.train(texts, labels, start=None).predict(texts) == labels) > 0.8


def test_weights_settle_a_conflict_and_zero_sets_a_row_aside(sample, trained):
    texts, labels = [*sample[0], *["blorp"] * 20], [*sample[1], *["positive", "negative"] * 10]

    def parser(positive, negative):
        weights = [1] * len(sample[0]) + [positive, negative] * 10
        return jaxparse.SentimentClassifier().fit(texts, labels, sample_weight=weights).parser_

    assert parser(0, 0).parse(sample[0]) == trained.parse(sample[0])
    assert parser(10, 0.1).predict_proba("blorp")[0] > 0.55 > 0.45 > parser(0.1, 10).predict_proba("blorp")[0]
    for weights in ([1], [-1] * len(texts), [np.nan] * len(texts), ["heavy"] * len(texts), 2):
        with pytest.raises(jaxparse.InputError, match="sample_weight"):
            jaxparse.train(texts, labels, sample_weight=weights)


def test_a_distilled_grammar_learns_the_third_class(reviews, tiny_settings):
    sentences = [
        (text, x) for text, x in zip(reviews.texts, reviews.targets.tolist(), strict=True) if x != 0.5
    ]
    texts, labels = zip(*((text, CLASSES[int(2 * x)]) for text, x in sentences), strict=True)
    settings = {
        "kind": "distilled",
        "encoder": asdict(tiny_settings),
        "distill.composed": 60,
        "training.epochs": 1,
    }
    parser = jaxparse.train(
        [*texts, *FACTS[:30]], [*labels, *["neutral"] * 30], settings=settings, start=None
    )
    found = parser.predict(["the soup was very awful .", UNSEEN[0], "the plot was very lovely ."])
    assert found.tolist() == CLASSES
