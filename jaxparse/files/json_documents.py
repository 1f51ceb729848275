"""A JSON document, of any size, to a table.

A small one is loaded whole. A large one is read twice by ijson: for an outline, which shows where the
records are, and then for the records, one at a time.
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import IO, Any

from jaxparse.errors import InputError
from jaxparse.files.encoding import MAX_ROW_CHARACTERS
from jaxparse.files.grids import from_grid
from jaxparse.files.json_shapes import (
    JUDGED_ITEMS,
    Shape,
    find_shape,
    keyed_records,
    records_of,
    split_records,
)
from jaxparse.files.jsonlines import DECODER, MAX_DEPTH, TOO_DEEP, is_too_deep
from jaxparse.files.nested import Record, from_records
from jaxparse.files.options import FileOptions
from jaxparse.files.paths import Path, dotted, value_at
from jaxparse.files.rows import Table, sample
from jaxparse.files.streams import copied

SMALL_BYTES = 2_000_000
# For what cannot be streamed: a table stored column by column, or NaN and other liberties that ijson refuses.
MAX_LOADED_BYTES = 100_000_000

_OUTLINE_KEYS = 500
_OUTLINE_VALUES = 500_000
_BETWEEN_VALUES = re.compile(r"[\s\ufeff\x1a\x1e]*")
_STREAMING = {"use_float": True, "multiple_values": True, "buf_size": 1 << 17}


@contextmanager
def open_document(texts: Iterator[str], name: str, options: FileOptions, labelled: bool) -> Iterator[Table]:
    blocks = (text.encode("utf-8", "replace") for text in chain([next(texts).lstrip("\ufeff")], texts))
    with copied(blocks, name) as path, open(path, "rb") as file:
        items, wanted = _items(file, name, options.text_column)
        options = replace(options, text_column=wanted)
        head, items = sample(items)
        if any(isinstance(item, list) for item in head):
            if not any(isinstance(cell, dict) for item in head if isinstance(item, list) for cell in item):
                rows = (item if isinstance(item, list) else [item] for item in items)
                yield from_grid(name, rows, options, labelled)
                return
            # Pages of records.
            items = chain.from_iterable(item if isinstance(item, list) else [item] for item in items)
        yield from_records(name, _records(items, name), options, labelled)


def _items(file: IO[bytes], name: str, wanted: str | None) -> tuple[Iterator[Any], str | None]:
    """The items of the document's table, and the name of the text column within them."""
    obstacle = ""
    if os.fstat(file.fileno()).st_size > SMALL_BYTES:
        import ijson

        try:
            values = _outline(file, name)
        except (ijson.JSONError, UnicodeError) as error:
            obstacle = f"is not strict JSON ({str(error).splitlines()[0][:80]!r})"
        else:
            if len(values) > 1:
                return _stream(file, ()), wanted
            shape, column = find_shape(values[0], wanted, name)
            if shape.layout in ("list", "keyed", "split"):
                return _stream_table(file, shape, value_at(values[0], shape.path)), column
            obstacle = "is not a list of records"
    values = _load(file, name, obstacle)
    if len(values) > 1:
        return iter(values), wanted
    shape, column = find_shape(values[0], wanted, name)
    return records_of(value_at(values[0], shape.path), shape), column


def _records(items: Iterator[Any], name: str) -> Iterator[Record]:
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict | str | None):
            raise InputError(f"{name}, record {number} is neither an object nor a string")
        yield "" if item is None else item


def _load(file: IO[bytes], name: str, obstacle: str) -> list[Any]:
    """The file's values. There are several where one follows another, as jq writes them."""
    if os.fstat(file.fileno()).st_size > MAX_LOADED_BYTES:
        raise InputError(
            f"{name} {obstacle}, so it must be loaded whole, and it is over the limit of "
            f"{MAX_LOADED_BYTES / 1e6:g} MB for that; save it as JSON Lines or Parquet"
        )
    file.seek(0)
    text, values, at = file.read().decode(), [], 0
    try:
        while (gap := _BETWEEN_VALUES.match(text, at)) and gap.end() < len(text):
            value, at = DECODER.raw_decode(text, gap.end())
            values.append(value)
        if not any(map(is_too_deep, values)):
            return values
        cause = TOO_DEEP
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, character {error.colno}"
    except RecursionError:
        cause = TOO_DEEP
    except ValueError:
        cause = "it holds too long a number"
    raise InputError(f"{name} cannot be read as JSON: {cause}. --input-format names another format")


class _Watched:
    """A file that stops being read if no value ends for too long, since ijson holds a value whole."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.file, self.name, self.unended = file, name, 0

    def read(self, size: int) -> bytes:
        self.unended += size
        if self.unended > MAX_ROW_CHARACTERS:
            raise InputError(
                f"{self.name} has a value with no end after {MAX_ROW_CHARACTERS:,} bytes; "
                "the limit is 1 MB for one text"
            )
        return self.file.read(size)


def _outline(file: IO[bytes], name: str) -> list[Any]:
    """The file's values, with only the start of each list, object and string."""
    import ijson

    values: list[Any] = []
    # None stands for a list or object that is left out.
    parents: list[Any] = []
    parent: Any = values
    key, kept, watched = "", 0, _Watched(file, name)
    for event, value in ijson.basic_parse(watched, **_STREAMING):
        watched.unended = 0
        if event == "map_key":
            key = value
        elif event in ("end_map", "end_array"):
            parent = parents.pop()
        else:
            opens = event in ("start_map", "start_array")
            is_list = type(parent) is list
            is_full = parent is None or len(parent) >= (JUDGED_ITEMS if is_list else _OUTLINE_KEYS)
            if is_full or (kept > _OUTLINE_VALUES and len(parents) > 2):
                value = None
            else:
                kept += 1
                if opens:
                    value = {} if event == "start_map" else []
                elif event == "string":
                    value = value[:200]
                if is_list:
                    parent.append(value)
                else:
                    parent[key] = value
            if opens:
                parents.append(parent)
                parent = value
                if len(parents) > MAX_DEPTH:
                    raise InputError(f"{name} cannot be read as JSON: {TOO_DEEP}")
    return values


def _stream_table(file: IO[bytes], shape: Shape, outline: Any) -> Iterator[Any]:
    import ijson

    if shape.layout == "list":
        return _stream(file, (*shape.path, "item"))
    if shape.layout == "split":
        header = next(_stream(file, (*shape.path, "columns")), outline["columns"])
        return split_records(header, _stream(file, (*shape.path, "data", "item")))
    file.seek(0)
    return keyed_records(ijson.kvitems(file, dotted(shape.path), **_STREAMING))


def _stream(file: IO[bytes], path: Path) -> Iterator[Any]:
    import ijson

    file.seek(0)
    return ijson.items(file, dotted(path), **_STREAMING)
