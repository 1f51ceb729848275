"""A JSON document, of any size, to a table.

It is read twice: for an outline, which shows where the records are, and then for the records, one at a time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any

from jaxparse.errors import InputError
from jaxparse.files import json_shapes as shapes
from jaxparse.files.grids import from_grid
from jaxparse.files.json_values import Scanner
from jaxparse.files.nested import Record, from_records
from jaxparse.files.options import FileOptions
from jaxparse.files.paths import SEARCH_DEPTH, Path
from jaxparse.files.rows import SAMPLE_CHARACTERS, Table, sample
from jaxparse.files.streams import copied

_OUTLINE_KEYS = 500


@contextmanager
def open_document(texts: Iterator[str], name: str, options: FileOptions, labelled: bool) -> Iterator[Table]:
    blocks = (text.encode("utf-8", "replace") for text in texts)
    with copied(blocks, name) as path, open(path, encoding="utf-8", newline="") as file:
        items, wanted = _items(Scanner(file, name), name, options.text_column)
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


def _items(scanner: Scanner, name: str, wanted: str | None) -> tuple[Iterator[Any], str | None]:
    """The items of the document's table, and the name of the text column within them."""
    offsets: dict[Path, int] = {}
    outline = _outline(scanner, (), offsets)
    if scanner.peek():
        # One value follows another, as jq writes them.
        scanner.seek(0)
        return (scanner.value() for _ in iter(scanner.peek, "")), wanted
    shape, column = shapes.find_shape(outline, wanted, name)
    scanner.seek(offsets[shape.path])
    if shape.layout == "list":
        return (scanner.value() for _ in scanner.members()), column
    if shape.layout == "keyed":
        return (shapes.with_key(scanner.value(), "key", key) for key in scanner.members()), column
    if shape.layout == "split":
        scanner.seek(offsets[*shape.path, "columns"])
        header = scanner.value()
        scanner.seek(offsets[*shape.path, "data"])
        return shapes.split_records(header, (scanner.value() for _ in scanner.members())), column
    return shapes.records_of(scanner.value(), shape), column


def _outline(scanner: Scanner, path: Path, offsets: dict[Path, int]) -> Any:
    """The next value, with only the start of each list and object. `offsets` is given where each begins."""
    opening, offsets[path] = scanner.peek(), scanner.tell()
    if opening == "[":
        items = shapes.ListStart()
        for _ in scanner.members():
            item, items.length = scanner.value(), items.length + 1
            is_near = scanner.tell() - offsets[path] < SAMPLE_CHARACTERS
            if len(items) < (shapes.JUDGED_ITEMS if is_near else 1):
                items.append(item)
        return items
    if opening != "{" or len(path) > SEARCH_DEPTH:
        return scanner.value()
    kept: dict[str, Any] = {}
    for key in scanner.members():
        if len(kept) < _OUTLINE_KEYS:
            kept[key] = _outline(scanner, (*path, key), offsets)
        else:
            scanner.value()
    return kept


def _records(items: Iterator[Any], name: str) -> Iterator[Record]:
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict | str | None):
            raise InputError(f"{name}, record {number} is neither an object nor a string")
        yield "" if item is None else item
