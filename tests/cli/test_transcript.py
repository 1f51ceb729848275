import csv
import io
import json

import pytest
from places import ROOT

CALL, AGENDA, OPENING = (ROOT / "examples" / x for x in ("call.vtt", "call-agenda.md", "call-opening.txt"))
EVERYTHING = ("transcript", CALL, "--outline", AGENDA, "--corrected", OPENING, "--summary")


def test_a_record_for_each_turn(command):
    code, out, messages = command(*EVERYTHING, "--format", "jsonl")
    records = [json.loads(line) for line in out.splitlines()]
    assert code == 0 and "sentro -> zentro" in messages
    assert [record["section"] for record in records[::2]] == [
        "Delivery and courier",
        "The kettle",
        "Invoice and refund",
    ]
    assert [records[1][key] for key in ("speaker", "start", "end", "label")] == [
        "Customer",
        4.5,
        10,
        "negative",
    ]
    assert "sentro" in records[3]["text"] and "zentro" in records[3]["corrected"]
    picked = [(text, record["text"]) for record in records for text in record["summary"]]
    assert picked and all(text in whole for text, whole in picked)


def test_a_table_keeps_its_other_columns_and_its_text_stays_text(command, tmp_path):
    (tmp_path / "a.csv").write_text("call,speaker,section,text\n7,=Ann\x1b[2J,x,It is wonderful.\n")
    (row,) = csv.DictReader(io.StringIO(command("transcript", tmp_path / "a.csv", "--format", "csv")[1]))
    assert (row["call"], row["section"], row["input_section"], row["label"]) == ("7", "", "x", "positive")
    assert row["speaker"].startswith("'=Ann")
    assert "\x1b" not in command("transcript", tmp_path / "a.csv", "--summary")[1]


@pytest.mark.parametrize("form", ["tree", "html"])
def test_the_drawings_and_the_report_have_speakers_items_and_notes(command, form):
    code, out, _ = command(*EVERYTHING, "--format", form)
    assert code == 0
    assert all(x in out for x in ("Customer", "Invoice and refund", "Summary", "longest", "in the opening"))


def test_an_input_is_never_overwritten(command, tmp_path):
    (opening := tmp_path / "opening.txt").write_text("good morning")
    code, _, messages = command("transcript", CALL, "--corrected", opening, "--output", opening)
    assert code == 1 and "--corrected" in messages and opening.read_text() == "good morning"
