"""Whatever holds a caller's texts, as a list of strings."""

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from jaxparse.errors import InputError
from jaxparse.text.limits import MAX_TEXT_BYTES, check_size


def as_texts(texts: object) -> list[str]:
    """Takes one string, a list, an array, a Series or a table of one column. Missing values become blank."""
    if is_one_text(texts):
        texts = [texts]
    shape: tuple[int, ...] = getattr(texts, "shape", ())
    if len(shape) == 2 and shape[1] == 1:
        texts = _only_column(texts)
    elif len(shape) > 1:
        raise InputError(f"expected one column of texts, not a table of shape {tuple(shape)}")
    if hasattr(texts, "to_pylist"):
        # Iterating over an Arrow column gives scalar objects, not strings.
        texts = texts.to_pylist()
    if not isinstance(texts, Iterable) or isinstance(texts, bytes | Mapping):
        raise InputError(f"expected a text or a list of texts, not {type(texts).__name__}")
    listed = [text if type(text) is str else _as_text(text, index) for index, text in enumerate(texts)]
    if 4 * max(map(len, listed), default=0) > MAX_TEXT_BYTES:
        for index, text in enumerate(listed):
            check_size(text, f"the text at index {index}")
    return listed


def is_one_text(texts: object) -> bool:
    """A string, or the missing value that `series.apply` passes in place of one."""
    return isinstance(texts, str) or is_missing(texts)


def is_missing(value: object) -> bool:
    """None, or one of the ways in which pandas marks an empty cell."""
    if isinstance(value, Real):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _only_column(table: Any) -> object:
    # pandas comes first, because it offers a column named "column" as an attribute.
    if hasattr(table, "iloc"):
        return table.iloc[:, 0]
    return table.column(0) if hasattr(table, "column_names") else table[:, 0]


def _as_text(value: object, index: int) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, str | Real):
        # A spreadsheet's cell may hold a bare number.
        return str(value)
    raise InputError(f"the text at index {index} is a {type(value).__name__} object, not a string")
