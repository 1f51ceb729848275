import io
from datetime import date, datetime

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from toy import verdict

from jaxparse.errors import InputError
from jaxparse.io.reports.tables import record_batches
from jaxparse.io.reports.xlsx import write_batches


def written(records, is_untyped=False):
    out = io.BytesIO()
    write_batches(record_batches(records, (), lambda _: []), out, None, is_untyped)
    return io.BytesIO(out.getvalue())


def rows_of(book):
    header, *rows = CalamineWorkbook.from_filelike(book).get_sheet_by_index(0).to_python()
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_text_is_exact_and_never_a_formula_or_a_link():
    texts = [
        "=1+1",
        "{=A1}",
        "@user hi",
        "'a",
        " both ",
        "a\r\nb\tc",
        "\x1b[2J",
        "<r>a</r>",
        "<&>",
        "007",
        "😍",
    ]
    texts += ["_x0041_", "_x0041_x0042_", "_x0041\x01", "http://example.com", "a" * 32_767]
    book = written([(verdict(text), {"=A1": text}) for text in texts])
    assert [(row["text"], row["=A1"]) for row in rows_of(book)] == [(text, text) for text in texts]
    cells = [cell for row in openpyxl.load_workbook(book).active.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_a_number_keeps_every_digit():
    cells = ["0.30000000000000004", "123456.78901234567", "-0.1", "0.00001", "2.5"]
    rows = rows_of(written([(verdict("good"), {"x": cell}) for cell in cells], is_untyped=True))
    assert [row["x"] for row in rows] == list(map(float, cells))
    assert rows[0]["p_positive"] == verdict("good").p_positive


def test_numbers_and_dates_keep_their_types_unless_a_sheet_would_change_them():
    first = {
        "n": "4",
        "id": "1234567890123456789",
        "day": "2024-03-01",
        "at": "2024-03-01 09:05:07",
        "x": "4.5",
    }
    second = {"n": "", "id": "1", "day": "1850-01-01", "at": "2024-03-01 09:05:07.000001", "x": "3"}
    one, other = rows_of(
        written([(verdict("not good"), first), (verdict("\ud83d"), second)], is_untyped=True)
    )
    assert list(one.values())[:5] == [4, first["id"], date(2024, 3, 1), datetime(2024, 3, 1, 9, 5, 7), 4.5]
    assert list(other.values())[:6] == ["", "1", second["day"], second["at"], 3, "\ufffd"]
    assert one["p_positive"] == pytest.approx(verdict("not good").p_positive, rel=1e-15)
    assert list(one.items())[-2:] == [("reason", 'Negative: because of "not good".'), ("mixed", False)]
    assert rows_of(written([(verdict(""), {"x": float("nan"), "ok": True})]))[0]["x"] == "NaN"
    assert rows_of(written([])) == []


def test_what_a_sheet_cannot_hold_is_refused(monkeypatch):
    with pytest.raises(InputError, match=r"32,767 characters, and the column 'note' in row 2 has more"):
        written([(verdict(""), {"note": note}) for note in ("a", "😍" * 16_384)])
    monkeypatch.setattr("jaxparse.io.reports.xlsx.MOST_ROWS", 2)
    assert len(rows_of(written([(verdict("good"), {})] * 2))) == 2
    with pytest.raises(InputError, match=r"holds 2 rows.*use \.csv"):
        written([(verdict("good"), {})] * 3)
