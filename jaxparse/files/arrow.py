"""The records of Parquet and Arrow files, a few at a time."""

import json
import math
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pyarrow as pa

from jaxparse.errors import InputError
from jaxparse.files.columns import column_names
from jaxparse.files.messages import quoted
from jaxparse.files.streams import Source, on_disk

BATCH_ROWS = 512

_NO_FRACTION = re.compile(r"\.0+(?!\d)")


def read_file(source: Source, form: str, name_classes: bool) -> Generator[dict[str, Any], None, None]:
    """`name_classes` gives a class its name in place of its number, where the file records the names."""
    with ExitStack() as stack, _reading(source.name, form):
        if form == "arrow" and not source.head.startswith(b"ARROW1"):
            reader = pa.ipc.open_stream(source.stream)
            schema, batches = reader.schema, iter(reader)
        else:
            file = stack.enter_context(open(stack.enter_context(on_disk(source)), "rb"))
            if form == "arrow":
                reader = pa.ipc.open_file(file)
                schema, batches = reader.schema, map(reader.get_batch, range(reader.num_record_batches))
            else:
                schema, batches = _parquet(file)
        yield from _records(batches, _class_names(schema) if name_classes else {})


def read_parts(folder: str, name: str) -> Generator[dict[str, Any], None, None]:
    """One table that Spark or pandas has written as a folder of Parquet files."""
    from pyarrow import dataset, fs

    with _reading(name, "parquet"):
        parts = dataset.dataset(
            folder, format="parquet", partitioning="hive", filesystem=fs.LocalFileSystem()
        )
        for part in parts.get_fragments():
            shared = dataset.get_partition_keys(part.partition_expression)
            with open(part.path, "rb") as file:
                yield from (record | shared for record in _records(_parquet(file)[1], {}))


def _parquet(file: Any) -> tuple[pa.Schema, Iterator[pa.RecordBatch]]:
    from pyarrow import parquet

    # With a buffer, a column is read page by page, however large its row group.
    reader = parquet.ParquetFile(file, buffer_size=1 << 16, pre_buffer=False)
    return reader.schema_arrow, reader.iter_batches(BATCH_ROWS, use_threads=False)


def _records(batches: Iterator[pa.RecordBatch], classes: dict[str, list[str]]) -> Iterator[dict[str, Any]]:
    for batch in batches:
        # Reading trusts the file's offsets, and a damaged one would reach outside its memory.
        batch.validate(full=True)
        names = column_names(batch.schema.names, batch.num_columns)
        for start in range(0, batch.num_rows, BATCH_ROWS):
            cells = dict(zip(names, map(_cells, batch.slice(start, BATCH_ROWS).columns), strict=True))
            for name in classes.keys() & cells.keys():
                known = dict(enumerate(classes[name]))
                cells[name] = [known.get(number) for number in cells[name]]
            for row in zip(*cells.values(), strict=True):
                yield dict(zip(names, row))  # noqa: B905


def _cells(column: pa.Array) -> list[Any]:
    kind = column.type
    if pa.types.is_timestamp(kind) or pa.types.is_time(kind):
        # Python's own types cannot hold nanoseconds.
        return [cell and _NO_FRACTION.sub("", cell) for cell in column.cast(pa.string()).to_pylist()]
    if pa.types.is_float32(kind):
        # 4.1 is then not 4.099999904632568.
        column = column.cast(pa.string()).cast(pa.float64())
    cells = column.to_pylist()
    is_plain = pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_integer(kind)
    return cells if is_plain else [_plain(cell) for cell in cells]


def _plain(value: Any) -> Any:
    """A value as something JSON can hold."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        if value and isinstance(value[0], tuple):
            return {str(_plain(key)): _plain(each) for key, each in value}
        return [_plain(each) for each in value]
    if isinstance(value, bytes):
        # Older writers store text as bytes.
        try:
            return value.decode()
        except UnicodeDecodeError:
            return value.hex()
    return str(value)


def _class_names(schema: pa.Schema) -> dict[str, list[str]]:
    """The names of each column's numbered classes, as Hugging Face's `datasets` records them."""
    try:
        features = json.loads(schema.metadata[b"huggingface"])["info"]["features"]
        return {name: each["names"] for name, each in features.items() if "names" in each}
    except (AttributeError, KeyError, TypeError, ValueError):
        return {}


@contextmanager
def _reading(name: str, form: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise InputError(f"{name} is not a readable {form.title()} file: {quoted(error, 160)}") from error
