"""Reading and writing the cells of tables in C++, with no Python object for each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any

from jaxparse.engines.native import _core  # type: ignore[attr-defined]
from jaxparse.trees.json import to_json
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    import numpy as np
    from jaxtyping import Float


class Quoting(IntEnum):
    """How far a cell that begins with a quote mark may reach, and still be plain."""

    NONE = 0
    WITHIN_LINE = 1
    ACROSS_LINES = 2


def csv_columns(
    lines: Sequence[str], breaks: list[str], delimiter: str, width: int, texts: int, quoting: Quoting
) -> tuple[int, list[str], list[Strings]]:
    """The well-formed rows of `width` cells that `lines` begin with.

    Args:
        lines: Each ends in LF.
        breaks: What each line ended in as it was written, which a quoted cell keeps.
        delimiter: An ASCII character.
        texts: The index of the column of texts.

    Returns:
        How many lines the rows take, their texts, and their other columns.
    """
    data = "".join(lines).encode()
    taken, columns = _core.csv_columns(data, ord(delimiter), width, texts, int(quoting), breaks)
    return taken, columns.pop(texts), [Strings(*column) for column in columns]


def csv_lines(
    columns: Sequence[Strings | list[str] | Float[np.ndarray, " rows"]], inert: Callable[[str], str]
) -> bytes:
    """The columns as CSV. Each cell that may hold a formula or a control character passes through `inert`."""
    return _core.csv_lines(list(map(_unwrapped, columns)), len(columns[0]), _on_bytes(inert))


def json_openings(columns: Mapping[str, Strings | list[str]]) -> list[str]:
    """Each row as `to_json` writes it, without the closing brace. There must be a column."""
    cells, rows = list(map(_unwrapped, columns.values())), len(next(iter(columns.values())))
    return _core.json_openings(list(map(to_json, columns)), cells, rows, _on_bytes(to_json))


def _unwrapped(column: Any) -> Any:
    return (column.offsets, column.data) if isinstance(column, Strings) else column


def _on_bytes(rewrite: Callable[[str], str]) -> Callable[[bytes], bytes]:
    return lambda cell: rewrite(cell.decode()).encode()
