import gzip

import pytest
from saving import archive, arrow, workbook

from jaxparse.errors import InputError
from jaxparse.io.files.labelled import read_labelled
from jaxparse.io.files.tables import open_table, read_texts

CSV = "id,text\n1,fine food\n2,cold soup\n"
CLUTTER = {".DS_Store": b"\0\0\0\1", "__MACOSX/._a.csv": b"\0\5", "README.md": "About the data"}


@pytest.fixture(params=["folder", "zip"])
def packed(request, save, tmp_path):
    def packed(files):
        if request.param == "zip":
            return save("data.zip", archive(files | CLUTTER))
        for name, content in (files | CLUTTER).items():
            save(f"data/{name}", content)
        return tmp_path / "data"

    return packed


@pytest.mark.parametrize(
    "files",
    [
        {"export/a.csv": CSV, "notes.txt": "Made on Monday"},
        {"a.csv.gz": gzip.compress(CSV.encode("utf-16"))},
        {"a.json": '["fine food", "cold soup"]'},
        {"a.xlsx": workbook(Data=[["text"], ["fine food"], ["cold soup"]])},
        {"a.parquet": arrow({"text": ["fine food", "cold soup"]})},
        {"10.txt": "cold soup\r\n", "2.txt": "\ufefffine food"},
    ],
    ids=lambda files: next(iter(files)),
)
def test_one_table_or_a_text_to_a_file(packed, files):
    assert list(read_texts(packed(files))) == ["fine food", "cold soup"]


def test_a_zip_of_lines_in_a_pipe(texts):
    assert texts("-", archive({"a.txt": "fine food\ncold soup\n"})) == ["fine food", "cold soup"]


@pytest.mark.parametrize(
    "files",
    [
        {"neg/1.txt": "cold soup", "pos/1.txt": "fine food", "unsup/1.txt": "a b", "urls.txt": "x"},
        {"train/Negative/a": "cold soup", "train/Positive/2024/a": "fine food"},
        {"1 star/a.txt": "cold soup", "5 stars/a.txt": "fine food"},
        {"neg.txt": "cold soup\n", "reviews.pos": "fine food\n\n"},
    ],
    ids=range(4),
)
def test_folders_are_labels(packed, files):
    examples, _ = read_labelled(packed(files), for_training=False)
    assert (examples.texts, examples.targets.tolist()) == (["cold soup", "fine food"], [0, 1])


def test_a_row_names_its_file_and_others_are_warned_of(packed, caplog):
    with open_table(packed({"pos/a.txt": "Fine.\nReally.\n", "pos/b.pdf": "%PDF-"})) as table:
        assert [row[1:] for row in table.rows] == [("Fine.\nReally.", {"file": "pos/a.txt", "label": "pos"})]
    assert "1 other file not read: 'pos/b.pdf'" in caplog.text


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.csv": CSV, "b.csv": CSV}, "2 tables.*'a.csv', 'b.csv'"),
        ({}, "no table and no .txt"),
        ({"a.txt": "ok", "b.txt": "a" * 1_000_001}, "b.txt is longer than the limit"),
    ],
    ids=range(3),
)
def test_a_fault_names_its_cause(packed, files, message):
    with pytest.raises(InputError, match=message):
        list(read_texts(packed(files)))


def test_other_archives(texts, monkeypatch):
    with pytest.raises(InputError, match="Word"):
        texts("a.docx", archive({"[Content_Types].xml": "", "word/document.xml": ""}))
    with pytest.raises(InputError, match="within an archive"):
        texts("a.zip", archive({"b.zip": archive({"a.csv": CSV})}))
    monkeypatch.setattr("jaxparse.text.streams.MAX_COPY_BYTES", 1000)
    with pytest.raises(InputError, match="temporary copy, and is over the limit"):
        texts("a.zip", archive({"a.json": "[" + " " * 2000}))
