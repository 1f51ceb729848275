"""A table as Parquet, in which numbers are numbers and no text needs disguising."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import IO, Any

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from jaxparse.engines.frames.arrays import arrow_array
from jaxparse.io.reports.cells import Kind, are_counts, counts_of, values_of
from jaxparse.io.reports.records import encodable
from jaxparse.io.reports.tables import Batch, spooled
from jaxparse.trees.strings import Strings

GROUP_BYTES = 16_000_000

_TYPES = {
    "truth": (pa.bool_(), "bool"),
    "integer": (pa.int64(), "int64"),
    "long": (pa.int64(), "int64"),
    "real": (pa.float64(), "float64"),
    "date": (pa.date32(), "datetime64[D]"),
    "time": (pa.timestamp("us"), "datetime64[us]"),
    "utc": (pa.timestamp("us", "UTC"), "datetime64[us]"),
}
# Nearly every cell of these differs, and nobody filters by their order.
_PROSE = ("text", "evidence", "tree", "alternatives", "reason")


def write_batches(
    batches: Iterable[Batch], out: IO[bytes], columns: Sequence[str] | None, is_untyped: bool = False
) -> None:
    """The arguments are those of `tables.spooled`. A column of ours may also be an Arrow array."""
    with spooled(batches, columns, is_untyped) as layout:
        names = list(map(encodable, layout.names))
        kinds = layout.every_kind
        parts = (pa.RecordBatch.from_arrays(list(map(_array, x, kinds)), names) for x in layout.batches)
        first, brief = next(parts), [name for name in names if name not in _PROSE]
        with parquet.ParquetWriter(out, first.schema, use_dictionary=brief, write_statistics=brief) as writer:
            group: list[pa.RecordBatch] = []
            for part in chain([first], parts):
                if sum(each.nbytes for each in group) >= GROUP_BYTES:
                    writer.write_table(pa.Table.from_batches(group))
                    group = []
                group.append(part)
            writer.write_table(pa.Table.from_batches(group))


def write_rows(
    rows: Iterable[tuple[Any, Sequence[str]]], out: IO[bytes], _: Any, types: Mapping[str, pa.DataType]
) -> None:
    """A small table of strings, each column cast to its type."""
    cells = [[encodable(cell) for cell in row] for _, row in rows]
    arrays = [
        pa.array([row[at] for row in cells], pa.string()).cast(x) for at, x in enumerate(types.values())
    ]
    parquet.write_table(pa.table(arrays, list(types)), out)


def _array(cells: Any, kind: Kind) -> pa.Array:
    if isinstance(cells, Strings) and kind == "integer" and are_counts(cells):
        return arrow_array(counts_of(cells))
    if not isinstance(cells, list) and kind == "text":
        return cells if isinstance(cells, pa.Array) else arrow_array(cells)
    values, is_valid = values_of(cells, kind), None
    if None in values:
        is_valid = np.array([value is not None for value in values])
        values = [("" if kind == "text" else 0) if value is None else value for value in values]
    if kind == "text":
        return arrow_array(Strings.of(values, encodable), is_valid=is_valid)
    arrow_type, numpy_type = _TYPES[kind]
    array = np.array(values, numpy_type)
    if array.dtype.kind == "M":
        array = array.astype(np.int32 if kind == "date" else np.int64)
    return arrow_array(array, arrow_type, is_valid)
