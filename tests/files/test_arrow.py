import datetime
import decimal
import gzip
import json

import pandas as pd
import pyarrow as pa
import pytest
from saving import arrow

from jaxparse.errors import InputError
from jaxparse.files.labelled import read_labelled
from jaxparse.files.tables import open_table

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


def test_a_table_in_parts(tmp_path):
    pd.DataFrame({"text": ["fine", "poor"], "year": [2023, 2024]}).to_parquet(
        tmp_path / "a.parquet", partition_cols=["year"]
    )
    with open_table(tmp_path / "a.parquet") as table:
        assert [row[1:] for row in table.rows] == [("fine", {"year": 2023}), ("poor", {"year": 2024})]
