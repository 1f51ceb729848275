"""The CSV report's columns as Parquet, in which numbers are numbers and no text needs disguising."""

import json
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO, Any

import pyarrow as pa
from pyarrow import parquet

from jaxparse.reports.records import Record, cell_text, clear_of, tabulate
from jaxparse.trees.json import to_json

GROUP_CHARACTERS = 16_000_000

_SURROGATE = re.compile("[\ud800-\udfff]")
_KINDS = {bool: "truth", int: "integer", float: "real"}


def write_parquet(
    records: Iterable[Record],
    out: IO[bytes],
    columns: Sequence[str] | None,
    more: Sequence[str] = (),
    more_cells: Callable[[Any], list[str]] = lambda verdict: [],
) -> None:
    """The arguments are those of `write_csv`."""
    ours, rows = tabulate(records, more, more_cells)
    types = {name: pa.float64() if name.startswith("p_") else pa.string() for name in ours}
    write_rows(rows, out, columns or (), types)


def write_rows(
    rows: Iterable[tuple[Mapping[str, Any], Sequence[Any]]],
    out: IO[bytes],
    columns: Sequence[str],
    ours: Mapping[str, pa.DataType],
) -> None:
    """Each row is the input's fields, whose types are found here, and a cell for each of `ours`."""
    # The last row may bring a new column or change the type of one, so the rows wait on disk.
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n") as spool:
        kinds: dict[str, set[str]] = {name: set() for name in columns}
        for fields, cells in rows:
            for name, value in fields.items():
                kinds.setdefault(name, set()).add(_kind(value))
            spool.write(to_json([fields, cells]) + "\n")
        spool.seek(0)
        names = [*clear_of(tuple(ours), tuple(kinds)), *ours]
        types = [*map(_type, kinds.values()), *ours.values()]
        schema = pa.schema(zip(map(_encodable, names), types, strict=True))
        with parquet.ParquetWriter(out, schema) as writer:
            while lines := spool.readlines(GROUP_CHARACTERS):
                group = ([*map(fields.get, kinds), *cells] for fields, cells in map(json.loads, lines))
                arrays = list(map(_array, zip(*group, strict=True), types))
                writer.write_table(pa.table(arrays, schema=schema))


def _kind(value: Any) -> str:
    if value is None or value == "":
        return "blank"
    if type(value) is int and abs(value) > 2**53:
        # A float would round it.
        return "long" if abs(value) < 2**63 else "text"
    return _KINDS.get(type(value), "text")


def _type(kinds: set[str]) -> pa.DataType:
    filled = kinds - {"blank"}
    if filled and filled <= {"integer", "long"}:
        return pa.int64()
    if filled and filled <= {"integer", "real"}:
        return pa.float64()
    return pa.bool_() if filled == {"truth"} else pa.string()


def _array(cells: Sequence[Any], kind: pa.DataType) -> pa.Array:
    if kind == pa.string():
        return pa.array([None if cell is None else _encodable(cell_text(cell)) for cell in cells], kind)
    convert: Callable[[Any], Any] = {pa.float64(): float, pa.int64(): int}.get(kind, bool)
    return pa.array([None if cell is None or cell == "" else convert(cell) for cell in cells], kind)


def _encodable(text: str) -> str:
    """JSON can hold half of a surrogate pair, and UTF-8 cannot."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)
