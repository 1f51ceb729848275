import bz2
import csv
import datetime
import gzip
import io
import json
import lzma
import subprocess
import sys
import tracemalloc

import pytest
from saving import workbook

from jaxparse.errors import InputError
from jaxparse.io.files.tables import open_table, read_texts

TEXTS = ["A café worth the trip", 'Slow, and the "special" was cold', "It’s fine;\nnothing more"]


def delimited(delimiter=",", header=("id", "text")):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows([header, *enumerate(TEXTS, 1)])
    return out.getvalue()


CSV = delimited()


SAVED = {
    "plain.csv": CSV,
    "bom.csv": CSV.encode("utf-8-sig"),
    "utf16.csv": CSV.encode("utf-16"),
    "unmarked-utf16.csv": CSV.encode("utf-16-be"),
    "windows.csv": CSV.encode("cp1252"),
    "crlf.csv": CSV.replace("\n", "\r\n").replace("fine;\r", "fine;"),
    "cr.csv": CSV.replace("\n", "\r"),
    "unended.csv": CSV.rstrip(),
    "semicolons.csv": delimited(";"),
    "declared.csv": "sep=;\n" + delimited(";"),
    "tabs.tsv": delimited("\t"),
    "excel-unicode.txt": delimited("\t").encode("utf-16"),
    "title.csv": "Reviews\n\n" + CSV,
    "padded-title.csv": "Reviews,\nExported on,Monday\n,\n" + CSV,
    "shouting.csv": delimited(header=("ID", " REVIEW_TEXT ")),
    "other-names.csv": delimited(header=("Nr", "Kommentar")),
    "headerless.csv": CSV.partition("\n")[2],
    "packed.CSV.gz": gzip.compress(CSV.encode()),
    "packed.csv.bz2": bz2.compress(CSV.encode()),
    "packed.csv.xz": lzma.compress(CSV.encode()),
    "notes.csv": "Report,\nExported on,Monday\n,\n" + CSV,
    "titled-other-names.csv": "Reviews,\n" + delimited(header=("Nr", "Kommentar")),
    "joined.csv": CSV.replace("2,", "id,text\n2,"),
    "records.jsonl": "".join(json.dumps({"id": 1, "Text": text}) + "\n" for text in TEXTS),
    "book.xlsx": workbook(
        Notes=[["Made on Monday"]], Data=[["Reviews"], [], ["id", "text"], *enumerate(TEXTS)]
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_each_way_of_saving_gives_the_same_texts(texts, name):
    assert texts(name, SAVED[name]) == TEXTS


@pytest.mark.parametrize("name", ["plain.csv", "utf16.csv", "packed.CSV.gz", "records.jsonl", "book.xlsx"])
def test_standard_input(texts, name):
    assert texts("-", SAVED[name]) == TEXTS


@pytest.mark.parametrize("name", ["-", "lines.txt"])
@pytest.mark.parametrize(
    "lines",
    [
        ["text", "good"],
        ["review, and a good one", "slow, but fun"],
        ["great, text", "slow, dull"],
        ["good,cheap", "slow,dull"],
        ['"Open quote', "", "  ", "a\x85b\u2028c\x0cd"],
        ["{good} film", "[1] dull"],
    ],
)
def test_plain_lines_are_one_text_each(texts, name, lines):
    assert texts(name, "\n".join(lines) + "\n") == lines


def test_blocks_can_end_anywhere(texts, monkeypatch):
    monkeypatch.setattr("jaxparse.text.streams.BLOCK_BYTES", 5)
    lines = ["é" * length for length in range(12)]
    assert texts("a.txt", "\r\n".join(lines)) == lines


def test_other_columns_and_blank_rows_are_kept(save):
    with open_table(save("a.csv", "id,text,id,\n1,good,2,x\n\n,,,\n3\n")) as table:
        rows = list(table.rows)
    assert table.columns == ["id", "id_2", "column_4"]
    assert [(row.number, row.text) for row in rows] == [(2, "good"), (3, ""), (4, ""), (5, "")]
    assert rows[0].fields == {"id": "1", "id_2": "2", "column_4": "x"}


def test_stray_quotes_in_unquoted_tsv_swallow_nothing(texts):
    lines = ['"Open and never shut', "plain", 'shut only"', '"Title" is fun', '"Quoted whole"', '"Last']
    assert texts("a.tsv", "label\ttext\n" + "".join(f"1\t{line}\n" for line in lines)) == lines


def test_hand_written_quotes_in_csv(texts):
    content = 'id,text\n1,"Title" is fun\n2, "slow, dull"\n3,a 5" screen\n4,"say \\"hi\\", twice"\n'
    assert texts("a.csv", content) == ['"Title" is fun', "slow, dull", 'a 5" screen', 'say "hi", twice']


def test_one_column_keeps_its_commas(texts):
    assert texts("a.csv", 'review\nslow, dull\n"a ""b"""\nfun,cheap\n') == [
        "slow, dull",
        'a "b"',
        "fun,cheap",
    ]
    assert texts("a.csv", "Well, that was dull\nSlow, but fun\n") == ["Well, that was dull", "Slow, but fun"]


def test_text_without_spaces(texts):
    assert texts("a.csv", '1,"好看,便宜"\n0,太慢，太贵\n') == ["好看,便宜", "太慢，太贵"]


def test_json_values(texts):
    assert texts("a.jsonl", '{"text": "a b"}\n\n{"text": null}\n{"text": 5}\n"bare"\n') == [
        "a b",
        "",
        "",
        "5",
        "bare",
    ]


def test_workbook_cells(save):
    content = workbook(Data=[["text", "day", "stars"], ["=) fun", datetime.date(2024, 2, 1), 5], [], [7]])
    with open_table(save("a.xlsx", content)) as table:
        rows = list(table.rows)
    assert [row.text for row in rows] == ["=) fun", "", "7"]
    assert rows[0].fields == {"day": "2024-02-01", "stars": 5}


@pytest.mark.parametrize(
    ("name", "content", "message", "options", "expected"),
    [
        ("a.csv", "review,comment\na b,c d\n", "--text-column", {"text_column": "COMMENT"}, ["c d"]),
        ("a.csv", "1,a b,c d\n2,e f,g h\n", "--text-column", {"text_column": "3"}, ["c d", "g h"]),
        ("a.csv", "wer,was\nAnn,zu laut\n", "--header or --no-header", {"header": True}, ["zu laut"]),
        ("a.txt", "ok\nочень хорошо".encode("cp1251"), "line 2.*--encoding", {"encoding": "cp1251"},
         ["ok", "очень хорошо"]),
        ("a.txt", "味道很好".encode("gbk"), "--encoding", {"encoding": "gbk"}, ["味道很好"]),
        ("a.csv", "id,text\n1,a, b\n", "row 2 has 3 cells", {"input_format": "text"}, ["id,text", "1,a, b"]),
        ("a.xlsx", workbook(A=[["text"], ["a"]], B=[["text"], ["b"]]), "--sheet", {"sheet": "b"}, ["b"]),
    ],
    ids=range(7),
)  # fmt: skip
def test_an_ambiguity_names_the_flag_that_settles_it(texts, name, content, message, options, expected):
    with pytest.raises(InputError, match=message):
        texts(name, content)
    assert texts(name, content, **options) == expected


FAULTS = {
    "unclosed.csv": ('id,text\n1,"open\n2,b\n', "row 2: a quoted cell"),
    "mixed.txt": ("café très\n".encode() + b"caf\xe9\n", "line 2: byte 0xe9"),
    "cut.csv.gz": (gzip.compress(CSV.encode())[:-12], "damaged"),
    "cut.xlsx": (SAVED["book.xlsx"][:500], "not a readable .xlsx"),
    "old.xls": (b"\xd0\xcf\x11\xe0\0\0", "damaged, or need a password"),
    "binary": (bytes(500), "not a text file"),
    "broken.jsonl": ('{"text": "a"}\n{"text": \n', "row 2 is not JSON Lines"),
    "page.xls": ("<html><table><tr><td>good", "web page"),
    "long.csv": ("id,text\n1,a\n2," + "é" * 500_001, "row 3 is longer than the limit"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_names_its_cause(texts, name):
    with pytest.raises(InputError, match=FAULTS[name][1]):
        texts(name, FAULTS[name][0])


def test_messages_spell_out_escape_codes(texts):
    with pytest.raises(InputError, match=r"no column 'x'.*\\x1b\[2J"):
        texts("a.csv", "text,\x1b[2J\na,b\n", text_column="x")


def test_a_long_cell_is_read(texts):
    assert texts("a.csv", f'id,text\n1,"{"a, " * 300_000}"\n') == ["a, " * 300_000]


def test_an_endless_line_is_refused(monkeypatch):
    class Endless(io.RawIOBase):
        def readable(self):
            return True

        def readinto(self, buffer):
            buffer[:] = b"a" * len(buffer)
            return len(buffer)

    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(Endless())))
    with pytest.raises(InputError, match=r"row 1 .*1 MB"):
        list(read_texts("-"))


def test_memory_is_flat(save):
    path = save("a.csv", "id,text\n" + f"1,{'word ' * 200}\n" * 20_000)
    tracemalloc.start()
    count = sum(1 for _ in read_texts(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 20_000 and peak < path.stat().st_size / 2


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.txt", ""), ("a.csv", "id,text\n"), ("a.json", "[]"), ("a.json", '{"data": []}'), ("-", "")],
)
def test_an_empty_file_is_warned_of(texts, caplog, name, content):
    assert texts(name, content) == []
    assert "is empty" in caplog.text


@pytest.mark.parametrize("level", range(1, 10))
def test_bzip2_at_every_level(texts, level):
    assert texts("a", bz2.compress(b"fine\npoor\n", level)) == ["fine", "poor"]
    assert texts("a", bz2.compress(b"", level)) == [] and texts("a", f"BZh{level} ok") == [f"BZh{level} ok"]


def test_odd_delimiters(texts):
    assert texts("a.csv", 'sep=\\\nid\\text\n1\\"Title" is fun\n') == ['"Title" is fun']
    with pytest.raises(InputError, match="cannot separate"):
        texts("a.csv", CSV, delimiter='"')


def test_text_and_csv_import_no_other_format_s_library(save):
    code = (
        "import sys; from jaxparse.io.files.tables import read_texts\n"
        "assert all(list(read_texts(path)) for path in sys.argv[1:])\n"
        "assert not {'pyarrow', 'python_calamine', 'numpy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code, save("a.csv", CSV), save("a.txt", "good\n")], check=True)
