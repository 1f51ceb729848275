"""A sound file is read exactly. A damaged or unforeseen one is read, or refused with an InputError."""

import gzip
import io
import json
import os
import random
import re
from contextlib import suppress
from zipfile import ZipFile

import pandas as pd
import pytest
from saving import archive, arrow, ods, workbook, xls

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotations import read_annotated
from jaxparse.io.files.json_values import Scanner
from jaxparse.io.files.labelled import read_labelled
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.overrides import read_overrides
from jaxparse.io.files.tables import open_table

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
    {"text_column": "data[0].text", "label_column": "reviews.label"},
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
    """The texts, or None if the file is refused."""
    options, texts = FileOptions(**rng.choice(FLAGS)), None
    with suppress(InputError), open_table(path, options) as table:
        rows = list(table.rows)
        for row in rows:
            assert isinstance(row.text, str) and json.dumps(row.fields)
            assert table.columns is None or row.fields.keys() <= set(table.columns)
        texts = [row.text for row in rows]
    if every_way:
        with suppress(InputError):
            read_labelled(path, options)
    return texts


@pytest.mark.parametrize("name", [*SEEDS, *WORKBOOKS])
def test_each_file_is_read_before_it_is_damaged(save, name):
    path = save(name, (SEEDS | WORKBOOKS)[name])
    if name == "slang.txt":
        assert read_overrides(path) == {"sick": 0.95, "off the hook": 0.9}
    elif name == "graphs.json":
        assert read_annotated(path)[0].opinions == ((((0, 4),), ((5, 8),), (), "positive"),)
    else:
        examples, _ = read_labelled(path, for_training=False)
        found = sorted(zip(examples.targets, examples.texts, strict=True))
        assert len(found) == 2 and "cold soup" in found[0][1] and found[1][1].endswith("food")


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files(save, name):
    rng, readings = random.Random(name), []
    for _ in range(60 * EFFORT):
        readings.append(read(path := save(name, damaged(SEEDS[name], rng)), rng))
        for reader in [] if name.endswith(".zip") else [read_overrides, read_annotated]:
            with suppress(InputError):
                reader(path)
    # Damage to plain text often leaves it readable. A checksum finds almost any.
    assert any(readings) or name.endswith((".gz", ".zip"))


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


def test_any_json_is_read_alike_in_blocks_of_any_size(save, monkeypatch):
    rng, readings = random.Random(0), []
    for seed in range(200 * EFFORT):
        values = [any_json(rng, 4) for _ in range(rng.choice([1, 1, 1, 3]))]
        path = save("a.json", "\n".join(map(json.dumps, values)))
        for block in (1, 10**6):
            monkeypatch.setattr("jaxparse.io.files.json_values.BLOCK_CHARACTERS", block)
            readings.append(read(path, random.Random(seed)))
    assert readings[::2] == readings[1::2] and sum(map(bool, readings)) > len(readings) / 5


def test_the_scanner_agrees_with_the_standard_library(monkeypatch):
    def take(scanner):
        if scanner.peek() == "[":
            return [take(scanner) for _ in scanner.members()]
        return {key: take(scanner) for key in scanner.members()} if scanner.peek() == "{" else scanner.value()

    rng = random.Random(0)
    for _ in range(500 * EFFORT):
        monkeypatch.setattr("jaxparse.io.files.json_values.BLOCK_CHARACTERS", rng.randint(1, 30))
        content = json.dumps(
            [any_json(rng, 3), -1.25e-30, 10**25, "😍\\\ud83d"], indent=rng.choice([None, 1])
        )
        content = damaged(content.encode(), rng).decode("ascii", "ignore") if rng.random() < 0.5 else content
        # The scanner takes these as spaces, and the standard library does not.
        content = re.sub("[\v\f\x1a\x1c-\x1f]", " ", content)
        expected = found = "refused"
        with suppress(ValueError):
            expected = json.JSONDecoder(strict=False).raw_decode(content.lstrip())[0]
        with suppress(InputError):
            found = take(Scanner(io.StringIO(content), "a"))
        assert found == expected, content


def test_any_grid(save):
    rng, readings = random.Random(0), []
    cells = [*WORDS, "", "", "Why?", "2024-01-01", "Response", '"{""ImportId"":""a""}"']
    for _ in range(300 * EFFORT):
        lines = [",".join(rng.choices(cells, k=rng.choice([0, 1, 3, 3, 3]))) for _ in range(rng.randrange(7))]
        readings.append(read(save("a.csv", "\n".join(lines)), rng))
    assert sum(map(bool, readings)) > len(readings) / 5


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.json", "a.jsonl", "a.parquet"])
def test_any_texts_come_back_as_they_were_written(texts, name):
    rng = random.Random(name)
    pieces = [*WORDS, *' ,;|\t"\\{[é😍', "\nso", "fine food "]
    for _ in range(40 * EFFORT):
        written = ["so " + "".join(rng.choices(pieces, k=rng.randrange(8))) for _ in range(rng.randint(2, 9))]
        frame = pd.DataFrame({"id": range(len(written)), "text": written, "stars": 5})
        if name == "a.parquet":
            content = frame.to_parquet()
        elif "json" in name:
            content = frame.to_json(orient="records", lines=name == "a.jsonl")
        else:
            content = frame.to_csv(index=False, sep="," if name == "a.csv" else "\t")
        assert texts(name, content) == written
