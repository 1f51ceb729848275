"""The records of Parquet and Arrow files, a few at a time."""

import json
import math
import re
from collections.abc import Generator, Iterator
from datetime import timedelta
from itertools import islice
from typing import Any

import pyarrow as pa
from pyarrow import parquet

from jaxparse.errors import InputError
from jaxparse.io.files.columns import column_names
from jaxparse.text.messages import quoted
from jaxparse.text.streams import Source, on_disk

BATCH_ROWS = 512

_LISTS = (pa.ListArray, pa.LargeListArray, pa.FixedSizeListArray, pa.ListViewArray, pa.LargeListViewArray)
_NO_FRACTION = re.compile(r"\.0+(?!\d)")


def read_file(source: Source, name_classes: bool) -> Generator[dict[str, Any], None, None]:
    """`name_classes` gives a class its name in place of its number, where the file records the names."""
    form = "Arrow" if source.binary_format == "arrow" else "Parquet"
    try:
        if form == "Arrow" and not source.head.startswith(b"ARROW1"):
            yield from _records(pa.ipc.open_stream(source.stream), name_classes)
            return
        with on_disk(source) as path, open(path, "rb") as file:
            if form == "Arrow":
                reader = pa.ipc.open_file(file)
                batches = map(reader.get_batch, range(reader.num_record_batches))
            else:
                # With a buffer, a column is read page by page, however large its row group.
                reader = parquet.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
                batches = reader.iter_batches(BATCH_ROWS, use_threads=False)
            yield from _records(batches, name_classes)
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise InputError(f"{source.name} is not a readable {form} file: {quoted(error, 160)}") from error


def _records(batches: Iterator[pa.RecordBatch], name_classes: bool) -> Iterator[dict[str, Any]]:
    for batch in batches:
        # Reading trusts the file's offsets, and a damaged one would reach outside its memory.
        batch.validate(full=True)
        names = column_names(batch.schema.names, batch.num_columns)
        classes = _class_names(batch.schema) if name_classes else {}
        for start in range(0, batch.num_rows, BATCH_ROWS):
            cells = dict(zip(names, map(_cells, batch.slice(start, BATCH_ROWS).columns), strict=True))
            for name in classes.keys() & cells.keys():
                known = dict(enumerate(classes[name]))
                cells[name] = [known.get(number) for number in cells[name]]
            for row in zip(*cells.values(), strict=True):
                yield dict(zip(names, row))  # noqa: B905


def _cells(column: pa.Array) -> list[Any]:
    """The values as JSON can hold them. Times are text at any depth, as Python's types lack nanoseconds."""
    kind, types = column.type, pa.types
    if types.is_string(kind) or types.is_large_string(kind) or types.is_integer(kind):
        return column.to_pylist()
    if types.is_dictionary(kind):
        return _cells(column.dictionary_decode())
    if isinstance(kind, pa.BaseExtensionType) and types.is_nested(kind.storage_type):
        return _cells(column.storage)
    if types.is_timestamp(kind) or types.is_time(kind) or types.is_date(kind):
        return [cell and _NO_FRACTION.sub("", cell) for cell in column.cast(pa.string()).to_pylist()]
    if types.is_duration(kind):
        return [None if n is None else _duration(n, kind.unit) for n in column.cast(pa.int64()).to_pylist()]
    if types.is_map(kind):
        pairs = _cells(column.cast(pa.list_(pa.struct([kind.key_field, kind.item_field]))))
        key, item = kind.key_field.name, kind.item_field.name
        return [None if cell is None else {str(pair[key]): pair[item] for pair in cell} for cell in pairs]
    if types.is_struct(kind):
        keys = [field.name for field in kind]
        rows = zip(column.is_valid().to_pylist(), *map(_cells, column.flatten()), strict=True)
        return [dict(zip(keys, row, strict=True)) if is_valid else None for is_valid, *row in rows]
    if isinstance(column, _LISTS):
        items, lengths = iter(_cells(column.flatten())), column.value_lengths().to_pylist()
        return [None if length is None else list(islice(items, length)) for length in lengths]
    if types.is_float32(kind):
        # 4.1 is then not 4.099999904632568.
        column = column.cast(pa.string()).cast(pa.float64())
    return [_plain(cell) for cell in column.to_pylist()]


def _duration(ticks: int, unit: str) -> str:
    digits = {"s": 0, "ms": 3, "us": 6, "ns": 9}[unit]
    days, rest = divmod(abs(ticks), 86_400 * 10**digits)
    seconds, fraction = divmod(rest, 10**digits)
    clock = f"{timedelta(seconds=seconds)}{f'.{fraction:0{digits}}' if fraction else ''}"
    return "-" * (ticks < 0) + (f"{days} day{'s' * (days > 1)}, {clock}" if days else clock)


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, bytes):
        # Older writers store text as bytes.
        try:
            return value.decode()
        except UnicodeDecodeError:
            return value.hex()
    return value if isinstance(value, int | None) else str(value)


def _class_names(schema: pa.Schema) -> dict[str, list[str]]:
    """The names of each column's numbered classes, as Hugging Face's `datasets` records them."""
    try:
        features = json.loads(schema.metadata[b"huggingface"])["info"]["features"]
        return {name: each["names"] for name, each in features.items() if "names" in each}
    except (AttributeError, KeyError, TypeError, ValueError):
        return {}
