"""What a cell, or a column of them, looks like: a value, a name or prose."""

import re
from collections.abc import Sequence

from jaxparse.files.labels import is_label

Grid = Sequence[Sequence[str]]

_NUMBER_OR_DATE = re.compile(r"[-+$€£#]?\d[\d\s.,:/TZ%+-]*")
_DATE_WORD = re.compile(
    r"(?i:\b(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|at)\b|(?<![a-z])[ap]\.?m\b|(?<=\d)(?:st|nd|rd|th)\b)|\b(?:[A-Z]{1,3}T|UTC)\b|[年月日时時分秒]"
)
_YEAR_OR_TIME = re.compile(r"\d{4}|\d:\d\d")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]")


def column(rows: Grid, index: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [cell for row in rows if index < len(row) and (cell := row[index].strip())]


def is_number_or_date(cell: str) -> bool:
    if len(cell) >= 50:
        return False
    if _YEAR_OR_TIME.search(cell):
        cell = _DATE_WORD.sub("", cell).lstrip(" ,.")
    return bool(_NUMBER_OR_DATE.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    return bool(cell.strip()) and (is_number_or_date(cell) or (len(cell) < 40 and is_label(cell)))


def all_values(cells: Sequence[str]) -> bool:
    return mostly([is_value(cell) for cell in cells])


def is_prose(cells: Sequence[str]) -> bool:
    spaced = sum(" " in cell or bool(_UNSPACED.search(cell)) for cell in cells)
    return bool(cells) and 2 * spaced >= len(cells) and not all_values(cells)


def word_count(cell: str) -> float:
    """In a script without spaces, a word is about two characters."""
    return max(len(cell.split()), len(_UNSPACED.findall(cell)) / 2)


def repeats(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells)) <= len(cells)


def mostly(truths: Sequence[bool]) -> bool:
    return bool(truths) and sum(truths) >= 0.75 * len(truths)
