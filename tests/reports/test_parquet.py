import csv
import io

from pyarrow import parquet
from toy import verdict

from jaxparse.reports.parquet import write_parquet
from jaxparse.reports.records import write_csv


def written(records, columns=None):
    out = io.BytesIO()
    write_parquet(records, out, columns)
    return parquet.read_table(io.BytesIO(out.getvalue()))


def test_the_columns_and_cells_are_those_of_csv():
    records, out = [(verdict(text), {"label": "x"}) for text in ("not good", "")], io.StringIO()
    write_csv(records, out, ["label"])
    rows = written(records, ["label"]).to_pylist()
    assert [{key: str(cell) for key, cell in row.items()} for row in rows] == list(
        csv.DictReader(io.StringIO(out.getvalue()))
    )
    assert rows[0]["p_positive"] == records[0][0].p_positive
    assert written([], ["label"]).column_names == list(rows[0])


def test_text_is_kept_as_it_is():
    texts = written([(verdict(text), {}) for text in ("=1+1", "a\x1b[2J\r\u2028", "cut \ud83d")])["text"]
    assert texts.to_pylist() == ["=1+1", "a\x1b[2J\r\u2028", "cut \ufffd"]


def test_a_column_s_type_fits_all_its_rows(monkeypatch):
    monkeypatch.setattr("jaxparse.reports.parquet.GROUP_CHARACTERS", 1)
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
