"""A table as an Excel workbook, in which text is exact and never a formula."""

import math
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from html import escape
from typing import IO, Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_rowcol_to_cell_fast
from xlsxwriter.worksheet import Worksheet

from jaxparse.errors import InputError
from jaxparse.io.reports.cells import Kind, values_of
from jaxparse.io.reports.records import cell_text, encodable
from jaxparse.io.reports.tables import Batch, Layout, spooled
from jaxparse.trees.strings import Strings

# What a sheet holds. The header takes a row, and a character beyond U+FFFF counts twice.
MOST_ROWS, MOST_COLUMNS, MOST_CHARACTERS = 1_048_575, 16_384, 32_767
_INSTEAD = "Nothing was written; use .csv, .parquet or .jsonl"
_DATE_FORMATS = {"date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm:ss", "utc": 'yyyy-mm-dd hh:mm:ss "UTC"'}
# Excel's days are wrong before this one.
_FIRST_DAY = datetime(1900, 3, 1)
_TO_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_WIDTHS = {"text": 60, "reason": 60, "evidence": 36, "tree": 36}


def write_batches(
    batches: Iterable[Batch], out: IO[bytes], columns: Sequence[str] | None, is_untyped: bool = False
) -> None:
    """The arguments are those of `tables.spooled`."""
    with spooled(_counted(batches), columns, is_untyped) as layout, tempfile.TemporaryDirectory() as scratch:
        if len(layout.names) > MOST_COLUMNS:
            raise InputError(f"a sheet holds {MOST_COLUMNS:,} columns, not {len(layout.names):,}. {_INSTEAD}")
        book = Workbook(out, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        sheet = book.add_worksheet("Verdicts", _Sheet)
        try:
            _fill(book, sheet, layout)
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
        finally:
            sheet.row_data_fh.close()


class _Sheet(Worksheet):
    """Writes strings and numbers exactly, and faster.

    XlsxWriter's own escaping misses escapes that share an underscore, as in `_x0041_x0042_`. It also
    searches each string with five regular expressions, and gives a number 16 digits where it may need 17.
    """

    def _xml_number_element(self, number: float, attributes: Sequence[tuple[str, Any]] = ()) -> None:
        written = "".join(f' {key}="{value}"' for key, value in attributes)
        self.fh.write(f"<c{written}><v>{str(number).removesuffix('.0')}</v></c>")

    def _write_cell(self, row: int, col: int, cell: Any) -> None:
        if (text := getattr(cell, "string", None)) is None:
            super()._write_cell(row, col, cell)
            return
        if "_x" in text or not text.isprintable():
            text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
        style = f' s="{cell.format._get_xf_index()}"' if cell.format else ""
        self.fh.write(
            f'<c r="{xl_rowcol_to_cell_fast(row, col)}"{style} t="inlineStr">'
            f'<is><t xml:space="preserve">{escape(text, quote=False)}</t></is></c>'
        )


def _counted(batches: Iterable[Batch]) -> Iterator[Batch]:
    rows = 0
    for batch in batches:
        if (rows := rows + len(batch.fields)) > MOST_ROWS:
            raise InputError(
                f"a sheet holds {MOST_ROWS:,} rows, and the input has more. {_INSTEAD}, or split it"
            )
        yield batch


def _fill(book: Workbook, sheet: Any, layout: Layout) -> None:
    names, bold = layout.names, book.add_format({"bold": True})
    kinds = layout.every_kind
    for place, (name, kind) in enumerate(zip(names, kinds, strict=True)):
        width = _WIDTHS.get(name, 24 if kind in ("time", "utc", "long") else min(30, max(12, len(name) + 3)))
        sheet.set_column(place, place, width)
    for place, name in enumerate(_texts(names, "a column's name", 0)):
        sheet.write_string(0, place, name, bold)
    row = 0
    for batch in layout.batches:
        writers, columns = zip(
            *(_column(book, sheet, *each, row + 1) for each in zip(batch, kinds, names, strict=True)),
            strict=True,
        )
        for cells in zip(*columns, strict=True):
            row += 1
            for place, cell in enumerate(cells):
                if cell is not None and cell != "":
                    writers[place](row, place, cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, row, len(names) - 1)


def _column(
    book: Workbook, sheet: Any, cells: Any, kind: Kind, name: str, first: int
) -> tuple[Callable[[int, int, Any], object], list[Any]]:
    """What writes the column's cells, and their values. What a sheet would round becomes text."""
    if isinstance(cells, np.ndarray):
        return sheet.write_boolean if cells.dtype == bool else sheet._write_number, cells.tolist()
    cells = cells.tolist() if isinstance(cells, Strings) else cells
    if kind in ("text", "long"):
        return sheet._write_string, _texts(values_of(cells, "text"), f"the column {name!r}", first)
    if kind in ("truth", "integer"):
        return sheet.write_boolean if kind == "truth" else sheet.write_number, values_of(cells, kind)
    style = book.add_format({"num_format": _DATE_FORMATS[kind]}) if kind in _DATE_FORMATS else None

    def write(row: int, place: int, value: Any) -> None:
        if math.isfinite(value) if kind == "real" else value >= _FIRST_DAY and not value.microsecond % 1000:
            sheet.write(row, place, value, style)
        else:
            sheet.write_string(row, place, cell_text(cells[row - first]))

    return write, values_of(cells, kind)


def _texts(cells: list[Any], what: str, first: int) -> list[Any]:
    for row, cell in enumerate(cells, first):
        if (
            cell
            and 2 * len(cell) > MOST_CHARACTERS
            and len(encodable(cell).encode("utf-16-le")) > 2 * MOST_CHARACTERS
        ):
            where = f"{what} in row {row:,}" if row else what
            raise InputError(f"a cell holds {MOST_CHARACTERS:,} characters, and {where} has more. {_INSTEAD}")
    return [cell if not cell or cell.isascii() else encodable(cell) for cell in cells]
