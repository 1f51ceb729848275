"""Whole recipes on the real data sets. The floors are well under the figures measured."""

import json

import pytest

import jaxparse


def report_of(command, *arguments):
    code, output, messages = command("eval", *arguments, "--json")
    assert code == 0, messages
    return json.loads(output)


def test_the_default_recipe_on_sst(real_data, command, tmp_path):
    assert command("train", "sst", "--out", tmp_path)[0] == 0
    report = report_of(command, "sst", "--model", tmp_path, "--dev", "--quick")
    assert report["examples"] == 872 and report["accuracy"] > 0.825
    parse = jaxparse.load(tmp_path).parse("The movie is not very good, but i still like it")
    assert parse.label == "positive" and parse.tree.kind == "contrast"
    assert "negation" in [node.kind for node in parse.tree.children[0].walk()]
    assert "holds test sentences of pl05" in command("eval", "pl05", "--model", tmp_path)[2]


def test_the_papers_recipe_with_every_comparison(real_data, command):
    small = ["data.train_size=400", "decoding.max_sites=1", "training.beam=4"]
    report = report_of(command, "sst-paper", "--dev", *(f"--set={setting}" for setting in small))
    systems = {**report["ablations"], **report["baselines"], "parser": report}
    assert len(systems) == 5 and all(system["accuracy"] > 0.58 for system in systems.values())
    assert report["trees"]["negation"]["examples"] > 100 and report["trees"]["phrases"]["1"]["accuracy"] > 0.6


def test_folds_are_trained_apart_and_kept(real_data, command, tmp_path):
    arguments = ("mpqa", "--set", "data.folds=2", "--quick", "--out", tmp_path)
    report = report_of(command, *arguments)
    assert len(report["folds"]) == 2 and report["examples"] == 2122 and report["accuracy"] > 0.82
    assert report_of(command, *arguments) == report
    assert "other settings" in command("eval", *arguments, "--set", "seed=1")[2]


def test_the_plain_crf_finds_opinions_at_a_small_size(real_data, command):
    pytest.importorskip("flax", reason="needs the neural extra")
    small = ["data.train_size=300", "encoder.epochs=8", "opinions.max_segment=1", "opinions.hidden=32"]
    metrics = report_of(command, "aste-v2", "--dev", *(f"--set={setting}" for setting in small))["metrics"]
    assert metrics["targets"]["f1"] > 0.55 and metrics["triplets"]["f1"] > 0.25


@pytest.mark.parametrize(("name", "floor"), [("sst-distilled", 0.56), ("sst-neural", 0.7)])
def test_the_encoder_recipes_at_a_small_size(real_data, command, tmp_path, name, floor):
    pytest.importorskip("flax", reason="needs the neural extra")
    small = [
        "data.train_size=300",
        "encoder.model=sentence-transformers/all-MiniLM-L6-v2",
        "encoder.epochs=1",
        "encoder.max_tokens=12000",
        "encoder.batch_tokens=384",
        "encoder.learning_rate=2e-4",
    ]
    small += [f"distill.{kind}=300" for kind in ("fillers", "ngrams", "scopes", "clauses", "composed")]
    small += ["distill.words=3000", "distill.sentences=100", "decoding.max_sites=1", "training.epochs=1"]
    code, _, messages = command("train", name, "--out", tmp_path, *(f"--set={setting}" for setting in small))
    assert code == 0, messages
    assert jaxparse.load(tmp_path).model.about["held_out"]["accuracy"] > floor


def test_tweets_in_three_classes_at_a_small_size(real_data, command):
    report = report_of(
        command, "tweets", "--dev", "--quick", "--set=data.train_size=2000", "--set=training.epochs=1"
    )
    assert (report["part"], sum(sum(row.values()) for row in report["confusion"].values())) == ("dev", 1654)
    assert report["macro_f1"] > 0.52


def test_the_bundled_model_on_development_text_of_three_classes(real_data, bundled):
    from sklearn.metrics import f1_score

    from jaxparse.evaluate.datasets.three_classes import SOURCES

    for name, floor in (("aspects", 0.7), ("dynasent", 0.58)):
        dev = SOURCES[name](real_data).dev
        truth = [("negative", "neutral", "positive")[int(2 * target)] for target in dev.targets]
        assert f1_score(truth, bundled.predict(dev.texts), average="macro") > floor


@pytest.mark.parametrize(
    ("config", "settings", "floor"),
    [
        ("tree-crf", ["data.folds=1", "data.train_size=400"], 0.65),
        ("tree-kernel", ["data.name=aste-v2/14res", "data.train_size=60"], 0.7),
    ],
)
def test_the_studies_on_dependency_trees_at_a_small_size(real_data, command, config, settings, floor):
    pytest.importorskip("flax", reason="needs the neural extra")
    assert report_of(command, config, "--dev", *(f"--set={each}" for each in settings))["accuracy"] > floor


def test_the_tree_kernel_beats_both_baselines_on_products_at_a_small_size(real_data, command):
    pytest.importorskip("flax", reason="needs the neural extra")
    metrics = report_of(command, "tree-kernel", "--dev", "--set=data.train_size=150")["metrics"]
    for study in (
        "phone, five folds",
        "MP3 player, five folds",
        "camera, five folds",
        "MP3 player, from others",
    ):
        f1 = metrics[study]
        assert f1["kernel"] > max(0.28, 1.25 * f1["adjacent"], 1.25 * f1["linker"]), study


def test_the_facets_and_the_treebanks_at_a_small_size(real_data, command, tiny_bert, tmp_path):
    small = [f"encoder.model={tiny_bert}", "data.train_size=40", "encoder.epochs=1"]
    small += ["opinions.hidden=4", "opinions.drills=0", "syntax.hidden=4"]
    for name in ("english-opinions", "chinese-syntax"):
        code, _, messages = command("train", name, "--out", tmp_path / name, *(f"--set={x}" for x in small))
        assert code == 0, messages
    assert len(jaxparse.load_opinions(tmp_path / "english-opinions")._head.facets.outputs) > 30
    words = jaxparse.load_syntax(tmp_path / "chinese-syntax").parse("汤很好喝。").sentences[0]
    assert "".join(word.text for word in words) == "汤很好喝。"
