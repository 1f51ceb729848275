"""A script that has calamine read a workbook, and saves each sheet's rows in a folder.

calamine holds a sheet whole, as a full rectangle, and ends its process if it cannot have the memory. One
stray cell far from the rest, or a damaged size in an .xls file, is enough. So it runs in a process of its
own, with a limit, and this file imports nothing from the package.
"""

import datetime
import io
import json
import os
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any

# A format of elapsed time, such as [h]:mm or the built-in number 46, in .xlsx and then in .xls.
_ELAPSED = re.compile(
    rb'(?<=formatCode=")\[[hms]+\][^"]*|(?<=numFmtId=")46(?=")'
    rb"|(?<=\x1e\x04.{6}\0)\[[hms]+\][:ms.0;@]*|(?P<number>(?<=\xe0\0\x14\0..)\x2e\0)",
    re.DOTALL | re.IGNORECASE,
)


def main(path: str, folder: str, most_bytes: int, wanted: str | None) -> None:
    """Saves the sheet that `wanted` names or numbers, or else every visible one, and prints which."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _limit_memory(most_bytes)
    with open(path, "rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        chosen = [at for at, sheet in enumerate(sheets) if sheet.visible == SheetVisibleEnum.Visible]
        chosen = chosen or list(range(len(sheets)))[:1]
    else:
        key = wanted.strip().casefold()
        chosen = [at for at, sheet in enumerate(sheets) if sheet.name.strip().casefold() == key][:1]
        chosen = chosen or [at for at in range(len(sheets)) if str(at + 1) == key]
    for at in chosen:
        try:
            _save(book.get_sheet_by_name(sheets[at].name), os.path.join(folder, str(at)))
        except OverflowError:
            plain = CalamineWorkbook.from_filelike(_without_durations(path))
            _save(plain.get_sheet_by_name(sheets[at].name), os.path.join(folder, str(at)))
    print(json.dumps([[sheet.name for sheet in sheets], chosen]))


def _without_durations(path: str) -> io.BytesIO:
    """The workbook with its durations formatted as numbers, for when one is too long for a `timedelta`."""

    def plain(content: bytes) -> bytes:
        return _ELAPSED.sub(lambda found: (b"\0" if found["number"] else b"0") * len(found[0]), content)

    if not zipfile.is_zipfile(path):
        with open(path, "rb") as file:
            return io.BytesIO(plain(file.read()))
    with zipfile.ZipFile(path) as book, zipfile.ZipFile(copy := io.BytesIO(), "w") as out:
        for name in book.namelist():
            out.writestr(name, plain(book.read(name)) if name.endswith("styles.xml") else book.read(name))
    copy.seek(0)
    return copy


def _save(sheet: Any, path: str) -> None:
    """A line of JSON for each row, from the top left of the sheet and without blank cells at its end."""
    with open(path, "w") as out:
        if sheet.start is None:
            return
        # calamine gives the empty rows above the data, but not the empty columns to their left.
        margin = [""] * sheet.start[1]
        for row in sheet.iter_rows():
            row = [] if row.count("") == len(row) else margin + row
            while row and row[-1] == "":
                row.pop()
            out.write(json.dumps([*map(_plain, row)]) + "\n")


def _plain(value: Any) -> Any:
    """A cell's value as something JSON can hold."""
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\r", "\n") if "\r" in value else value
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e16 else value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return value if isinstance(value, int) else str(value)


def _limit_memory(most_bytes: int) -> None:
    # Windows has no such limit, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or soft > most_bytes:
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, hard))


if __name__ == "__main__":
    main(*json.load(sys.stdin))
