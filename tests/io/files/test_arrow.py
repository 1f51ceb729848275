import datetime
import decimal
import gzip
import json

import pyarrow as pa
import pytest
from pyarrow import parquet
from saving import archive, arrow

from jaxparse.errors import InputError
from jaxparse.io.files.labelled import read_labelled
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.tables import open_table, read_texts

TEXTS = ["Lovely café mug", None, "It leaks"]


@pytest.mark.parametrize("form", ["parquet", "file", "stream"])
def test_each_format_from_a_file_or_a_pipe(rows, form):
    content = arrow({"id": [1, 2, 3], "review": pa.array(TEXTS).dictionary_encode()}, form)
    expected = [(text or "", {"id": number}) for number, text in enumerate(TEXTS, 1)]
    assert rows("a", content) == rows("-", content) == rows("a.gz", gzip.compress(content)) == expected
    with pytest.raises(InputError, match="not a readable"):
        rows("a", content[:-60])


def test_values_become_what_json_holds(rows):
    columns = {
        "post": [{"text": b"Lovely mug", "day": datetime.date(2024, 2, 1)}],
        "at": pa.array([1_700_000_000_000_000_001], pa.timestamp("ns")),
        "on": [datetime.datetime(2024, 2, 1, 9, 30)],
        "price": [decimal.Decimal("4.50")],
        "stars": pa.array([4.1], pa.float32()),
        "gap": [float("nan")],
        "tags": pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())),
    }
    fields = {
        "post": {"day": "2024-02-01"},
        "at": "2023-11-14 22:13:20.000000001",
        "on": "2024-02-01 09:30:00",
        "price": "4.50",
        "stars": 4.1,
        "gap": None,
        "tags": {"a": 1},
    }
    assert rows("a.parquet", arrow(columns)) == [("Lovely mug", fields)]


def test_numbered_classes_are_read_by_their_names(save):
    features = {"text": {"dtype": "string"}, "label": {"names": ["positive", "negative", "neutral"]}}
    metadata = {"huggingface": json.dumps({"info": {"features": features}})}
    content = arrow({"text": list("abcd"), "label": [0, 1, 2, -1]}, metadata=metadata)
    examples, _ = read_labelled(save("a.parquet", content), for_training=False)
    assert (examples.texts, examples.targets.tolist()) == (["a", "b"], [1, 0])
    for number in (0, 1):
        folder = save(f"data/train-0000{number}-of-00002.parquet", content).parent
    assert read_labelled(folder, FileOptions(labels={"negative": "skip"}), False)[0].texts == ["a", "a"]


@pytest.mark.parametrize("form", ["parquet", "stream"])
def test_nanoseconds_at_any_depth(rows, form):
    at, stamp, written = pa.timestamp("ns"), 1_700_000_000_000_000_001, "2023-11-14 22:13:20.000000001"
    columns = {
        "text": ["a", "b", "c"],
        "took": pa.array([90_061_000_000_001, None, -(10**9)], pa.duration("ns")),
        "post": pa.array([None, {"at": None}, {"at": [stamp]}], pa.struct({"at": pa.list_(at)})),
        "seen": pa.array([[("x", stamp)], None, [("y", 0)]], pa.map_(pa.string(), at)),
        "pair": pa.array([[4.1, 1], [2, 3], [None, float("inf")]], pa.list_(pa.float32(), 2)),
    }
    assert [list(fields.values()) for _, fields in rows("a", arrow(columns, form))] == [
        ["1 day, 1:01:01.000000001", None, {"x": written}, [4.1, 1]],
        [None, {"at": None}, None, [2, 3]],
        ["-0:00:01", {"at": [written]}, {"y": "1970-01-01 00:00:00"}, [None, None]],
    ]


def test_nested_values_keep_to_their_rows_in_a_long_batch(rows, monkeypatch):
    monkeypatch.setattr("jaxparse.io.files.arrow.BATCH_ROWS", 1)
    maps = pa.array([[("a", 1)], [("b", 2)], None, [("c", 3)]], pa.map_(pa.string(), pa.int8()))
    pairs = pa.array([[1, 2], [3, 4], None, [5, 6]], pa.list_(pa.int8(), 2))
    found = rows("a", arrow({"text": list("abcd"), "map": maps, "pair": pairs}, "file"))
    assert [fields["map"] for _, fields in found] == [{"a": 1}, {"b": 2}, None, {"c": 3}]
    assert [fields["pair"] for _, fields in found] == pairs.to_pylist()


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("year", [2023, 2024]),
        ("_k", ["a", "b"]),
        ("code", ["007", "010"]),
        ("code", ["1", "2e3"]),
        ("shop name", ["a/b=c", "café 50%"]),
        ("gap", pa.array([None, None], pa.string())),
        ("gap", [1, None]),
    ],
)
def test_partitions_keep_their_values(tmp_path, key, values):
    written = pa.table({"text": ["fine", "poor"], key: values})
    parquet.write_to_dataset(written, tmp_path, partition_cols=[key])
    with open_table(tmp_path) as table:
        assert [{"text": row.text} | row.fields for row in table.rows] == written.to_pylist()


@pytest.mark.parametrize(
    "names",
    [
        ["train-00000-of-00002.parquet", "train-00001-of-00002.parquet"],
        ["data/2.parquet", "data/10.parquet"],
        ["0a5b8c7d6e5f4a3b2c1d0e9f8a7b6c5d-0.parquet", "fe5b8c7d6e5f4a3b2c1d0e9f8a7b6c5a-0.parquet"],
        ["part-00000-tid-7-ab-c000.snappy.parquet", "part-00001-cd-c000.zstd.parquet"],
        ["sales/k=a/one.parquet", "sales/k=b/two.parquet"],
    ],
)
def test_parts_are_one_table_whatever_lies_beside_them(save, tmp_path, caplog, names):
    clutter = ["README.md", "_common_metadata", "_metadata", "_committed_71", "_started_71", "_SUCCESS"]
    files = dict.fromkeys([*clutter, ".part-0.crc", "_temporary/0/part-9.parquet"], b"?")
    files |= {name: arrow({"text": [text]}) for name, text in zip(names, ["fine", "poor"], strict=True)}
    for name, content in files.items():
        save(f"table/{name}", content)
    for path in (tmp_path / "table", save("table.zip", archive(files))):
        assert list(read_texts(path)) == ["fine", "poor"]
    assert not caplog.text


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"train-0.parquet": "text", "test-0.parquet": "text"}, "holds 2 tables"),
        ({"train/k=1/0.parquet": "text", "test/k=1/0.parquet": "text"}, "holds 2 tables"),
        ({"0.parquet": "text", "1.parquet": "review"}, "differ in 'review', 'text'"),
        ({"part-0.parquet": "text", "_delta_log/0.json": "text"}, "Delta Lake"),
    ],
)
def test_files_that_are_not_one_table_are_refused(texts, files, message):
    with pytest.raises(InputError, match=message):
        texts("a.zip", archive({name: arrow({column: ["fine"]}) for name, column in files.items()}))
