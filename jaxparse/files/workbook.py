"""The rows of an Excel workbook."""

import datetime
import tempfile
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice
from typing import Any

from jaxparse.errors import InputError
from jaxparse.files.messages import listed, quoted
from jaxparse.files.streams import Source

Cells = list[Any]


def read_sheet(
    source: Source, sheet: str | None, is_wanted: Callable[[list[Cells]], bool]
) -> Generator[Cells, None, None]:
    """The rows of the sheet named, or else of the only one with data, up to the last row with any.

    `is_wanted` sees the first rows of each sheet, and tells the data from a cover sheet or notes.
    """
    import openpyxl

    with ExitStack() as stack:
        # A zip archive is read from its end, which a pipe cannot do.
        copy = stack.enter_context(tempfile.TemporaryFile())
        copy.writelines(source.blocks())

        def load(values: bool) -> Any:
            with _reading(source.name):
                book = openpyxl.load_workbook(copy, read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        chosen = _choose(load(values=True).worksheets, sheet, is_wanted, source.name)

        def formulas() -> Iterator[Cells]:
            yield from _rows(load(values=False)[chosen.title], source.name)

        # A formula that no spreadsheet has calculated has no value. It is a text such as "=) loved it"
        # that a script wrote, so the formulas are read too, but only as far as there are empty cells.
        written = enumerate(formulas())
        blanks = 0
        for index, row in enumerate(_rows(chosen, source.name)):
            if None in row:
                formula_row = next(cells for at, cells in written if at == index)
                row = [
                    (text or "") if cell is None else cell
                    for cell, text in zip(row, formula_row, strict=True)
                ]
            if all(cell == "" for cell in row):
                blanks += 1
                continue
            yield from ([] for _ in range(blanks))
            blanks = 0
            yield row


def _choose(
    sheets: list[Any], wanted: str | None, is_wanted: Callable[[list[Cells]], bool], name: str
) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is not None:
        for keys in (
            [title.strip().casefold() for title in titles],
            [str(n + 1) for n in range(len(titles))],
        ):
            if wanted.strip().casefold() in keys:
                return sheets[keys.index(wanted.strip().casefold())]
        raise InputError(f"{name} has no sheet {quoted(wanted)}; --sheet takes one of {listed(titles)}")
    heads = {
        sheet: [["" if cell is None else cell for cell in row] for row in islice(_rows(sheet, name), 100)]
        for sheet in sheets
        if sheet.sheet_state == "visible"
    }
    filled = [sheet for sheet, head in heads.items() if any(cell != "" for row in head for cell in row)]
    likely = [sheet for sheet in filled if is_wanted(heads[sheet])] or filled or sheets[:1]
    if len(likely) != 1:
        raise InputError(f"{name} has the sheets {listed(titles)}; choose one with --sheet")
    return likely[0]


def _rows(sheet: Any, name: str) -> Iterator[Cells]:
    """A cell that is absent is an empty string. One that is there but has no value is None."""
    from openpyxl.cell.read_only import EMPTY_CELL

    # Some programs record a wrong size for the sheet, and rows beyond it would be dropped.
    sheet.reset_dimensions()
    rows = sheet.iter_rows()
    while True:
        with _reading(name):
            batch = [
                ["" if cell is EMPTY_CELL else _plain(cell.value) for cell in row]
                for row in islice(rows, 100)
            ]
        if not batch:
            return
        yield from batch


def _plain(value: Any) -> Any:
    """A cell's value as something JSON can hold."""
    if isinstance(value, str):
        return value.replace("_x000D_\n", "\n").replace("_x000D_", "\n")
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving.
            warnings.simplefilter("ignore")
            yield
    except Exception as error:  # A damaged workbook raises whatever its zip, XML or cell parser does.
        raise InputError(
            f"{name} is not a readable .xlsx workbook ({quoted(error, 100)}); "
            "save it as .xlsx or CSV, or unpack it if it is an archive"
        ) from error
