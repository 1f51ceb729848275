import datetime
import io
import sys
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from openpyxl.worksheet.formula import ArrayFormula
from saving import archive, ods, workbook, xls

from jaxparse.errors import InputError

FORMULA = '=IF(C2="","",C2)'


def with_sheet(content, old, new):
    with ZipFile(io.BytesIO(content)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    return archive({name: part.replace(old, new) for name, part in parts.items()})


@pytest.mark.parametrize("write", [workbook, xls, ods])
def test_each_format_gives_the_same_rows(rows, write):
    data = [
        [],
        [None, "Reviews"],
        [None, "stars", "text"],
        [None, 5, "Café\nau lait"],
        [],
        [None, 2.5, "Slow"],
    ]
    content = write(Notes=[["Made on Monday"]], Data=data)
    expected = [("Café\nau lait", 5), ("", ""), ("Slow", 2.5)]
    assert [(text, fields["stars"]) for text, fields in rows("-", content)] == expected
    assert [text for text, _ in rows("book", content, sheet="data", text_column="3")] == [
        t for t, _ in expected
    ]


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
def test_a_text_that_a_script_made_a_formula_of(texts, engine):
    written, out = ["=) loved it", "=D my PS5 came", "=== great ===", "=1+1", "#N/A", "0"], io.BytesIO()
    pd.DataFrame({"text": written}).to_excel(out, engine=engine)
    assert texts("a.xlsx", out.getvalue()) == written


def test_a_formula_is_read_as_its_result(texts, caplog):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["text", "", "", "last"])
        sheet.write_formula(1, 0, FORMULA, None, "EMPTY")
        sheet.write_formula(2, 0, FORMULA, None, "Lovely mug")
    assert texts("a.xlsx", with_sheet(out.getvalue(), b"EMPTY", b"")) == ["", "Lovely mug", "last"]
    assert not caplog.text


def test_a_formula_with_no_result(texts, caplog):
    assert texts("a.xlsx", workbook(Data=[["text"], [FORMULA], ["last"]])) == ["", "last"]
    assert "no saved value, first in row 2" in caplog.text
    array = ArrayFormula("B2:B2", "=C2:C2")
    assert texts("a.xlsx", workbook(Data=[["text", "sum"], ["fine", array]])) == ["fine"]
    with pytest.raises(InputError, match=r"row 2.*not been calculated"):
        texts("a.xlsx", workbook(Data=[["id", "text"], [1, array]]))


@pytest.mark.parametrize("write", [workbook, xls, ods])
def test_blank_margins_are_no_columns(rows, write):
    data = [["Reviews"], [None, "text", None, "stars"], [None, "Lovely mug", None, 5]]
    assert rows("a", write(Data=data)) == [("Lovely mug", {"stars": 5})]


def test_a_value_far_down_a_blank_margin_is_kept(rows):
    found = rows("a.csv", ",text,n\n" + ",fine,1\n" * 1500 + "note,poor,2\n")
    assert (found[0], found[-1]) == (("fine", {"n": "1"}), ("poor", {"column_1": "note", "n": "2"}))


@pytest.mark.parametrize("form", ["[h]:mm", "[h]:mm:ss", "[mm]:ss"])
def test_a_number_too_large_for_its_format_of_elapsed_time(rows, form):
    day, new, old = datetime.date(2024, 3, 1), openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Data")
    for at, (name, value, style) in enumerate(
        [("text", "[h]:mm is odd", "General"), ("at", 1_700_000_000, form), ("on", day, "yyyy-mm-dd")]
    ):
        new.active.cell(1, at + 1, name)
        new.active.cell(2, at + 1, value).number_format = style
        sheet.write(0, at, name)
        sheet.write(1, at, value, xlwt.easyxf(num_format_str=style))
    for book in (new, old):
        book.save(out := io.BytesIO())
        assert rows("a", out.getvalue()) == [("[h]:mm is odd", {"at": 1_700_000_000, "on": "2024-03-01"})]


def test_escaped_characters(texts):
    assert texts("a.xlsx", workbook(Data=[["text"], ["a_x000B_b_x000D_\nc"]])) == ["a\vb\nc"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
@pytest.mark.parametrize("cell", ["CA1048576", "XFD1048576"])
def test_a_stray_cell_far_away_is_refused(texts, cell):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active[cell] = "text", "stray"
    book.save(out)
    with pytest.raises(InputError, match=r"more memory.*stray cell"):
        texts("a.xlsx", out.getvalue())


def test_the_unpacked_size_has_a_limit(texts, monkeypatch):
    monkeypatch.setattr("jaxparse.io.files.workbook.MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        texts("a.xlsx", workbook(Data=[["word " * 5000]] * 5))
