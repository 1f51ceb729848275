"""Rows that are taken as columns are those that the careful reader gives."""

import csv
import io
import random

import pyarrow.parquet
import pytest

from jaxparse.engines.available import native_is_built
from jaxparse.errors import InputError
from jaxparse.io.files.chunks import chunks_of, rows_of
from jaxparse.io.files.rows import Block
from jaxparse.io.files.tables import open_table

pytestmark = pytest.mark.skipif(not native_is_built(), reason="needs the native engine")

PIECES = [
    "good",
    "not bad",
    " ",
    ",",
    ";",
    "\t",
    '"',
    '""',
    "\n",
    "\r\n",
    "é😍",
    "\\",
    "=1",
    "\x1b",
    "\u2028",
    "\0",
]


@pytest.fixture(autouse=True)
def small_samples(monkeypatch):
    for module in ("rows", "chunks"):
        monkeypatch.setattr(f"jaxparse.io.files.{module}.SAMPLE_ROWS", 10)


def table(draw, delimiter, rows=150):
    """Well-formed rows, after some that show the layout."""

    def cell():
        return "".join(draw.choices(PIECES, k=draw.randrange(4)))

    out = io.StringIO()
    writer = csv.writer(out, delimiter=delimiter, lineterminator=draw.choice(["\n", "\r\n"]))
    writer.writerows([("id", "text", "label"), *((row, "a fine film", "x") for row in range(12))])
    writer.writerows((row * 7919, cell(), cell()) for row in range(rows))
    return out.getvalue()


def read(path, in_chunks):
    """The rows or the error, and how many rows came as columns."""
    rows, in_blocks = [], 0
    try:
        with open_table(path) as opened:
            for chunk in chunks_of(opened, 20) if in_chunks else [list(opened.rows)]:
                rows += rows_of(chunk)
                in_blocks += len(chunk) * isinstance(chunk, Block)
    except InputError as error:
        return str(error), in_blocks
    return rows, in_blocks


def test_well_formed_rows_come_as_columns(save):
    text = table(random.Random(0), ",")
    rows, in_blocks = read(save("a.csv", text), in_chunks=True)
    assert in_blocks == len(rows) - 10
    expected = list(csv.reader(io.StringIO(text, newline="")))[1:]
    assert [[row.fields["id"], row.text, row.fields["label"]] for row in rows] == expected


@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_damaged_file_reads_the_same_either_way(save, delimiter):
    in_blocks = 0
    for seed in range(40):
        draw = random.Random(seed)
        text = table(draw, delimiter)
        for _ in range(seed % 4):
            at = draw.randrange(300, len(text))
            damage = draw.choice(['"', "\n", "\r", delimiter, "\n" + text.partition("\n")[0] + "\n", ""])
            text = text[:at] + damage + text[at + draw.randrange(2) :]
        path = save("a.csv", text)
        found, count = read(path, in_chunks=True)
        assert found == read(path, in_chunks=False)[0], seed
        in_blocks += count
    assert in_blocks > 200


def test_too_long_a_text_is_refused_with_its_row(save):
    text = "id,text\n" + "1,good\n" * 30 + f"2,{'a' * 1_100_000}\n"
    assert "row 32" in read(save("a.csv", text), in_chunks=True)[0]


@pytest.mark.parametrize("form", ["csv", "jsonl", "parquet"])
@pytest.mark.parametrize("last_id", ["5", "-5", "", "007", "1.5"])
def test_the_output_is_the_same_either_way(save, command, monkeypatch, tmp_path, form, last_id):
    path = save("a.csv", table(random.Random(1), ",") + f"{last_id},good,x\n")
    outputs = [tmp_path / f"{name}.{form}" for name in ("columns", "rows")]
    assert command("parse", "--input", path, "--output", outputs[0])[0] == 0
    monkeypatch.setattr("jaxparse.io.files.delimited.native_is_built", lambda: False)
    assert command("parse", "--input", path, "--output", outputs[1])[0] == 0
    first, second = (pyarrow.parquet.read_table(x) if form == "parquet" else x.read_bytes() for x in outputs)
    assert first == second
