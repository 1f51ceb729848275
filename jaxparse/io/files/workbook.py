"""The rows of a workbook: .xlsx, .xlsb, .xls or .ods.

calamine gives an .xlsx sheet's errors, and its formulas with no saved value, as blank or 0, so those are read
here. A script that writes a text such as "=) loved it" makes a formula of it, which nothing has calculated.
"""

import json
import os
import posixpath
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile, is_zipfile

from jaxparse.errors import InputError
from jaxparse.io.files import workbook_process
from jaxparse.io.files.rows import Uncalculated
from jaxparse.text.messages import listed, quoted, warn

Cells = list[Any]

MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MEMORY_BYTES = 2_000_000_000
MAX_SECONDS = 600
MAX_ROWS = 1 << 20
_SIGN = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_ADDRESS = re.compile(r"([A-Z]{1,3})\d+")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'(?=!)|(?<=\[)[^\[\]]*(?=\])""")
_REFERENCE = re.compile(r"(?<![\w.])\$?[A-Z]{1,3}(\$?\d+|:\$?[A-Z]{1,3})\b|\w\[")
_TWO_WORDS = re.compile(r"[^\W\d]\s+\w|^\W*\)")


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
            for index, cells in _corrections(book, title, name):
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


def _corrections(book: ZipFile, title: str, name: str | None) -> Iterator[tuple[int, dict[int, str]]]:
    """The index of each row with errors or formulas, in order, and what each of those cells should hold."""
    if "xl/workbook.xml" not in book.namelist():
        return
    workbook = fromstring(book.read("xl/workbook.xml"))
    part = _part(book, workbook, title)
    with book.open(part) as sheet:
        if not _has_sign(sheet):
            return
    # XlsxWriter saves 0 for every formula, and asks for them all to be calculated on opening.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in workbook.iterfind("{*}calcPr"))
    has_warned = name is None
    with book.open(part) as sheet:
        for number, row in _rows(sheet):
            found, column = {}, -1
            for cell in row:
                address = _ADDRESS.fullmatch(cell.get("r", ""))
                column = _column(address[1]) if address else column + 1
                if (text := _correction(cell, is_stale)) is None:
                    continue
                found[column] = text
                if not text and not has_warned:
                    has_warned = True
                    warn(
                        f"{name} has formulas with no saved value, first in row {number}, and they are read "
                        "as blank; to calculate them, open the workbook in a spreadsheet and save it"
                    )
            if found:
                yield number - 1, found


def _correction(cell: Element, is_stale: bool) -> str | None:
    formula, value, kind = cell.find("{*}f"), cell.findtext("{*}v") or "", cell.get("t", "n")
    if formula is None:
        return value or None if kind == "e" else None
    source = formula.text or ""
    bare = _QUOTED.sub("", source)
    is_prose = formula.get("t") is None and bool(_TWO_WORDS.search(bare))
    if kind == "e":
        return "=" + source if is_prose else value or None
    if kind != "n" or not (value == "" or (value == "0" and is_stale)):
        return None
    if is_prose or (formula.get("t") is None and not _REFERENCE.search(bare)):
        return "=" + source
    # Some writers save an empty result as no value, so only the others are surely uncalculated.
    return Uncalculated() if value or formula.get("t") == "array" else ""


def _part(book: ZipFile, workbook: Element, title: str) -> str:
    """The name of the archive's member that holds a sheet."""
    sheet = next(each for each in workbook.iterfind("{*}sheets/{*}sheet") if each.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = fromstring(book.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
    return next(member for member in book.namelist() if member.lower() == path)


def _has_sign(sheet: IO[bytes]) -> bool:
    """Most sheets have no formula or error, and searching is far quicker than parsing."""
    tail = b""
    while block := sheet.read(1 << 20):
        if _SIGN.search(tail + block):
            return True
        tail = block[-8:]
    return False


def _rows(sheet: IO[bytes]) -> Iterator[tuple[int, Element]]:
    number, parent = 0, Element("")
    for event, element in iterparse(sheet, ("start", "end")):
        if event == "start":
            parent = element if element.tag.endswith("}sheetData") else parent
        elif element.tag.endswith("}row"):
            number = int(element.get("r", number + 1))
            yield number, element
            parent.clear()


def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1
