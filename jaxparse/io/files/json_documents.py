"""A JSON document, of any size, to a table.

It is read twice: for an outline, which shows where the records are, and then for the records, one at a time.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count, islice
from typing import Any, Literal, NamedTuple

from jaxparse.errors import InputError
from jaxparse.io.files.columns import TEXT_NAMES, column, column_names, is_named, is_prose, name_rank
from jaxparse.io.files.grids import from_grid
from jaxparse.io.files.json_values import Scanner
from jaxparse.io.files.labels import is_polarity_word
from jaxparse.io.files.nested import Record, cells_at, from_records, holds
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.paths import SEARCH_DEPTH, Path, dotted, leaf_paths, list_path, own_name, value_at
from jaxparse.io.files.rows import SAMPLE_CHARACTERS, Table, as_text, sample
from jaxparse.text.messages import listed
from jaxparse.text.streams import copied

_OUTLINE_KEYS = 500
# A layout is judged from this many items of each list or object.
JUDGED_ITEMS = 50

_TEXTLESS = 3
_WRAPPER = re.compile(
    r"data|results?|items|records|rows|entry|entries|hits|list|value|responses|reviews|tweets"
)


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
    shape, inner = find_shape(outline, wanted, name)
    scanner.seek(offsets[shape.path])
    if shape.layout == "list":
        return (scanner.value() for _ in scanner.members()), inner
    if shape.layout == "keyed":
        return (with_key(scanner.value(), "key", key) for key in scanner.members()), inner
    if shape.layout == "split":
        scanner.seek(offsets[*shape.path, "columns"])
        header = scanner.value()
        scanner.seek(offsets[*shape.path, "data"])
        return split_records(header, (scanner.value() for _ in scanner.members())), inner
    return records_of(scanner.value(), shape), inner


def _outline(scanner: Scanner, path: Path, offsets: dict[Path, int]) -> Any:
    """The next value, with only the start of each list and object. `offsets` is given where each begins."""
    opening, offsets[path] = scanner.peek(), scanner.tell()
    if opening == "[":
        items = ListStart()
        for _ in scanner.members():
            item, items.length = scanner.value(), items.length + 1
            is_near = scanner.tell() - offsets[path] < SAMPLE_CHARACTERS
            if len(items) < (JUDGED_ITEMS if is_near else 1):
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


class ListStart(list[Any]):
    """The first items of a list that has `length` in all."""

    length = 0


class Shape(NamedTuple):
    """A table at `path`, and its layout.

    - list: `[record, ...]`
    - keyed: `{id: record, ...}`
    - split: `{"columns": [name, ...], "data": [[cell, ...], ...]}`
    - columns: `{name: [cell, ...], ...}` or `{name: {id: cell, ...}, ...}`
    - classes: `{label: [record, ...], ...}`
    - record: one record alone
    """

    path: Path
    layout: Literal["list", "keyed", "split", "columns", "classes", "record"]


def find_shape(document: Any, wanted: str | None, name: str) -> tuple[Shape, str | None]:
    """In an outline, the table with the texts, and `wanted` without the keys that lead to that table."""
    if isinstance(document, list):
        return Shape((), "list"), wanted
    heads = {shape: _head(document, shape) for shape in _shapes(document, ())}
    own = {key: value for key, value in document.items() if not isinstance(value, dict | list)}
    if wanted is None:
        found = _likeliest(heads, own, document)
    else:
        for shape, head in heads.items():
            rest = wanted.removeprefix(dotted(shape.path) + ".")
            if rest != wanted and (holds(leaf_paths(head), rest) or list_path(head, rest)):
                return shape, rest
            if wanted == dotted(shape.path):
                return shape, None
        found = [shape for shape, head in heads.items() if holds(leaf_paths(head), wanted)]
        if not found and not holds(leaf_paths([document]), wanted):
            found = _likeliest(heads, own, document)
        elif wanted in own and not any(shape.path and _is_wrapped(shape) for shape in found):
            found = []
    if len(found) > 1:
        places = listed(dotted(shape.path) for shape in found)
        raise InputError(f"{name} has records in each of {places}; give one of these to --text-column")
    return found[0] if found else Shape((), "record"), wanted


def _likeliest(heads: dict[Shape, list[dict[str, Any]]], own: dict[str, Any], document: Any) -> list[Shape]:
    """The tables that most plainly hold texts. None, if the document is itself one record."""
    ranks = {shape: (_rank(head), len(shape.path)) for shape, head in heads.items()}
    rank, depth = min(ranks.values(), default=(_TEXTLESS, 0))
    best = [shape for shape in ranks if ranks[shape] == (rank, depth)]
    if not best or depth == 0 or (_is_wrapped(best[0]) and not heads[best[0]]):
        return best
    if rank == _TEXTLESS:
        return best if _rank([document]) == _TEXTLESS and len(best) == 1 else []
    # Beside "data", a "message" is a service's status. Beside "hashtags", it is the text.
    has_own = any(is_named(key, TEXT_NAMES) for key in own) or (rank > 0 and _rank([document]) <= rank)
    return [] if has_own and not _is_wrapped(best[0]) else best


def _is_wrapped(shape: Shape) -> bool:
    return bool(_WRAPPER.fullmatch(shape.path[-1].lower()))


def records_of(value: Any, shape: Shape) -> Iterator[Any]:
    """The records of a table that is in memory."""
    if shape.layout in ("record", "list"):
        return iter(value if shape.layout == "list" else [value])
    if shape.layout == "keyed":
        return (with_key(item, "key", key) for key, item in value.items())
    if shape.layout == "split":
        return split_records(value["columns"], value["data"])
    if shape.layout == "classes":
        return (with_key(item, "label", label) for label, items in value.items() for item in items)
    filled = {name: each for name, each in value.items() if isinstance(each, dict | list)}
    cells = {name: each if isinstance(each, dict) else dict(enumerate(each)) for name, each in filled.items()}
    ids = dict.fromkeys(key for each in cells.values() for key in each)
    # pandas' default index counts the rows, and says nothing that their order does not.
    is_counted = all(str(key) == str(number) for number, key in enumerate(ids))
    records = (({name: each.get(key) for name, each in cells.items()}, key) for key in ids)
    return (record if is_counted else with_key(record, "key", key) for record, key in records)


def split_records(header: list[Any], rows: Iterable[Any]) -> Iterator[Any]:
    names = [as_text(name.get("name") if isinstance(name, dict) else name) for name in header]
    names = column_names(names, len(names))
    for row in rows:
        if isinstance(row, list):
            keys = names if len(row) <= len(names) else column_names(names, len(row))
            row = dict(zip(keys, row, strict=False))
        yield row


def with_key(item: Any, key: str, value: Any) -> dict[str, Any]:
    record = item if isinstance(item, dict) else {"text": item}
    while key in record:
        key = f"outer_{key}"
    return {key: value} | record


def _shapes(value: Any, path: Path) -> Iterator[Shape]:
    if isinstance(value, list):
        yield Shape(path, "list")
    elif isinstance(value, dict) and value and len(path) < SEARCH_DEPTH:
        if layout := _layout(value):
            yield Shape(path, layout)
        else:
            for key, inner in value.items():
                yield from _shapes(inner, (*path, key))


def _layout(value: dict[str, Any]) -> Literal["keyed", "split", "columns", "classes"] | None:
    """How an object is a table, if it is one."""
    items = list(value.values())
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return "split"
    if all(isinstance(item, list) for item in items):
        if all(map(is_polarity_word, value)):
            return "classes"
        are_cells = any(item and not isinstance(item[0], dict | list) for item in items)
        return "columns" if are_cells and len(items) > 1 and len({x.length for x in items}) == 1 else None
    if not all(isinstance(item, dict) for item in items):
        are_texts = len(items) > 1 and all(isinstance(item, str | None) for item in items)
        return "keyed" if are_texts and _are_ids(value) else None
    keys = [set(item) for item in items[:JUDGED_ITEMS]]
    inner = set.union(*keys)
    if not inner:
        return "columns"
    if _are_ids(value) != _are_ids(inner) and (_are_ids(value) or all(each == inner for each in keys)):
        return "keyed" if _are_ids(value) else "columns"
    if len(items) < 2 or 2 * len(set.intersection(*keys)) < min(map(len, keys)) or not all(keys):
        return None
    outside, inside = (min(name_rank(key, TEXT_NAMES) for key in each) for each in (value, inner))
    if any(each != inner for each in keys):
        return "keyed" if inside <= outside and 2 * len(set.intersection(*keys)) > len(inner) else None
    if outside != inside:
        return "columns" if outside < inside else "keyed"
    # The cells of a column are alike, and those of a record are not.
    kinds = [[(type(item[key]), " " in str(item[key])) for key in inner] for item in items[:JUDGED_ITEMS]]
    across = sum(len(set(line)) > 1 for line in kinds) / len(kinds)
    down = sum(len(set(line)) > 1 for line in zip(*kinds, strict=True)) / len(inner)
    return "columns" if across < down else "keyed"


def _are_ids(keys: Iterable[str]) -> bool:
    """Q1 and Q2 are more likely a form's questions."""
    return all(re.search(r"\d", key) and not re.fullmatch(r"[Qq]\d[\w.]{0,8}", key) for key in keys)


def _head(document: Any, shape: Shape) -> list[dict[str, Any]]:
    """The first records, with a name for any text that has none."""
    records = islice(records_of(value_at(document, shape.path), shape), JUDGED_ITEMS)
    name = shape.path[-1] if shape.path else "text"
    rows = (dict(zip(map(str, count()), x, strict=False)) if isinstance(x, list) else x for x in records)
    return [each if isinstance(each, dict) else {name: each} for each in rows]


def _rank(head: list[dict[str, Any]]) -> int:
    """How plainly records hold texts: prose under a known name, a known name, prose, or nothing."""
    paths = leaf_paths(head)
    body = cells_at(head, paths)
    ranks = [_TEXTLESS]
    for index, path in enumerate(paths):
        named, prose = is_named(own_name(path), TEXT_NAMES), is_prose(column(body, index))
        ranks.append(0 if named and prose else 1 if named else 2 if prose else _TEXTLESS)
    return min(ranks)
