import csv
import io
import json
import re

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


def page_data(page):
    lines = page.partition('type="application/x-ndjson">\n')[2].partition("</script>")[0].splitlines()
    return [json.loads(line) for line in lines]


def test_the_page_has_a_true_axis_clock_times_and_its_worst_moment(command, tmp_path):
    (path := tmp_path / "a.csv").write_text(
        "speaker,start,text\nAnn,3,It is wonderful.\nBo,270.15,It is terrible and useless.\nAnn,275,I see.\n"
    )
    batch, whole = page_data(command("transcript", path, "--format", "html", "--summary")[1])
    assert dict(batch["fields"])["start"] == ["0:00:03", "0:04:30", "0:04:35"]
    assert whole["groups"][0]["names"] == [f"0:0{half // 2}:{half % 2 * 30:02}" for half in range(10)]
    notes = dict(whole["notes"])
    assert notes["The worst moment"] == [["0:04:30 Bo: It is terrible and useless.", 1]]
    assert all(text.endswith(batch["texts"][row]) for text, row in notes["Summary"])


def test_an_item_with_no_turns_is_shown(command, tmp_path):
    items = ["Delivery and courier", "The kettle", "Invoice and refund", *(f"Zebra {x}" for x in "abcd")]
    (agenda := tmp_path / "agenda.txt").write_text("\n".join(items))
    run = ("transcript", CALL, "--outline", agenda, "--format")
    drawn = command(*run, "tree")[1]
    assert re.findall("^== (.*) ==", drawn, re.M) == items and "==\n\n(no turns)" in drawn
    assert page_data(command(*run, "html")[1])[-1]["groups"][-1]["names"] == items
    assert "Items with no turns:\n  Zebra" in command(*run, "csv")[2]


@pytest.mark.parametrize("language", ["de", "auto"])
def test_another_language(command, tmp_path, language):
    (path := tmp_path / "a.txt").write_text(
        "Kundin: Er war, äh, sehr unfreundlich und das Gerät ist kaputt.\nBerater: Okay.\n"
        "Kundin: Die Beratung war dagegen hervorragend.\n",
        "utf-8",
    )
    code, out, messages = command("transcript", path, "--language", language, "--format", "jsonl")
    records = [json.loads(line) for line in out.splitlines()]
    assert (code, messages) == (0, "") and [x["label"] for x in records[::2]] == ["negative", "positive"]
    assert language == "de" or {x["language"] for x in records} == {"de"}
