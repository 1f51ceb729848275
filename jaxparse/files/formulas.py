"""The cells of an .xlsx sheet that calamine gives as blank or 0: errors, and formulas with no saved value.

A script that writes a text such as "=) loved it" makes a formula of it, which nothing has calculated.
"""

import posixpath
import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from jaxparse.files.messages import warn
from jaxparse.files.rows import Uncalculated

_SIGN = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")
_ADDRESS = re.compile(r"([A-Z]{1,3})\d+")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'(?=!)|(?<=\[)[^\[\]]*(?=\])""")
_REFERENCE = re.compile(r"(?<![\w.])\$?[A-Z]{1,3}(\$?\d+|:\$?[A-Z]{1,3})\b|\w\[")
_TWO_WORDS = re.compile(r"[^\W\d]\s+\w|^\W*\)")


def corrections(book: ZipFile, title: str, name: str | None) -> Iterator[tuple[int, dict[int, str]]]:
    """The index of each row that has such cells, in order, with what each of their columns should hold.

    `name` is for a warning, and None if there should be none.
    """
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
