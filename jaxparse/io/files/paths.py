"""Values inside nested records, each found by the keys that lead to it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

Path = tuple[str, ...]

# Columns are looked for this far into a record.
SEARCH_DEPTH = 8
MAX_COLUMNS = 2000

# Feeds and databases wrap a value in one of these, so its name is the key before.
_WRAPPERS = {"label", "value", "rendered", "#text", "$t", "S", "stringValue"}
_INDEX = re.compile(r"-?\d{1,9}")


def dotted(path: Path) -> str:
    return ".".join(path)


def own_name(path: Path) -> str:
    """The key that says what the value is, without a namespace such as that of `im:rating`."""
    return (path[-2] if len(path) > 1 and path[-1] in _WRAPPERS else path[-1]).rpartition(":")[2]


def value_at(value: Any, path: Path) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def values_at(value: Any, path: Path) -> Iterator[Any]:
    """The values at a path that leads through lists. A number picks an item; without one, all are taken."""
    if isinstance(value, list):
        if path and _INDEX.fullmatch(path[0]):
            value, path = value[int(path[0]) :][:1], path[1:]
        for item in value:
            yield from values_at(item, path)
    elif path and isinstance(value, dict):
        yield from values_at(value.get(path[0]), path[1:])
    elif not path and value is not None:
        yield value


def list_path(records: Sequence[dict[str, Any]], wanted: str) -> Path:
    """`wanted` as a path, if it leads through a list to a value. `a[0].b` is `a.0.b`; `a[].b` is `a.b`."""
    path = tuple(re.sub(r"\[(-?\d+)\]", r".\1", re.sub(r"\[\*?\]", "", wanted)).split("."))
    is_found = any([*values_at(each, path)] for each in records)
    return path if is_found and all(value_at(each, path) is None for each in records) else ()


def lifted(records: Iterator[Any], path: Path, key: str) -> Iterator[Any]:
    """The records, with the value at a path through lists, or a list of several, under `key`."""
    for record in records:
        found = [*values_at(record, path)]
        yield record if isinstance(record, str) else record | {key: found[0] if len(found) == 1 else found}


def without(record: dict[str, Any], path: Path) -> dict[str, Any]:
    """A copy of `record` that lacks the value at `path`, and any object that held nothing else."""
    rest = dict(record)
    if len(path) > 1 and isinstance(inner := rest.get(path[0]), dict):
        rest[path[0]] = without(inner, path[1:])
        if not rest[path[0]]:
            del rest[path[0]]
    elif len(path) == 1:
        rest.pop(path[0], None)
    return rest


def leaf_paths(records: Iterable[dict[str, Any]]) -> list[Path]:
    """The path of every value that is not itself an object, in the order first seen."""
    found: dict[Path, bool] = {}
    for record in records:
        for path, value in _leaves(record, ()):
            if len(found) < MAX_COLUMNS or len(path) == 1:
                found[path] = found.get(path, False) or value is not None
    # A key that is null in one record and an object in another is no column.
    parents = {path[:end] for path in found for end in range(1, len(path))}
    return [path for path, is_filled in found.items() if is_filled or path not in parents]


def _leaves(record: dict[str, Any], above: Path) -> Iterator[tuple[Path, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and value and len(above) < SEARCH_DEPTH:
            yield from _leaves(value, (*above, key))
        else:
            yield (*above, key), value
