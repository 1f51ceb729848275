import csv
import io
import json

import pytest
from awkward import awkward_texts
from toy import verdict

from jaxparse.io.reports.records import ALTERNATIVES, write_csv, write_jsonl


def as_jsonl(*records, **options):
    out = io.StringIO()
    write_jsonl(records, out, **options)
    assert "\x1b" not in out.getvalue()
    return [json.loads(line.encode()) for line in out.getvalue().splitlines()]


def as_csv(*records, columns=None, **options):
    out = io.StringIO(newline="")
    write_csv(records, out, columns, **options)
    return list(csv.DictReader(io.StringIO(out.getvalue().encode().decode(), newline="")))


def test_jsonl_is_the_verdict_beside_the_other_columns():
    said = verdict("not good")
    assert as_jsonl((said, {"id": 7, "score": [1]})) == [{"id": 7, "score": [1], **said.to_dict()}]


@pytest.mark.parametrize("write", [as_jsonl, as_csv])
def test_clashing_columns_are_renamed(write):
    (record,) = write((verdict("good"), {"label": "a", "input_label": "b", "Tree": "c"}))
    assert (record["input_input_label"], record["input_label"], record["input_Tree"]) == ("a", "b", "c")
    assert record["label"] == "positive"


def test_runners_up_do_not_overwrite_a_score_column():
    (record,) = as_jsonl((verdict("good", top_k=2), {"score": 5}), more=ALTERNATIVES)
    assert (record["input_score"], record["score"]) == (5, 2.0)


def test_jsonl_keeps_any_character():
    text = "good \ud83d \u2028\u2029\x85 \x1b[0m 很好"
    assert as_jsonl((verdict(text), {}))[0]["text"] == text


def test_csv_has_the_evidence_and_the_tree():
    (row,) = as_csv((verdict('a, "b"\nnot good'), {"id": "1"}), columns=["id"])
    assert row == {
        "id": "1",
        "text": 'a, "b"\nnot good',
        "label": "negative",
        "p_positive": repr(verdict("not good").p_positive),
        "evidence": "not good (-1.20)",
        "tree": 'a, "b" [negative 0.23, negated: not [positive 0.82: good]]',
        "p_neutral": "0.0",
        "reason": 'Negative: because of "a, "b" not good".',
        "mixed": "false",
    }


@pytest.mark.parametrize("formula", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1"])
def test_csv_holds_no_formula(formula):
    (row,) = as_csv((verdict(formula), {formula: formula, "change": "-1.5"}))
    assert row["text"] == row["'" + formula] == "'" + formula
    assert row["tree"] == "'" + formula.strip()
    assert row["change"] == "-1.5"


def test_csv_spells_out_what_cannot_be_shown():
    assert as_csv((verdict("\x1b[2J\ud800"), {}))[0]["text"] == r"\x1b[2J\ud800"


def test_csv_keeps_a_column_that_appears_late():
    rows = as_csv((verdict("good"), {}), (verdict("dull"), {"tags": ["a"]}))
    assert [row["tags"] for row in rows] == ["", '["a"]']


def test_a_long_tree_fits_an_excel_cell():
    assert len(as_csv((verdict("good and " * 3000), {}))[0]["tree"]) < 32_767


def test_the_native_writer_is_pythons(monkeypatch):
    codes = [
        *range(0x100),
        *range(0x2000, 0x2070),
        0x1680,
        0x3000,
        0xFEFF,
        *range(0xFF00, 0xFF21),
        0xFFFE,
        0xFFFF,
    ]
    cells = [cell for x in map(chr, codes) for cell in (f"{x}=1", f"a{x}b", x)]
    cells += ["a\r\nb", '"', "-1", "-\ud800", 1.5, None, {"a": 1}, *awkward_texts(0, 500)]
    records, outs = [(verdict(""), {"cell": cell}) for cell in cells], [io.StringIO(), io.StringIO()]
    write_csv(records, outs[0], ["cell"])
    monkeypatch.setattr("jaxparse.io.reports.csv.native_is_built", lambda: False)
    write_csv(records, outs[1], ["cell"])
    assert outs[0].getvalue().split("\r\n") == outs[1].getvalue().split("\r\n")
