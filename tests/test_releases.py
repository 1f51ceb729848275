"""Small programs, as users of each release wrote them. They must run, unchanged, on every later one."""

import csv
import io
import json
import pickle
import shlex

import jax
import numpy as np
import pytest
from places import ROOT

import jaxparse
from jaxparse.cli import main

TEXTS = ["Superb.", "Not very good."]
REVIEWS = ROOT / "examples" / "reviews.csv"

# Every flag of each release that the one before it lacked, in a command that uses it.
FILE = "--text-column a --input-format csv --encoding cp1252 --delimiter tab --no-header --sheet 2"
LABELS = "--label-column b --labels x=positive,y=skip"
HOSTS = "--coordinator 127.0.0.1:1 --processes 2 --process-id 0 --distributed"
COMMANDS = {
    "first": [
        f"parse --input a --output b --format jsonl --model m --top-k 2 --neutral-band 0.1 {FILE}",
        "parse good --overrides o",
        f"train sst --out m --data a --data-dir d --set seed=1 --resume {FILE} {LABELS} {HOSTS}",
        "train --data a --out m --overwrite --unlabelled u",
        f"eval sst --data a --model m --dev --json --quick --out o {FILE} {LABELS} {HOSTS}",
        "export --model m --out o --overwrite --stablehlo --platforms cpu",
        "rules --model m --search good --json",
        "opinions --input a --summary",
    ],
    "second": [
        "parse --input a --engine native --threads 2 --group-by shop --format parquet",
        "export --model m --out o --overrides o",
        "lexicon --data a --min-count 2 --output o",
        "lexicon --model m",
        "opinions --input a --categories c --encoder e",
        "serve --host 127.0.0.1 --port 1 --max-bytes 9 --max-requests 9 --max-texts 9",
        "serve --model m --threads 1 --overrides o",
        "syntax --conllu a --encoder e --phrases",
    ],
    "third": [
        "parse --input a --language auto --details --least-sure 5",
        "parse --input a --topics auto --save-topics t.csv --encoder none",
        f"parse --input a --format html --date-order mdy {LABELS}",
        "train --data a --out m --from bundled --language de",
        "eval --data a --overrides o --language de",
        "export --model m --out o --model-card",
        "compare --input a --source-column s --translation-column t --languages de,en --format csv",
        "transcript a --outline o --corrected c --summary --summary-percent 5 --speaker-column s --details",
        "names --input a --model m --encoder e",
    ],
}


@pytest.mark.parametrize("release", COMMANDS)
def test_flags(command, monkeypatch, release):
    for module, _ in main._COMMANDS.values():
        monkeypatch.setattr(f"jaxparse.cli.{module}.run", lambda args: None)
    for line in COMMANDS[release]:
        assert command(*shlex.split(line)) == (0, "", ""), line


def test_first_release_parses():
    parser = jaxparse.load(neutral_band=0.1, overrides={"sick": 0.9})
    parse = parser.parse("Not very good.")
    assert parse.label == "negative" and parse.p_positive == pytest.approx(parse.tree.p_positive)
    assert "negation" in [node.kind for node in parse.tree.walk()]
    assert {"text", "label", "p_positive", "tree"} <= parse.to_dict().keys()
    assert (parser.predict_proba(["sick", *TEXTS]) > 0.5).tolist() == [True, True, False]
    with pytest.raises(ValueError, match="top_k"):
        parser.parse(TEXTS, top_k=0)


def test_first_release_keeps_a_model_and_runs_the_chart(trained, tmp_path):
    from jaxparse.chart import parse

    trained.save(tmp_path / "model.npz")
    parser = jaxparse.load(tmp_path / "model.npz")
    np.testing.assert_array_equal(parser.predict_proba(TEXTS), trained.predict_proba(TEXTS))
    tokens, text_of_row = parser.encode(TEXTS)
    trees = jax.jit(parse, static_argnums=(2, 3))(parser.tensors, tokens, 2, 3)
    assert trees.score.shape == trees.logit.shape == (2, 2) and text_of_row.tolist() == [0, 1]


def test_first_release_reads_records(command):
    code, out, _ = command("parse", "--input", REVIEWS, "--format", "jsonl")
    record = json.loads(out.splitlines()[0])
    assert code == 0 and {"text", "label", "p_positive", "tree", "input_label"} <= record.keys()
    assert {"start", "end", "kind", "label", "p_positive", "logit", "rule", "children"} <= record[
        "tree"
    ].keys()


def test_second_release_trains_on_two_words():
    parser = jaxparse.train(["good", "bad"] * 10, [1, 0] * 10)
    assert parser.predict(["good", "bad"]).tolist() == ["positive", "negative"]


def test_second_release_asks_for_arrays_and_tables():
    parser = pickle.loads(pickle.dumps(jaxparse.load(engine="auto", threads=1)))
    assert parser.predict([*TEXTS, None]).tolist() == ["positive", "negative", "neutral"]
    table = parser.table(TEXTS)
    assert table.column_names[:4] == ["label", "p_positive", "p_neutral", "drivers"]
    assert table["drivers"][0].as_py()[0].keys() == {"phrase", "weight"}
    assert 0 <= parser.parse(TEXTS[0]).p_neutral < 0.5


def test_third_release_reads_a_table_by_the_place_of_its_columns(command):
    code, out, _ = command("parse", *TEXTS, "--format", "csv")
    header, *rows = csv.reader(io.StringIO(out))
    assert header[:7] == ["text", "label", "p_positive", "evidence", "tree", "p_neutral", "reason"]
    assert code == 0 and [row[1] for row in rows] == ["positive", "negative"]


def test_third_release_reads_several_languages(command):
    parses = jaxparse.load(language="auto").parse(
        ["Das Essen war leider sehr schlecht.", "The staff were lovely."]
    )
    assert [(x.language, x.label) for x in parses] == [("de", "negative"), ("en", "positive")]
    assert "lovely" in parses[1].reason
    header = command("parse", "Sehr gut.", "--language", "auto", "--format", "csv")[1].splitlines()[0]
    assert header.startswith("text,label,p_positive,evidence,tree,p_neutral,reason,language")


def test_third_release_changes_weights(trained):
    tuned = trained.with_weights(jax.tree.map(lambda weights: weights, trained.tensors.weights))
    np.testing.assert_allclose(tuned.predict_proba(TEXTS), trained.predict_proba(TEXTS), atol=1e-3)


def test_every_released_name_is_there():
    names = "InputError Node Parse Parser SentimentClassifier Topics load load_opinions load_syntax train"
    assert set(names.split()) <= set(jaxparse.__all__)
    assert all(callable(getattr(jaxparse, name)) for name in names.split())
