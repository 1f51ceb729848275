import pytest

from jaxparse.text.inputs import as_texts


@pytest.mark.parametrize("missing", [None, float("nan")])
def test_a_missing_value_is_one_blank_text(missing):
    assert as_texts(missing) == [""]


def test_arrow_columns():
    arrow = pytest.importorskip("pyarrow")
    column = arrow.array(["good", None])
    for texts in (
        column,
        arrow.chunked_array([column]),
        column.dictionary_encode(),
        arrow.table({"a": column}),
    ):
        assert as_texts(texts) == ["good", ""]


def test_polars_columns():
    polars = pytest.importorskip("polars")
    frame = polars.DataFrame({"text": ["good", None]})
    assert as_texts(frame) == as_texts(frame["text"]) == ["good", ""]
