"""A damaged or unforeseen file is read, or refused with an InputError. Nothing else may come out."""

import gzip
import io
import json
import os
import random
from contextlib import suppress
from zipfile import ZipFile

import pytest
from saving import archive, arrow, ods, workbook, xls

from jaxparse.errors import InputError
from jaxparse.files.annotations import read_annotated
from jaxparse.files.labelled import read_labelled
from jaxparse.files.options import FileOptions
from jaxparse.files.overrides import read_overrides
from jaxparse.files.tables import open_table

# Raise it for a longer search.
EFFORT = int(os.environ.get("JAXPARSE_FUZZ", 1))

TABLE = [["id", "text", "label"], [1, 'Café, "fine"\nfood', "pos"], [2, "=) cold soup…", "neg"]]
CSV = 'Reviews\nid,text,label\n1,"Café, ""fine""\nfood",pos\n2,cold soup,neg\n'
RECORDS = [{"data": {"text": text}, "label": label, "id": [number]} for number, text, label in TABLE[1:]]
COLUMNS = {name: cells for name, *cells in zip(*TABLE, strict=True)}
OPINION = {"Source": [[], []], "Target": [["mug"], ["5:8"]], "Polar_expression": [["Fine"], ["0:4"]]}
SEEDS = {
    "a.csv": CSV.encode(),
    "a.tsv": CSV.replace(",", "\t").encode("utf-16"),
    "a.txt": b"__label__1 fine food\n__label__0 cold soup\n",
    "slang.txt": b"phrase, polarity\nsick, positive\noff the hook, 0.9\n",
    "a.jsonl": "\n".join(map(json.dumps, RECORDS)).encode(),
    "a.json": json.dumps({"reviews": RECORDS}, indent=1).encode(),
    "graphs.json": json.dumps(
        [{"text": "Fine mug", "opinions": [OPINION | {"Polarity": "Positive"}]}]
    ).encode(),
    "a.csv.gz": gzip.compress(CSV.encode(), mtime=0),
    "a.zip": archive({"a.csv": CSV}),
    "texts.zip": archive({"pos/1.txt": "fine food", "neg/1.txt": "cold soup"}),
    "a.parquet": arrow(COLUMNS),
    "a.arrow": arrow(COLUMNS, "file"),
    "a.arrows": arrow(COLUMNS, "stream"),
}
WORKBOOKS = {"a.xlsx": workbook(Data=TABLE), "a.xls": xls(Data=TABLE), "a.ods": ods(Data=TABLE)}
INSERTS = [*(bytes([byte]) for byte in b'",;\t\n\r\\{}[]:\0\xff'), b"sep=", b"null", b"9" * 30, b"\xe2\x80"]
WORDS = [
    "text",
    "label",
    "data",
    "columns",
    "pos",
    "neg",
    "0",
    "1",
    "",
    "a b",
    "reviews",
    "a.b",
    "item",
    "x…",
]
FLAGS = [
    {},
    {},
    {},
    {"header": True},
    {"text_column": "2"},
    {"text_column": "data.text"},
    {"delimiter": "\\"},
]


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, kind = rng.randrange(len(content) + 1), rng.random()
        if kind < 0.5:
            content[at : at + 1] = [rng.randrange(256)]
        elif kind < 0.8:
            content[at:at] = rng.choice(INSERTS)
        else:
            del content[at : at + rng.choice([1, 8, len(content)])]
    return bytes(content)


def any_json(rng, depth):
    kind = rng.random()
    if depth == 0 or kind < 0.2:
        return rng.choice([*WORDS, None, 1, 2.5, True])
    size = rng.randrange(4)
    if kind < 0.5:
        return [any_json(rng, depth - 1) for _ in range(size)]
    return {rng.choice(WORDS): any_json(rng, depth - 1) for _ in range(size)}


def read(path, rng, every_way=True):
    options = FileOptions(**rng.choice(FLAGS))
    with suppress(InputError), open_table(path, options) as table:
        for row in table.rows:
            assert isinstance(row.text, str) and json.dumps(row.fields)
            assert table.columns is None or row.fields.keys() <= set(table.columns)
    if every_way:
        with suppress(InputError):
            read_labelled(path, options)


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files(save, name):
    rng = random.Random(name)
    for _ in range(60 * EFFORT):
        read(path := save(name, damaged(SEEDS[name], rng)), rng)
        for reader in [] if name.endswith(".zip") else [read_overrides, read_annotated]:
            with suppress(InputError):
                reader(path)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_damaged_workbooks(save, name):
    rng = random.Random(name)
    for _ in range(8 * EFFORT):
        if name == "a.xls":
            content = damaged(WORKBOOKS[name], rng)
        else:
            with ZipFile(io.BytesIO(WORKBOOKS[name])) as book:
                parts = {part: book.read(part) for part in book.namelist()}
            part = rng.choice(
                [part for part in parts if "sheet" in part or "book" in part or "content" in part]
            )
            content = archive(parts | {part: damaged(parts[part], rng)})
        read(save(name, content), rng, every_way=False)


@pytest.mark.parametrize("small_bytes", [0, 10**6])
def test_any_json(save, monkeypatch, small_bytes):
    monkeypatch.setattr("jaxparse.files.json_documents.SMALL_BYTES", small_bytes)
    rng = random.Random(small_bytes)
    for _ in range(200 * EFFORT):
        values = [any_json(rng, 4) for _ in range(rng.choice([1, 1, 1, 3]))]
        read(save("a.json", "\n".join(map(json.dumps, values))), rng)


def test_any_grid(save):
    rng = random.Random(0)
    cells = [*WORDS, "", "", "Why?", "2024-01-01", "Response", '"{""ImportId"":""a""}"']
    for _ in range(300 * EFFORT):
        lines = [",".join(rng.choices(cells, k=rng.choice([0, 1, 3, 3, 3]))) for _ in range(rng.randrange(7))]
        read(save("a.csv", "\n".join(lines)), rng)
