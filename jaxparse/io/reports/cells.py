"""The type that a column of the input can have in Parquet or a workbook, with nothing lost."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from jaxparse.io.reports.records import cell_text
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Int

# A `long` is an integer that a float would round. A `time` has no zone, and `utc` is one that says UTC.
Kind = Literal["text", "truth", "integer", "long", "real", "date", "time", "utc"]

_DATE = r"[1-9]\d{3}-\d\d-\d\d"
_TIME = rf"{_DATE}[T ]\d\d:\d\d(?::\d\d(?:\.\d{{1,6}})?)?"
# The first that fits a cell is its kind. `007`, `+44` and `1,000` are text, since a number would not say so.
_SPELLINGS = {
    "blank": "",
    "integer": r"0|-?[1-9]\d{0,14}",
    "long": r"-?[1-9]\d{0,17}|[1-8]\d{18}",
    "decimal": r"-?(?:0|[1-9]\d*)\.\d+",
    "date": _DATE,
    "time": _TIME,
    "utc": rf"{_TIME}(?:Z|\+00:00)",
    "truth": "true|false|True|False|TRUE|FALSE",
    "text": "(?s:.*)",
}
_SPELLING = re.compile("|".join(f"(?P<{kind}>{form})" for kind, form in _SPELLINGS.items()), re.ASCII)
_INTEGERS = re.compile(rf"(?:(?:{_SPELLINGS['integer']})\n)*+", re.ASCII)
_TYPES = {bool: "truth", int: "integer", float: "real"}
_JOINED: dict[Kind, set[str]] = {
    "integer": {"integer"},
    "long": {"integer", "long"},
    "real": {"integer", "real"},
    "date": {"date"},
    "time": {"date", "time"},
    "utc": {"utc"},
    "truth": {"truth"},
}


def kinds_of(cells: Sequence[Any] | Strings, is_untyped: bool) -> set[str]:
    """What `kind_of` needs to know of some cells of a column."""
    if isinstance(cells, Strings):
        return {"integer"} if are_counts(cells) else kinds_of(cells.tolist(), is_untyped)
    if not is_untyped:
        return set(map(_typed_kind, cells))
    joined = "\n".join([*filter(None, cells), ""])
    if joined and _INTEGERS.fullmatch(joined) and joined.count("\n") == sum(map(bool, cells)):
        return {"integer"}
    kinds: set[str] = set()
    for cell in set(cells):
        kinds.update(_spelt_kinds(cell or ""))
        if "text" in kinds:
            break
    return kinds


def kind_of(kinds: set[str]) -> Kind:
    """The narrowest kind that holds every cell."""
    places = {kind for kind in kinds if kind.startswith("places")}
    filled = kinds - places - {"blank", "padded"}
    # Prices such as 4.50 all have as many decimals. Version 1.10, beside 1.9, is no number.
    if not filled or ("padded" in kinds and len(places) > 1):
        return "text"
    return next((kind for kind, members in _JOINED.items() if filled <= members), "text")


def are_counts(cells: Strings) -> bool:
    """Whether every cell is up to 15 digits with no leading zero, as ids, stars and votes are."""
    digits, lengths = np.frombuffer(cells.data, np.uint8) - ord("0"), np.diff(cells.offsets)
    if not (len(cells) and lengths.min() >= 1 and lengths.max() <= 15 and digits.max() <= 9):
        return False
    return not ((digits[cells.offsets[:-1]] == 0) & (lengths > 1)).any()


def counts_of(cells: Strings) -> Int[np.ndarray, " cells"]:
    """The numbers in cells of which `are_counts` holds."""
    digits = np.frombuffer(cells.data, np.uint8) - ord("0")
    cell_ends = np.repeat(cells.offsets[1:], np.diff(cells.offsets))
    powers = cell_ends - 1 - np.arange(len(digits))
    return np.add.reduceat(digits * 10**powers, cells.offsets[:-1])


def values_of(cells: Sequence[Any] | Strings, kind: Kind) -> list[Any]:
    """Each cell as a Python value of that kind, or None. A time in UTC loses its zone."""
    if kind == "text":
        return [cell if cell is None or type(cell) is str else cell_text(cell) for cell in cells]
    convert = {"integer": int, "long": int, "real": float, "truth": _truth}.get(kind, _time)
    return [None if cell is None or cell == "" else convert(cell) for cell in cells]  # type: ignore[operator]


def _typed_kind(value: Any) -> str:
    if value is None or value == "":
        return "blank"
    if type(value) is int and abs(value) >= 10**15:
        return "long" if abs(value) < 2**63 else "text"
    return _TYPES.get(type(value), "text")


def _spelt_kinds(cell: str) -> list[str]:
    kind = (match := _SPELLING.fullmatch(cell)) and match.lastgroup
    if kind == "decimal":
        places = len(cell.partition(".")[2])
        if f"{float(cell):.{places}f}" != cell:
            return ["text"]
        return ["real", f"places {places}", *["padded"] * (places > 1 and cell[-1] == "0")]
    if kind in ("date", "time", "utc"):
        try:
            _time(cell)
        except ValueError:
            return ["text"]
    return [kind or "text"]


def _truth(cell: bool | str) -> bool:
    return cell if isinstance(cell, bool) else cell.lower() == "true"


def _time(cell: str) -> datetime:
    return datetime.fromisoformat(cell).replace(tzinfo=None)
