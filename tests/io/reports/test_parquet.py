import csv
import io
from datetime import UTC, date, datetime

import pytest
from pyarrow import parquet
from toy import verdict

from jaxparse.io.reports.parquet import write_batches
from jaxparse.io.reports.records import cell_text, write_csv
from jaxparse.io.reports.tables import record_batches


def written(records, columns=None, is_untyped=False):
    out = io.BytesIO()
    write_batches(record_batches(records, (), lambda _: []), out, columns, is_untyped)
    return parquet.read_table(io.BytesIO(out.getvalue()))


def test_the_columns_and_cells_are_those_of_csv():
    records, out = [(verdict(text), {"label": "x"}) for text in ("not good", "")], io.StringIO()
    write_csv(records, out, ["label"])
    rows = written(records, ["label"]).to_pylist()
    assert [{key: cell_text(cell) for key, cell in row.items()} for row in rows] == list(
        csv.DictReader(io.StringIO(out.getvalue()))
    )
    assert rows[0]["p_positive"] == records[0][0].p_positive
    assert written([], ["label"]).column_names == list(rows[0])


def test_text_is_kept_as_it_is():
    texts = written([(verdict(text), {}) for text in ("=1+1", "a\x1b[2J\r\u2028", "cut \ud83d")])["text"]
    assert texts.to_pylist() == ["=1+1", "a\x1b[2J\r\u2028", "cut \ufffd"]


def test_a_column_s_type_fits_all_its_rows(monkeypatch):
    monkeypatch.setattr("jaxparse.io.reports.parquet.GROUP_BYTES", 1)
    monkeypatch.setattr("jaxparse.io.reports.tables._RECORDS_AT_ONCE", 1)
    first = {"id": 2**60 + 1, "stars": 4, "ok": True, "code": 7, "tags": ["a"], "huge": 10**30}
    second = {"id": "", "stars": 4.5, "ok": None, "code": "007", "late": 1}
    table = written([(verdict("good"), first), (verdict("good"), second)])
    assert table.select(range(7)).to_pydict() == {
        "id": [2**60 + 1, None],
        "stars": [4.0, 4.5],
        "ok": [True, None],
        "code": ["7", "007"],
        "tags": ['["a"]', None],
        "huge": [str(10**30), None],
        "late": [None, 1],
    }


@pytest.mark.parametrize("at_once", [1, 1000])
def test_a_csv_s_numbers_and_dates_get_their_types_where_nothing_is_lost(monkeypatch, at_once):
    monkeypatch.setattr("jaxparse.io.reports.tables._RECORDS_AT_ONCE", at_once)
    typed = {
        ("4", "", "-12"): [4, None, -12],
        ("4.5", "3", "0.25"): [4.5, 3.0, 0.25],
        ("4.50", "19.99", ""): [4.5, 19.99, None],
        ("1234567890123456789", "1", ""): [1234567890123456789, 1, None],
        ("2024-03-01", "", "1850-12-31"): [date(2024, 3, 1), None, date(1850, 12, 31)],
        ("2024-03-01 09:05", "2024-03-02", ""): [datetime(2024, 3, 1, 9, 5), datetime(2024, 3, 2), None],
        ("2024-03-01T09:05:07.25Z", "", ""): [datetime(2024, 3, 1, 9, 5, 7, 250_000, UTC), None, None],
        ("True", "false", ""): [True, False, None],
    }
    kept = ["007", "+44", "1,000", "1e5", " 4", "-0", "1\n2", "٣", "9" * 19, "0.1234567890123456789", "nan"]
    texts = [("1", "2", cell) for cell in kept] + [("1.9", "1.10", ""), ("1.5", "1234567890123456789", "")]
    texts += [("2024-03-01", x, "") for x in ("2024-02-30", "3/1/2024", "2024-03-01T09:05+01:00", "5")]
    columns = {**typed, **{cells: list(cells) for cells in texts}}
    records = [(verdict(""), {str(at): cells[row] for at, cells in enumerate(columns)}) for row in range(3)]
    found = written(records, is_untyped=True).to_pydict()
    for at, expected in enumerate(columns.values()):
        assert [(type(x), x) for x in found[str(at)]] == [(type(x), x) for x in expected]
    assert written(records)["0"].to_pylist() == ["4", "", "-12"]
