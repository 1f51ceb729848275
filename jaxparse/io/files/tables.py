"""A user's file or folder, in any format, as a stream of rows that each have a text.

Readers that need pyarrow or zipfile are imported on first use, so that text, CSV and JSON start quickly.
"""

import os
import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from jaxparse.errors import InputError
from jaxparse.io.files.delimited import Splitter, check_delimiter
from jaxparse.io.files.grids import from_grid
from jaxparse.io.files.headers import named_header
from jaxparse.io.files.json_documents import open_document
from jaxparse.io.files.json_values import read_objects
from jaxparse.io.files.layout import FASTTEXT_LABEL, find_delimiter, find_format, is_json_document
from jaxparse.io.files.line_ends import LineEnds
from jaxparse.io.files.nested import from_records
from jaxparse.io.files.options import DETECT, FileOptions
from jaxparse.io.files.rows import SURELY_FITS, Row, Table, as_text, sample
from jaxparse.text.encoding import read_text, split_lines
from jaxparse.text.limits import check_size
from jaxparse.text.messages import warn
from jaxparse.text.streams import STANDARD_INPUT, FilePath, Source, on_disk, open_source

_WORKBOOKS = ("xlsx", "xls", "ods")
_EXCEL_DELIMITER = re.compile(r'"?sep=([^"\n])"?\W*')
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|meta|head|style)", re.IGNORECASE)


@contextmanager
def open_table(path: FilePath, options: FileOptions = DETECT, labelled: bool = False) -> Iterator[Table]:
    """Open `path`, or standard input for `-`. Every row below the header is given, blank ones too."""
    path = os.fspath(path)
    if options.delimiter:
        check_delimiter(options.delimiter)
    with ExitStack() as stack:
        reader = _Reader(stack, options, labelled)
        with _within_memory(path):
            if path != STANDARD_INPUT and os.path.isdir(path):
                table = reader.folder(path)
            else:
                table = reader.file(stack.enter_context(open_source(path)))
        yield table._replace(rows=_checked(table, labelled))


def read_texts(path: FilePath, options: FileOptions = DETECT) -> Generator[str, None, None]:
    """The text of each row in order, blank ones too."""
    with open_table(path, options) as table:
        yield from (row.text for row in table.rows)


class _Reader:
    """Chooses the reader for each format. What it opens stays open until `stack` closes."""

    def __init__(self, stack: ExitStack, options: FileOptions, labelled: bool) -> None:
        self.keep, self.options, self.labelled = stack.enter_context, options, labelled

    def file(self, source: Source, in_archive: bool = False) -> Table:
        form = source.binary_format or (self.options.input_format if source.head else None)
        if form == "zip":
            return self.folder(self.keep(on_disk(source)), source.name, in_archive)
        if form in _WORKBOOKS:
            return self.workbook(self.keep(on_disk(source)), source.name)
        self.refuse_sheet(source.name)
        if form in ("parquet", "arrow"):
            records = self.keep(closing(self.arrow(source)))
            return from_records(source.name, records, self.options, self.labelled, is_uniform=True)
        if source.suffix == ".xls" and form is None and _MARKUP.match(source.head):
            raise InputError(
                f"{source.name} is a web page or XML under a workbook's name; "
                "open it in a spreadsheet, and save it as .xlsx or CSV"
            )
        ends = LineEnds()
        texts = read_text(source, self.options.encoding, on_piece=ends.add)
        is_document, texts = is_json_document(texts, source.suffix, self.options)
        if is_document:
            return self.keep(open_document(texts, source.name, self.options, self.labelled))
        return _from_lines(source, split_lines(texts, source.name), ends, self.options, self.labelled)

    def workbook(self, path: str, name: str) -> Table:
        from jaxparse.io.files.workbook import read_sheet

        def has_header(head: list[list[Any]]) -> bool:
            return named_header([[*map(as_text, row)] for row in head], self.options) is not None

        rows = self.keep(closing(read_sheet(path, name, self.options.sheet, has_header)))
        return from_grid(name, rows, self.options, self.labelled)

    def folder(self, path: str, archive: str = "", in_archive: bool = False) -> Table:
        """`archive` is its name if it is a zip archive, as newer workbooks are too."""
        from jaxparse.io.files import folders

        folder = self.keep(folders.open_archive(path, archive)) if archive else folders.list_folder(path)
        if folder is None:
            return self.workbook(path, archive)
        if in_archive:
            raise InputError(f"{archive} is an archive within an archive; unpack it")
        files = folders.table_files(folder, bool(archive))
        if files and not folders.find_parts(files, folder.name):
            return self.file(self.keep(folder.open(files[0])), bool(archive))
        self.refuse_sheet(folder.name)
        if not files:
            return folders.from_texts(folder, self.options)
        records = self.keep(closing(folders.read_parts(folder, files, self.arrow)))
        return from_records(folder.name, records, self.options, self.labelled)

    def arrow(self, source: Source) -> Generator[dict[str, Any], None, None]:
        from jaxparse.io.files.arrow import read_file

        # A user who says what the classes' numbers mean needs those numbers, and not their names.
        maps_numbers = any(str(label).strip().isdecimal() for label in self.options.labels or ())
        return read_file(source, self.labelled and not maps_numbers)

    def refuse_sheet(self, name: str) -> None:
        if self.options.sheet is not None:
            raise InputError(f"{name} is not a workbook, so --sheet does not apply")


def _checked(table: Table, labelled: bool) -> Iterator[Row]:
    row = None
    with _within_memory(table.name):
        for row in table.rows:
            if len(row[1]) > SURELY_FITS:
                check_size(row.text, f"{table.name}, row {row.number}")
            yield row
    # Whoever asks for labels refuses a file without any.
    if row is None and not labelled:
        warn(f"{table.name} is empty: it has no texts")


@contextmanager
def _within_memory(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        advice = "split it, or save it as CSV or JSON Lines"
        raise InputError(f"there is not enough memory to read {name}; {advice}") from None


def _from_lines(
    source: Source, lines: Iterator[str], ends: LineEnds, options: FileOptions, labelled: bool
) -> Table:
    name = source.name
    # Nothing is read ahead for plain text, so a line typed at a terminal is answered at once.
    head, lines = ([], lines) if options.input_format == "text" else sample(lines)
    form = find_format(source.suffix, head, options, labelled)
    if form == "jsonl":
        return from_records(name, read_objects(lines, name), options, labelled)
    if form == "fasttext":
        return Table(name, _fasttext_rows(lines, name), ["label"], "label")
    if form == "text":
        rows = (Row(number, line[:-1], {}) for number, line in enumerate(lines, 1))
        return Table(name, islice(rows, 1, None) if options.header else rows, [])
    skipped = 0
    if head and (declared := _EXCEL_DELIMITER.fullmatch(head[0])):
        options = replace(options, delimiter=options.delimiter or declared[1])
        check_delimiter(options.delimiter or "")
        head, lines, skipped = head[1:], islice(lines, 1, None), 1
    delimiter, width = find_delimiter(head, form, options, labelled)
    splitter = Splitter(
        lines, head, delimiter, width, name, lambda at, count: ends.breaks(at + skipped, count)
    )
    return from_grid(name, splitter.rows, options, labelled, splitter)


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
