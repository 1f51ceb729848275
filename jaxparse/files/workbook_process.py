"""A script that has calamine read a workbook, and saves each sheet's rows in a folder.

calamine holds a sheet whole, as a full rectangle, and ends its process if it cannot have the memory. One
stray cell far from the rest, or a damaged size in an .xls file, is enough. So it runs in a process of its
own, with a limit, and this file imports nothing from the package.
"""

import datetime
import json
import os
import sys
from contextlib import suppress
from typing import Any

INDEX = "index"


def main(path: str, folder: str, most_bytes: int, wanted: str | None) -> None:
    """Saves the sheet that `wanted` names or numbers, or else every visible one."""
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
        _save(book.get_sheet_by_name(sheets[at].name), os.path.join(folder, str(at)))
    with open(os.path.join(folder, INDEX), "w") as index:
        json.dump([[sheet.name for sheet in sheets], chosen], index)


def _save(sheet: Any, path: str) -> None:
    """A line of JSON for each row, from the top left of the sheet and without blank cells at its end."""
    with open(path, "w") as out:
        if sheet.start is None:
            return
        # calamine gives the empty rows above the data, but not the empty columns to their left.
        margin = [""] * sheet.start[1]
        for row in sheet.iter_rows():
            if row.count("") == len(row):
                out.write("[]\n")
                continue
            while row[-1] == "":
                row.pop()
            out.write(json.dumps(margin + [_plain(cell) for cell in row]) + "\n")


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
