"""`Parser.table` works on arrays, and must say what the trees say."""

import csv
import io
import random
from dataclasses import replace

import pyarrow as pa
import pytest
from awkward import awkward_texts
from reference import make_grammar, random_grammar, three_class_grammar

from jaxparse import InputError, Parser
from jaxparse.frames import table as tables
from jaxparse.grammar.editing import with_overrides
from jaxparse.reports.records import write_csv
from jaxparse.trees.drivers import strongest


def assert_agrees(parser, texts):
    rows = parser.table(texts).to_pylist()
    for row, parse in zip(rows, parser.parse(texts), strict=True):
        drivers = [{"phrase": x.phrase, "weight": pytest.approx(x.weight)} for x in strongest(parse)]
        numbers = {name: pytest.approx(getattr(parse, name)) for name in ("p_positive", "p_neutral")}
        assert row == {"label": parse.label, **numbers, "drivers": drivers}, parse.text
    return rows


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_the_trees_of_random_grammars(seed):
    dictionary, rules, decoding = random_grammar(seed, ties=False)
    grammar = three_class_grammar(seed) if seed % 3 else make_grammar(dictionary, rules, **decoding)
    grammar = replace(grammar, decoding=replace(grammar.decoding, beam=1))
    grammar = with_overrides(grammar, {"好": 0.83, "😍": 0.91, "not": 0.23, "can": 0.64, "a b c d a b": 0.9})
    rng, words = random.Random(seed), [*"aabbccdd.,好", "a-b", "can't", "unheard" * 3, " ", "\n"]
    texts = [" ".join(rng.choices(words, k=rng.randrange(30))) for _ in range(200)]
    rows = assert_agrees(Parser(grammar), texts + awkward_texts(seed, 200, 25))
    assert sum(len(row["drivers"]) for row in rows) > 100


def test_has_the_drivers_of_the_csv_across_batches(bundled, sample, monkeypatch):
    monkeypatch.setattr(tables, "_BATCH_CHARACTERS", 2_000)
    texts, out = [*sample[0], "good-" * 500], io.StringIO()
    write_csv(((parse, {}) for parse in bundled.parse(texts)), out, [])
    for row, cells in zip(
        assert_agrees(bundled, texts), csv.DictReader(io.StringIO(out.getvalue())), strict=True
    ):
        assert "; ".join(f"{x['phrase']} ({x['weight']:+.2f})" for x in row["drivers"]) == cells[
            "evidence"
        ].lstrip("'")


def test_an_encoders_way_gives_the_same_columns(bundled, sample):
    columns = tables._from_trees(bundled.model, bundled._engine, sample[0][:50])
    found, expected = pa.table(columns, schema=tables.SCHEMA), bundled.table(sample[0][:50])
    assert found["label"] == expected["label"]
    phrases = [
        pa.compute.list_flatten(x["drivers"]).combine_chunks().field("phrase") for x in (found, expected)
    ]
    assert phrases[0] == phrases[1]


def test_takes_each_kind_of_column_with_its_nulls(bundled):
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    texts = ["Superb.", None, "Not very good."]
    expected = bundled.table(["Superb.", "", "Not very good."])
    assert expected.to_pylist()[1] == {"label": "neutral", "p_positive": 0.5, "p_neutral": 1.0, "drivers": []}
    for column in (
        texts,
        pandas.Series(texts, index=[7, 5, 3]),
        pandas.Series(texts, dtype="category"),
        polars.Series(texts),
        polars.DataFrame({"text": texts}),
        pa.chunked_array([texts[:1], texts[1:]]),
        pa.array(texts).dictionary_encode(),
    ):
        assert bundled.table(column) == expected
    with pytest.raises(InputError, match="one column"):
        bundled.table(pa.table({"id": [1], "text": ["Superb."]}))


@pytest.mark.parametrize("texts", [[], [""], ["zqxj"], ["Superb.", "Awful."]])
def test_the_schema_is_always_the_same_and_drivers_can_be_left_out(bundled, texts):
    full, brief = bundled.table(texts), bundled.table(texts, drivers=False)
    full.validate(full=True)
    assert full.schema == tables.SCHEMA and brief.column_names == ["label", "p_positive", "p_neutral"]
    assert full["label"].to_pylist() == brief["label"].to_pylist() == bundled.predict(texts).tolist()
