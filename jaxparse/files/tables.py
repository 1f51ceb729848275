"""A user's file, in any format, as a stream of rows that each have a text."""

import json
import re
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, NamedTuple, TypeVar

from jaxparse.errors import InputError
from jaxparse.files import columns
from jaxparse.files.delimited import split_rows
from jaxparse.files.encoding import read_lines
from jaxparse.files.jsonlines import read_objects
from jaxparse.files.layout import FASTTEXT_LABEL, find_delimiter, find_format
from jaxparse.files.messages import quoted
from jaxparse.files.options import DETECT, FileOptions
from jaxparse.files.streams import FilePath, Source, open_source
from jaxparse.files.workbook import read_sheet
from jaxparse.text.limits import check_size

# A file's layout is judged from this much of its start.
SAMPLE_ROWS = 1000
SAMPLE_CHARACTERS = 1_000_000

_EXCEL_DELIMITER = re.compile(r'"?sep=([^"\n])"?\W*')
_Item = TypeVar("_Item")


class Row(NamedTuple):
    """`number` counts from the top of the file, as a spreadsheet does. `fields` are the other columns."""

    number: int
    text: str
    fields: dict[str, Any]


@dataclass(frozen=True)
class Table:
    """A file being read.

    Attributes:
        columns: The keys of each row's `fields`. None if they can differ from row to row.
        label_column: The key that holds the label, if labels were asked for.
    """

    name: str
    rows: Iterator[Row]
    columns: list[str] | None
    label_column: str | None = None


@contextmanager
def open_table(path: FilePath, options: FileOptions = DETECT, labelled: bool = False) -> Iterator[Table]:
    """Open `path`, or standard input for `-`. Every row below the header is given, blank ones too."""
    with open_source(path) as source:
        if source.is_zip or options.input_format == "xlsx":
            sheet = read_sheet(
                source, options.sheet, lambda head: columns.named_header(_strings(head), options) is not None
            )
            with closing(sheet):
                yield _checked(_from_grid(source.name, sheet, options, labelled))
        elif options.sheet is not None:
            raise InputError(f"{source.name} is not an .xlsx workbook, so --sheet does not apply")
        else:
            yield _checked(_from_text(source, options, labelled))


def read_texts(path: FilePath, options: FileOptions = DETECT) -> Generator[str, None, None]:
    """The text of each row in order, blank ones too."""
    with open_table(path, options) as table:
        yield from (row.text for row in table.rows)


def _checked(table: Table) -> Table:
    def rows() -> Iterator[Row]:
        for row in table.rows:
            check_size(row.text, f"{table.name}, row {row.number}")
            yield row

    return replace(table, rows=rows())


def _from_text(source: Source, options: FileOptions, labelled: bool) -> Table:
    name, lines = source.name, read_lines(source, options.encoding)
    # Nothing is read ahead for plain text, so a line typed at a terminal is answered at once.
    sample, lines = ([], lines) if options.input_format == "text" else _sample(lines)
    form = find_format(source.suffix, sample, options, labelled)
    if form == "jsonl":
        return _from_objects(name, read_objects(lines, name), options, labelled)
    if form == "fasttext":
        return Table(name, _fasttext_rows(lines, name), ["label"], "label")
    if form == "text":
        rows = (Row(number, line[:-1], {}) for number, line in enumerate(lines, 1))
        return Table(name, islice(rows, 1 if options.header else 0, None), [])
    if sample and (declared := _EXCEL_DELIMITER.fullmatch(sample[0])):
        options = replace(options, delimiter=options.delimiter or declared[1])
        sample, lines = sample[1:], islice(lines, 1, None)
    delimiter, width = find_delimiter(sample, form, options, labelled)
    return _from_grid(name, split_rows(lines, sample, delimiter, width, name), options, labelled, width)


def _from_grid(
    name: str, grid: Iterator[list[Any]], options: FileOptions, labelled: bool, width: int | None = None
) -> Table:
    """`width` is the usual number of cells where a stray delimiter can make more, and None in a workbook."""
    head, grid = _sample(grid)
    sample = _strings(head)
    if not any(cell.strip() for row in sample for cell in row) and len(head) < SAMPLE_ROWS:
        return Table(name, (Row(number, "", {}) for number in range(1, len(head) + 1)), [])
    at = columns.find_header(sample, options, name)
    header, first = ([], 0) if at is None else (sample[at], at + 1)
    body = sample[first:]
    reach = max(map(_reach, [header, *body]))
    names = columns.column_names(
        header, max(1, reach if width is None else min(reach, max(width, len(header))))
    )
    text = columns.text_column(names, header, body, options.text_column, name)
    label = names[columns.label_column(names, header, body, text, options, name)] if labelled else None
    limit = None if width is None else max(width, len(header))

    def rows() -> Iterator[Row]:
        for number, cells in enumerate(islice(grid, first, None), first + 1):
            keys = names
            if len(cells) > len(names) and (used := _reach(cells)) > len(names):
                if limit is not None and used > limit:
                    raise InputError(
                        f"{name}, row {number} has {used} cells where {limit} are expected; the first extra "
                        f"is {quoted(cells[limit])}. Put a text that holds the delimiter in double quotes, "
                        "or give --delimiter, or --input-format text for one text a line"
                    )
                keys = columns.column_names(names, used)
            fields = dict(zip(keys, chain(cells, [""] * (len(keys) - len(cells))), strict=False))
            yield Row(number, _string(fields.pop(names[text])), fields)

    # A column with no name and nothing in the sample may still hold something further down.
    settled = limit == len(names)
    return Table(name, rows(), [*names[:text], *names[text + 1 :]] if settled else None, label)


def _from_objects(
    name: str, objects: Iterator[dict[str, Any] | str], options: FileOptions, labelled: bool
) -> Table:
    head, objects = _sample(objects)
    records = [record for record in head if isinstance(record, dict)]
    keys = list(dict.fromkeys(key for record in records for key in record)) or ["text"]
    body = [
        ["" if isinstance(v := record.get(key), dict | list) else _string(v) for key in keys]
        for record in records
    ]
    text = columns.text_column(keys, keys, body, options.text_column, name) if records else 0
    label = (
        keys[columns.label_column(keys, keys, body, text, options, name)] if labelled and records else None
    )

    def rows() -> Iterator[Row]:
        for number, record in enumerate(objects, 1):
            value, fields = (
                (record, {}) if isinstance(record, str) else (record.pop(keys[text], None), record)
            )
            if isinstance(value, dict | list):
                raise InputError(
                    f"{name}, row {number}: {quoted(keys[text])} is not a string; "
                    "name the key that holds the texts with --text-column"
                )
            yield Row(number, _string(value), fields)

    return Table(name, rows(), None, label)


def _fasttext_rows(lines: Iterator[str], name: str) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        labels = FASTTEXT_LABEL.findall(line)
        if len(labels) != 1 and line.strip():
            raise InputError(
                f"{name}, row {number} has {len(labels)} __label__ marks where one is expected; "
                "--input-format names another format"
            )
        text = FASTTEXT_LABEL.sub("", line).strip().removeprefix(",").lstrip()
        yield Row(number, text, {"label": "".join(labels)})


def _sample(items: Iterator[_Item]) -> tuple[list[_Item], Iterator[_Item]]:
    """The first items, and all of them again."""
    head, size = [], 0
    for item in items:
        head.append(item)
        size += len(str(item))
        if len(head) == SAMPLE_ROWS or size > SAMPLE_CHARACTERS:
            break
    return head, chain(head, items)


def _reach(cells: list[Any]) -> int:
    """The number of cells up to the last that is not blank."""
    return next((index for index in range(len(cells), 0, -1) if _string(cells[index - 1]).strip()), 0)


def _strings(rows: list[list[Any]]) -> list[list[str]]:
    return [[_string(cell) for cell in row] for row in rows]


def _string(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else json.dumps(value)
