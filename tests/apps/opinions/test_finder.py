"""The opinion finder: a small one trained here, the bundled one, and their commands."""

import csv
import io
import json
import pickle
import shutil
from dataclasses import replace

import pytest
from places import FIXTURES
from pyarrow import parquet

pytest.importorskip("flax", reason="needs the neural extra")

import jaxparse
from jaxparse.apps.opinions import head
from jaxparse.apps.opinions.drills import compose
from jaxparse.apps.opinions.settings import OpinionSettings
from jaxparse.evaluate.datasets.annotated import ROLES, Annotated, Marked
from jaxparse.neural import heads
from jaxparse.neural.features import Features
from jaxparse.store.format import write_model
from jaxparse.store.opening import EARLIER_BUNDLED, load_model

SEEDS = [
    Annotated.of(f"{noun} is very {word}", [Marked(((13, 13 + len(word)),), ((0, 4),), (), label)], ROLES)
    for noun in ("soup", "plot")
    for word, label in (
        ("good", "positive"),
        ("lovely", "positive"),
        ("bad", "negative"),
        ("dull", "negative"),
    )
]


def as_json(texts):
    def role(text, spans):
        return [[text[start:end] for start, end in spans], [f"{start}:{end}" for start, end in spans]]

    names = ("Polar_expression", "Target", "Source")
    return json.dumps(
        [
            {
                "text": text,
                "opinions": [
                    {
                        "Polarity": x.label,
                        **{name: role(text, spans) for name, spans in zip(names, x, strict=False)},
                    }
                    for x in opinions
                ],
            }
            for text, _, opinions in texts
        ]
    )


def brief(record):
    return [(x.target and x.target.text, x.label, x.holder and x.holder.text) for x in record.opinions]


@pytest.fixture(scope="module")
def finder():
    return jaxparse.load_opinions()


def test_training_on_a_users_file_scoring_and_resuming(command, tiny_bert, tmp_path):
    for name, count, seed in (("train", 400, 0), ("test", 60, 1)):
        (tmp_path / name).write_text(as_json(compose(SEEDS, count, seed)))
    settings = [
        f"encoder.model={tiny_bert}",
        "encoder.epochs=6",
        "encoder.batch_tokens=384",
        "opinions.hidden=32",
    ]
    settings += ["encoder.learning_rate=0.01", "opinions.dropout=0.02"]
    run, flags = tmp_path / "run", [part for setting in settings for part in ("--set", setting)]
    code, out, _ = command("train", "opinions", "--data", tmp_path / "train", "--out", run, *flags)
    assert code == 0 and "sentiment graph" in out
    assert "held_out/sentiment_graph/f1" in (run / "metrics.jsonl").read_text()
    scoring = ("eval", "opinions", "--data", tmp_path / "test", "--json", "--model")
    report = json.loads(command(*scoring, run)[1])
    assert report["examples"] == 60 and report["metrics"]["targets"]["f1"] > 0.9 and report["accuracy"] > 0.7

    assert command("export", "--model", run, "--out", tmp_path / "exported")[0] == 0
    (run / "model.npz").unlink()
    assert (
        command("train", "opinions", "--data", tmp_path / "train", "--out", run, "--resume", *flags)[0] == 0
    )
    for model in (run, tmp_path / "exported"):
        assert json.loads(command(*scoring, model)[1]) == report


def test_a_run_that_began_on_an_earlier_bundled_grammar_ends_on_it(command, tiny_bert, tmp_path, monkeypatch):
    (tmp_path / "train").write_text(as_json(compose(SEEDS, 20, 0)))
    settings = [f"encoder.model={tiny_bert}", "encoder.epochs=1", "opinions.hidden=4"]
    train = ["train", "opinions", "--data", tmp_path / "train", "--out", tmp_path / "run"]
    train += [f"--set={setting}" for setting in settings]
    with monkeypatch.context() as earlier:
        earlier.setattr("jaxparse.store.opening.BUNDLED", EARLIER_BUNDLED[0])
        assert command(*train)[0] == 0
    (tmp_path / "run" / "model.npz").unlink()
    assert "other data" in command(*train, "--resume", "--set=seed=1")[2]
    assert command(*train, "--resume")[0] == 0
    grammar = load_model(tmp_path / "run").grammar
    assert grammar.logits.tolist() == load_model(EARLIER_BUNDLED[0]).grammar.logits.tolist()


def test_three_opinions_with_their_targets_signs_and_holder(finder):
    found = finder.find("The screen is gorgeous but the battery doesn't last, and my wife hates the case")
    assert brief(found) == [
        ("screen", "positive", None),
        ("battery", "negative", None),
        ("case", "negative", "my wife"),
    ]


@pytest.mark.parametrize("text", ["I do not think the soup is good.", "None of the waiters were rude."])
def test_a_negation_outside_the_expression_counts(finder, bundled, text):
    [opinion] = finder.find(text).opinions
    assert opinion.tree.start < opinion.expression.start
    assert {opinion.label, bundled.parse(opinion.expression.text).label} == {"positive", "negative"}


def test_an_opinion_keeps_clear_of_its_neighbours(finder):
    conceded, joined = finder.find(
        ["Despite the noisy fan, the laptop is superb", "Warm bread and a lovely view"]
    )
    assert [opinion.label for opinion in conceded.opinions] == ["negative", "positive"]
    first, second = joined.opinions
    assert first.tree.end <= second.expression.start and first.expression.end <= second.tree.start


def test_records_are_faithful_whatever_shares_their_batch(finder, bundled, sample, monkeypatch):
    texts = [*sample[0][:40], "", None, "🙂 \ud800 " * 70, "Great keys, awful screen " * 30]
    records = finder.find(texts)
    assert sum(len(record.opinions) for record in records[:40]) > 30 and not records[40].opinions
    for record in records:
        assert record.tree == bundled.parse(record.text).tree
        for opinion in record.opinions:
            for mention in filter(None, (opinion.expression, opinion.target, opinion.holder)):
                assert record.text[mention.start : mention.end] == mention.text != ""
            tree, expression = opinion.tree, opinion.expression
            assert tree.start <= expression.start and expression.end <= tree.end
            if tree.logit:
                alone = bundled.parse(record.text[tree.start : tree.end])
                assert alone.p_positive == pytest.approx(opinion.p_positive, abs=0.01)
    monkeypatch.setattr("jaxparse.apps.opinions.finder._PART_CHARACTERS", 500)
    assert finder.find(texts[::-1]) == records[::-1] and finder.find([]) == []


def test_types_categories_emotions_and_requests(finder):
    texts = [
        "Tasty noodles but way overpriced.",
        "My son was furious about the fan.",
        "Comfortable boots.",
    ]
    meal, fan, boots, app = finder.find([*texts, "Nice app, but it would be great if you added a calendar."])
    assert [x.category for x in meal.opinions] == ["food", "price"] and boots.opinions[0].category is None
    assert [x.theme for x in (*meal.opinions, *boots.opinions)] == ["food", "price", "comfort"]
    [event] = finder.find("It broke after two days.").opinions
    assert (event.type, event.label) == ("event", "negative")
    felt = fan.opinions[0]
    assert (felt.type, felt.emotion, felt.holder.text, felt.target.text) == (
        "emotion",
        "anger",
        "My son",
        "fan",
    )
    assert [(x.asks, x.label) for x in app.opinions] == [(False, "positive"), (True, "neutral")]
    assert app.opinions[1].expression.text == "it would be great if you added a calendar"


def test_a_users_own_categories_and_synonyms(finder):
    found = finder.find("Shipping was slow, the cost was fair, and the plot was dull.", ["delivery", "price"])
    assert [opinion.category for opinion in found.opinions] == ["delivery", "price", None]
    merge = finder.synonyms()
    assert [*merge(["photo", "screen"]), *merge(["photograph", "displays", "keyboard"])] == [
        "photo",
        "screen",
        "photo",
        "screen",
        "keyboard",
    ]


def test_the_command_in_each_format(command, finder, monkeypatch):
    monkeypatch.setattr(jaxparse, "load_opinions", lambda path, encoder: finder, raising=False)
    text = "The pasta was delicious."
    record = json.loads(command("opinions", text, "--format", "jsonl")[1])
    assert record == finder.find(text).to_dict() and record["opinions"][0]["holder"] is None
    assert record["opinions"][0]["target"] == {"start": 4, "end": 9, "text": "pasta"}
    assert (
        next(csv.DictReader(io.StringIO(command("opinions", text, "--format", "csv")[1])))["liked"] == "pasta"
    )
    assert 'pasta: "delicious"' in command("opinions", text)[1]
    for form, wanted in (
        ("tree", "pasta "),
        ("csv", "pasta,2,0,0"),
        ("jsonl", '"positive": 2'),
        ("html", "Lovely pasta!"),
    ):
        assert wanted in command("opinions", text, "Lovely pasta!", "--summary", "--format", form)[1]


def test_the_command_writes_parquet(command, finder, monkeypatch, tmp_path):
    monkeypatch.setattr(jaxparse, "load_opinions", lambda path, encoder: finder, raising=False)
    out = tmp_path / "out.parquet"
    command("opinions", "The pasta was delicious.", "--output", out)
    assert parquet.read_table(out)["liked"].to_pylist() == ["pasta"]
    command("opinions", "The pasta was delicious.", "--output", out, "--summary")
    assert parquet.read_table(out).select([0, 1]).to_pylist() == [{"target": "pasta", "positive": 1}]


def test_a_finder_can_be_pickled(finder):
    text = "The pasta was delicious."
    assert pickle.loads(pickle.dumps(finder)).find(text) == finder.find(text)


def test_the_encoder_is_found_from_any_folder_or_given(command, tiny_bert, tmp_path, monkeypatch):
    shutil.copytree(tiny_bert, tmp_path / "bert")
    monkeypatch.chdir(tmp_path)
    untrained = head.Head.untrained(Features("bert"), ROLES, False, OpinionSettings(hidden=8), 0)
    model = tmp_path / "model.npz"
    write_model(replace(load_model(FIXTURES / "opinions-1.npz"), opinions=untrained.to_arrays()), model)
    monkeypatch.chdir(tmp_path.parent)
    expected = jaxparse.load_opinions(model).find("good soup")

    (tmp_path / "bert").rename(tmp_path / "moved")
    assert "--encoder" in command("opinions", "good soup", "--model", model)[2]
    out = command(
        "opinions", "good soup", "--model", model, "--encoder", tmp_path / "moved", "--format", "jsonl"
    )
    assert json.loads(out[1]) == expected.to_dict()
    with pytest.raises(jaxparse.InputError, match=r"other weights.*MiniLM-L6-v2@\w+.*--encoder"):
        jaxparse.load_opinions(encoder=tiny_bert)


def test_a_changed_name_falls_back_on_the_revision_that_was_trained_over(finder, tiny_bert, monkeypatch):
    right = finder._head.features
    monkeypatch.setattr(
        heads, "Features", lambda model, layers: right if "@" in model else Features(str(tiny_bert))
    )
    assert jaxparse.load_opinions()._head.features is right


def test_every_format_opens_and_gives_what_it_gave():
    stored = json.loads((FIXTURES / "expected.json").read_text("utf-8"))
    for name in (f"opinions-{version}.npz" for version in range(1, head.OPINION_FORMAT + 1)):
        records = jaxparse.load_opinions(FIXTURES / name).find(list(stored[name]))
        assert [list(map(list, brief(record))) for record in records] == list(stored[name].values())
        assert {x.type is None for record in records for x in record.opinions} == {name == "opinions-1.npz"}


def test_models_that_cannot_serve_are_refused(command, tiny_bert, tmp_path):
    assert "finds no opinions" in command("opinions", "good", "--model", FIXTURES / "model-1.npz")[2]
    model = load_model(FIXTURES / "opinions-1.npz")
    other = shutil.copytree(tiny_bert, tmp_path / "other")
    for change, message in (({"format": 99}, "upgrade jaxparse"), ({"encoder": str(other)}, "other weights")):
        header = json.dumps(json.loads(model.opinions["header"].tobytes()) | change).encode()
        write_model(
            replace(model, opinions={**model.opinions, "header": bytearray(header)}), tmp_path / "model"
        )
        with pytest.raises(jaxparse.InputError, match=message):
            jaxparse.load_opinions(tmp_path / "model")


@pytest.mark.parametrize("config", ["hu-liu", "mpqa-expressions"])
def test_a_model_is_not_measured_on_what_it_has_seen(command, real_data, config):
    code, _, message = command("eval", config, "--model", jaxparse.store.opening.BUNDLED_OPINIONS)
    assert code == 1 and ("has seen" if config == "hu-liu" else "has not learned") in message


@pytest.mark.parametrize(("config", "least"), [("aste-v2", 0.5), ("semeval14", 0.75)])
def test_the_bundled_model_on_real_text(command, real_data, config, least):
    code, out, _ = command("eval", config, "--model", jaxparse.store.opening.BUNDLED_OPINIONS, "--json")
    assert code == 0 and json.loads(out)["accuracy"] > least
