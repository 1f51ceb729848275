"""`Parser.table` builds no trees, and must say what the trees say."""

import csv
import io

import pyarrow as pa
import pytest

from jaxparse import InputError
from jaxparse.engines.frames import table as tables
from jaxparse.io.reports.records import write_csv
from jaxparse.trees.drivers import strongest


def assert_agrees(parser, texts):
    rows = parser.table(texts).to_pylist()
    for row, parse in zip(rows, parser.parse(texts), strict=True):
        drivers = [{"phrase": x.phrase, "weight": pytest.approx(x.weight)} for x in strongest(parse)]
        numbers = {name: pytest.approx(getattr(parse, name)) for name in ("p_positive", "p_neutral")}
        explained = {"drivers": drivers, "reason": parse.reason, "mixed": parse.mixed}
        assert row == {"label": parse.label, **numbers, **explained}, parse.text
    return rows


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


def test_mixed_comes_after_the_columns_that_only_some_parsers_have(bundled):
    texts, more = ["Superb.", "The food was superb. The staff were awful."], {"stars": [5, 3]}
    table = tables.table_of(bundled.model, bundled._engine, texts, True, more)
    assert table.column_names[-3:] == ["reason", "stars", "mixed"]
    assert table["mixed"].to_pylist() == [False, True]


def test_takes_each_kind_of_column_with_its_nulls(bundled):
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    texts = ["Superb.", None, "Not very good."]
    expected = bundled.table(["Superb.", "", "Not very good."])
    assert expected.to_pylist()[1] == {
        "label": "neutral",
        "p_positive": 0.5,
        "p_neutral": 1.0,
        "drivers": [],
        "reason": "Neutral: there is no text.",
        "mixed": False,
    }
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
