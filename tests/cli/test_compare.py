import csv
import json

import pytest

from jaxparse.apps.translations.sides import _Spans

ROWS = [
    ("Das Essen war ausgezeichnet.", "The food was excellent.", "The food was terrible."),
    ("Der Zug hält nicht in Bonn.", "The train does not stop in Bonn.", "The train stops in Bonn."),
    ("Le magasin n'ouvre pas le lundi.", "The shop does not open on Monday.", "The shop opens on Monday."),
    ("Das Zimmer war nicht sauber.", "The room was dirty.", "The room was clean."),
    ("El precio no incluye el desayuno.", "Breakfast is not included.", "The price includes breakfast."),
    ("这家店的菜不错。", "The food here is good.", "The food here is not good."),
]


@pytest.fixture
def compare(command, tmp_path):
    def run(rows, *more):
        with (path := tmp_path / "texts.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("id", "source", "right", "wrong"), *enumerate_rows(rows)])
        return command("compare", "--input", path, "--source-column", "source", *more)

    return run


def enumerate_rows(rows):
    return [(number, *row) for number, row in enumerate(rows)]


def records(result):
    assert result[0] == 0, result[2]
    return list(map(json.loads, result[1].splitlines()))


def test_right_translations_pass_even_if_a_negation_is_rephrased(compare):
    found = records(compare(ROWS, "--translation-column", "right", "--format", "jsonl"))
    assert [record["flags"] for record in found] == [[]] * len(ROWS)
    assert [record["id"] for record in found] == list("012345")
    assert found[2]["languages"] == ["fr", "en"]


def test_a_changed_sentiment_or_a_lost_negation_is_flagged_with_its_phrases(compare):
    found = records(compare(ROWS, "--translation-column", "wrong", "--format", "jsonl"))
    assert all(record["flagged"] for record in found)
    assert found[0]["flags"] == ["sentiment"] and "terrible" in found[0]["translation_phrases"][0]
    assert "ausgezeichnet" in found[0]["source_phrases"][0]
    assert found[1]["flags"] == ["negation"] and found[1]["source_phrases"] == ["nicht in Bonn"]


def test_the_papers_features(compare):
    found = records(compare(ROWS[:2], "--translation-column=wrong", "--format=jsonl", "--languages=de,en"))
    first, second = (record["features"] for record in found)
    assert len(first) == 15
    assert {name for name, value in first.items() if value is True} == {
        *("source_subjective", "translation_subjective", "opposite_polarity", "neither_negated"),
        *("same_negation_parity", "same_parity_outside_units", "same_parity_inside_units"),
    }
    assert first["positive_share_difference"] == first["negative_share_difference"] == 1 / 4
    assert first["unit_share_difference"] == 0 and not second["same_negation_parity"]


def test_candidates_are_ranked(compare):
    columns = "--translation-column", "wrong", "--translation-column", "right"
    found = records(compare(ROWS, *columns, "--format", "jsonl"))
    assert [record["translation"] for record in found] == [row[1] for row in ROWS]
    assert all([each["column"] for each in record["candidates"]] == ["right", "wrong"] for record in found)


def test_what_cannot_be_compared_is_flagged(compare):
    rows = [(ROWS[0][0], "", ""), ("Этот отель просто ужасный", "This hotel is awful", "")]
    found = records(compare(rows, "--translation-column", "right", "--format", "jsonl"))
    assert "empty" in found[0]["flags"] and found[1]["flags"] == ["unknown language"]


def test_text_stays_text(compare):
    rows = [("=1+1 \x1b[31m gut", "=1+1 good", "")]
    [row] = csv.DictReader(compare(rows, "--translation-column=right", "--format=csv")[1].splitlines())
    assert row["translation"] == "'=1+1 good" and "\x1b" not in row["source"]
    assert "\x1b" not in compare(rows, "--translation-column=right")[1]


def test_faults_name_their_cause(compare):
    code, _, message = compare(ROWS, "--translation-column", "english")
    assert code == 1 and "'english'" in message and "'right'" in message
    assert compare(ROWS, "--translation-column", "right", "--languages", "de")[0] == 2
    assert compare([], "--translation-column", "right", "--format", "csv")[0] == 0


@pytest.mark.parametrize("header", ["source,translation\n", "de,en\n", ""])
def test_columns_by_number(command, tmp_path, header):
    (path := tmp_path / "a.csv").write_text(
        header + "".join(f"{row[0]},{row[1]}\n" for row in ROWS[:2]), "utf-8"
    )
    flags = ("--source-column", "1", "--translation-column", "2", "--languages", "de,en", "--format", "jsonl")
    found = records(command("compare", "--input", path, *flags))
    assert [(each["source"], each["translation"]) for each in found] == [row[:2] for row in ROWS[:2]]


def test_a_missing_source_column_is_named(command, tmp_path):
    (path := tmp_path / "a.csv").write_text(f"left,right\n{ROWS[0][0]},{ROWS[0][1]}\n", "utf-8")
    code, _, message = command(
        "compare", "--input", path, "--source-column", "nope", "--translation-column", "2"
    )
    assert code == 1 and "has no column 'nope'; --source-column takes one of 'left', 'right'" in message


def test_spans_that_overlap_answer_as_a_scan_does():
    spans = [(7, 9), (0, 3), (1, 2), (5, 12), (14, 14)]
    scanned = [any(start <= place < end for start, end in spans) for place in range(16)]
    assert list(map(_Spans(spans).covers, range(16))) == scanned
