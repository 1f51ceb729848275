"""The rows of a workbook: .xlsx, .xlsb, .xls or .ods."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any
from zipfile import ZipFile, is_zipfile

from jaxparse.errors import InputError
from jaxparse.files import workbook_process
from jaxparse.files.formulas import corrections
from jaxparse.files.messages import listed, quoted
from jaxparse.files.rows import Uncalculated

Cells = list[Any]

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMORY_BYTES = 2_000_000_000
MAX_SECONDS = 600
MAX_ROWS = 1 << 20


def read_sheet(
    path: str, name: str, sheet: str | None, is_wanted: Callable[[list[Cells]], bool]
) -> Generator[Cells, None, None]:
    """The rows of the sheet named, or else of the only one with data, up to the last row with any.

    `is_wanted` sees the first rows of each sheet, and tells the data from a cover sheet or notes.
    """

    def rows(at: int, name: str | None) -> Generator[Cells, None, None]:
        with open(os.path.join(folder, str(at))) as lines:
            yield from _trimmed(_corrected(map(json.loads, lines), path, titles[at], name))

    try:
        with tempfile.TemporaryDirectory() as folder:
            titles, saved = _save_sheets(path, name, sheet, folder)
            if sheet is not None and not saved:
                raise InputError(f"{name} has no sheet {quoted(sheet)}; --sheet takes {listed(titles)}")
            if len(saved) > 1:
                heads = {at: list(islice(rows(at, None), 100)) for at in saved}
                filled = [at for at in saved if any(heads[at])]
                saved = [at for at in filled if is_wanted(heads[at])] or filled or saved[:1]
            if len(saved) > 1:
                raise InputError(f"{name} has the sheets {listed(titles)}; choose one with --sheet")
            for at in saved:
                yield from rows(at, name)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook raises whatever its zip or XML parser does.
        raise InputError(
            f"{name} is not a readable .xlsx, .xls or .ods workbook ({quoted(error, 100)}). "
            "It may be damaged, or need a password; save it again, or as CSV"
        ) from error


def _save_sheets(path: str, name: str, sheet: str | None, folder: str) -> tuple[list[str], list[int]]:
    """The titles of the sheets, and the indices of those whose rows are now in `folder`."""
    too_large = "save the sheet as CSV, which may be of any size"
    if _unpacked_bytes(path) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB for a workbook; "
            + too_large
        )
    try:
        done = subprocess.run(
            [sys.executable, "-P", workbook_process.__file__],
            input=json.dumps([os.path.realpath(path), folder, MAX_MEMORY_BYTES, sheet]).encode(),
            capture_output=True,
            timeout=MAX_SECONDS,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name} was not read in {MAX_SECONDS} seconds; {too_large}") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        if not said or any(sign in said for sign in ("memory allocation", "MemoryError", "limit exceeded")):
            raise InputError(
                f"{name} needs more memory than a workbook may have (at most {MAX_MEMORY_BYTES / 1e9:g} GB). "
                f"It may be damaged, or have a stray cell far from its table; {too_large}"
            )
        raise ValueError(said.splitlines()[-1].split(": ", 1)[-1])
    return json.loads(done.stdout.splitlines()[-1])


def _unpacked_bytes(path: str) -> int:
    if not is_zipfile(path):
        return os.path.getsize(path)
    with ZipFile(path) as book:
        return sum(each.file_size for each in book.infolist() if each.filename.endswith((".xml", ".bin")))


def _corrected(rows: Iterator[Cells], path: str, title: str, name: str | None) -> Iterator[Cells]:
    """`name` is for a warning, and None if there should be none."""
    if is_zipfile(path):
        with ZipFile(path) as book:
            given = 0
            for index, cells in corrections(book, title, name):
                if not given <= index < MAX_ROWS:
                    continue
                yield from (next(rows, []) for _ in range(index - given))
                row = next(rows, [])
                row += [""] * (max(cells) + 1 - len(row))
                yield [cells.get(column, cell) for column, cell in enumerate(row)]
                given = index + 1
    yield from rows


def _trimmed(rows: Iterator[Cells]) -> Iterator[Cells]:
    """Without the blank rows at the end."""
    blanks = 0
    for row in rows:
        if row.count("") == len(row) and not any(isinstance(cell, Uncalculated) for cell in row):
            blanks += 1
            continue
        yield from ([] for _ in range(blanks))
        blanks = 0
        yield row
