"""Records with named and perhaps nested values, from JSON or Arrow, to a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from jaxparse.errors import InputError
from jaxparse.io.files import choosing
from jaxparse.io.files.columns import LABEL_NAMES, TEXT_NAMES, Patterns, column, is_named, is_prose, name_key
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.paths import Path, dotted, leaf_paths, lifted, list_path, own_name, value_at, without
from jaxparse.io.files.rows import Row, Table, as_text, one_text, sample
from jaxparse.io.files.shortened import TWEET_PATHS, made_whole, whole_columns
from jaxparse.text.messages import listed, quoted

# A bare string is a text with no other columns.
Record = dict[str, Any] | str

# Lists within lists, such as the reviews of each product on each page.
MAX_LIST_DEPTH = 3
# Where Label Studio exports a class or a number of stars.
_ANNOTATIONS = ("annotations.result.value.choices", "annotations.result.value.rating")


def from_records(
    name: str, records: Iterator[Record], options: FileOptions, labelled: bool, is_uniform: bool = False
) -> Table:
    """`is_uniform` says that every record has the same keys."""
    head, records = sample(records)
    for _ in range(MAX_LIST_DEPTH):
        if not (inner := _list_of_texts(_objects(head), options.text_column)):
            break
        head, records = sample(_unnested(records, inner))
        is_uniform = False
    wanted = options.label_column
    if labelled and wanted is None:
        wanted = next((each for each in _ANNOTATIONS if list_path(_objects(head), each)), None)
    for each in (options.text_column, *options.more_text_columns, wanted):
        if each and (path := list_path(_objects(head), each)):
            head, records = sample(lifted(records, path, each))
    objects = _objects(head)
    paths = leaf_paths(objects) or [("text",)]
    names, body = [*map(dotted, paths)], cells_at(objects, paths)
    options = replace(
        options,
        text_column=_resolved(options.text_column, objects, names, "--text-column", name),
        label_column=_resolved(wanted, objects, names, "--label-column", name),
    )
    text, label = _text_column(paths, body, options.text_column, name) if objects else 0, None
    texts = [text]
    for each in options.more_text_columns if objects else ():
        texts.append(_text_column(paths, body, _resolved(each, objects, names, "--text-column", name), name))
    texts = list(dict.fromkeys(texts))
    if labelled and objects:
        header = _header(paths, LABEL_NAMES, options.label_column)
        label = choosing.label_column(names, [header], body, texts, options, name)
    path = paths[text]

    def text_of(value: Any, index: int, number: int) -> str:
        if isinstance(value, dict | list) and value:
            raise InputError(
                f"{name}, row {number}: {quoted(names[index])} is not a string; "
                "name the key that holds the texts with --text-column"
            )
        return "" if isinstance(value, dict | list) else as_text(value)

    def rows() -> Iterator[Row]:
        for number, record in enumerate(records, 1):
            if isinstance(record, str):
                yield Row(number, record, {})
                continue
            if len(texts) > 1:
                value = one_text(text_of(value_at(record, paths[at]), at, number) for at in texts)
            elif len(path) == 1:
                value = record.pop(path[0], None)
            else:
                value, record = value_at(record, path), without(record, path)
            if type(value) is not str:
                value = text_of(value, text, number)
            if label is not None and len(paths[label]) > 1:
                record[names[label]] = value_at(record, paths[label])
            yield Row(number, value, record)

    whole = [(*path[:-1], *rest) for rest in TWEET_PATHS]
    whole += [paths[index] for index in whole_columns(names, body, text)]
    others = None
    if is_uniform and objects and len(path) == 1:
        others = [*(objects[0] if len(texts) > 1 else without(objects[0], path))]
    keys = list(dict.fromkeys(key for each in objects for key in each))
    found = rows() if options.text_column else made_whole(rows(), whole, name)
    return Table(name, found, others, None if label is None else names[label], names=keys)


def cells_at(objects: Sequence[dict[str, Any]], paths: Sequence[Path]) -> list[list[str]]:
    """The records as a grid, in which lists and objects are blank."""
    return [
        ["" if isinstance(value := value_at(each, path), dict | list) else as_text(value) for path in paths]
        for each in objects
    ]


def holds(paths: Sequence[Path], wanted: str) -> bool:
    """Whether `wanted` is the whole of one of `paths`, or its last keys."""
    key = name_key(wanted)
    return any(name_key(dotted(path[start:])) == key for path in paths for start in range(len(path)))


def _objects(records: Sequence[Any]) -> list[dict[str, Any]]:
    return [record for record in records if isinstance(record, dict)]


def _text_column(paths: Sequence[Path], body: list[list[str]], wanted: str | None, name: str) -> int:
    header = _header(paths, TEXT_NAMES, wanted)
    outer = [index for index, path in enumerate(paths) if len(path) == 1]
    is_unnamed = not any(is_named(each, TEXT_NAMES) for each in header)
    # Prose at the top of a record beats prose inside it, such as its author's profile.
    if is_unnamed and len(outer) < len(paths) and any(is_prose(column(body, index)) for index in outer):
        body = [[cell if len(paths[at]) == 1 else "" for at, cell in enumerate(row)] for row in body]
    return choosing.text_column([*map(dotted, paths)], [header], body, wanted, name)


def _header(paths: Sequence[Path], patterns: Patterns, wanted: str | None) -> list[str]:
    """The name to know each column by. Of those with a known name, only the outermost keep it."""
    if wanted is not None:
        return [path[-1] for path in paths]
    known = [own_name(path) if is_named(own_name(path), patterns) else path[-1] for path in paths]
    depths = [len(path) - (not path[-1].endswith(each)) for path, each in zip(paths, known, strict=True)]
    least = min((depths[at] for at, each in enumerate(known) if is_named(each, patterns)), default=0)
    return [each if depth == least else "" for each, depth in zip(known, depths, strict=True)]


def _resolved(
    wanted: str | None, objects: Sequence[dict[str, Any]], names: Sequence[str], flag: str, name: str
) -> str | None:
    """A number counts the outermost keys. The name of an object is met with the names inside it."""
    if wanted is None or wanted in names:
        return wanted
    keys = list(dict.fromkeys(key for each in objects for key in each))
    if wanted.isdecimal() and 1 <= int(wanted[:20]) <= len(keys):
        wanted = keys[int(wanted) - 1]
    inside = [each for each in names if each.startswith(wanted + ".")]
    if len(inside) > 1 and wanted not in names:
        raise InputError(f"{name}: {quoted(wanted)} is an object; {flag} takes one of {listed(inside)}")
    return inside[0] if inside and wanted not in names else wanted


def _list_of_texts(objects: Sequence[dict[str, Any]], wanted: str | None) -> Path:
    """The path of a list that holds the texts, if the records have none of their own."""
    paths = leaf_paths(objects)
    values = {path: [value_at(each, path) for each in objects] for path in paths}
    joined = {path: [x for each in values[path] if isinstance(each, list) for x in each] for path in paths}
    lists = {path: items for path, items in joined.items() if items}
    own = [path for path in paths if path not in lists]

    def has_texts(paths: Sequence[Path]) -> bool:
        if wanted is not None:
            return holds(paths, wanted)
        return any(is_named(own_name(path), TEXT_NAMES) for path in paths)

    if not lists or has_texts(own):
        return ()
    keys = list_path(objects, wanted) if wanted else ()
    if crossed := [path for path in lists if len(path) < len(keys) and keys[: len(path)] == path]:
        # A path that picks one item leaves the list as it is.
        return () if keys[len(crossed[0])].lstrip("-").isdecimal() else crossed[0]
    if wanted is None and any(is_prose(column(cells_at(objects, [path]), 0)) for path in own):
        # "reviews" beats a product's title, but "hashtags" does not beat a post's.
        lists = {path: items for path, items in lists.items() if is_named(path[-1], TEXT_NAMES)}
    found = []
    for path, items in lists.items():
        inner = [(*path, *rest) for rest in leaf_paths(_objects(items))]
        # Under "text", a list of strings is one text's words or sentences, and not many texts.
        is_plural = path[-1].endswith("s") and path[-1] not in ("tokens", "words")
        if has_texts(inner or ([path] if is_plural else [])) or (inner and has_texts([path])):
            found.append(path)
    return found[0] if len(found) == 1 else ()


def _unnested(records: Iterator[Record], path: Path) -> Iterator[Record]:
    """A record for each item of the list at `path`, with the values around the list repeated."""

    def with_item(record: dict[str, Any], path: Path, item: Any) -> dict[str, Any]:
        return record | {path[0]: with_item(record[path[0]], path[1:], item) if path[1:] else item}

    for record in records:
        items = value_at(record, path)
        if isinstance(record, dict) and isinstance(items, list):
            yield from (with_item(record, path, item) for item in items or [None])
        else:
            yield record
