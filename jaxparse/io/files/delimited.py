"""Lines of CSV or TSV to rows of cells.

Tab-separated files are as often written with no quoting as with it, and there a quote mark that opens a
text must not swallow the rows after it. So each row is read strictly first, and literally if that fails.
"""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from jaxparse.errors import InputError
from jaxparse.text.encoding import MAX_ROW_CHARACTERS
from jaxparse.text.messages import quoted

# Rarest in prose first, since the first wins a tie.
DELIMITERS = ("\t", "|", ";", ",")
# Stands for the delimiter of a one-column file: no line holds it.
NO_DELIMITER = "\udfff"

# From a row's cells and the index of its first line, to those cells with their line breaks as written.
Restore = Callable[[list[str], int], list[str]]

_DIALECTS: tuple[dict[str, Any], ...] = ({}, {"skipinitialspace": True}, {"escapechar": "\\"})
_QUOTED = r'"(?:[^"]|"")*+"'
csv.field_size_limit(max(csv.field_size_limit(), MAX_ROW_CHARACTERS))


def check_delimiter(delimiter: str) -> None:
    if len(delimiter) != 1 or delimiter in '"\r\n ':
        raise InputError(f"--delimiter {quoted(delimiter)} cannot separate cells; give one other character")


def preview(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """A quick, forgiving reading, good enough to judge a delimiter by."""
    if delimiter == "\t" and _is_unquoted(lines):
        return [line[:-1].split(delimiter) for line in lines]
    return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))


def usual_width(rows: Iterable[Sequence[str]]) -> tuple[int, float]:
    """The commonest number of cells in rows that are not blank, and the share of those that have it."""
    widths = Counter(len(row) for row in rows if any(map(str.strip, row)))
    width = max(widths, key=lambda width: (widths[width], width), default=1)
    return width, widths[width] / max(1, widths.total())


def split_rows(
    lines: Iterator[str], sample: Sequence[str], delimiter: str, width: int, name: str, restore: Restore
) -> Iterator[list[str]]:
    """The cells of each row. `sample` is the first of `lines`, and `width` how many cells to expect."""
    further_lines = 0
    # Lines that were looked at for the end of a quoted cell, and are not yet taken.
    ahead: deque[str] = deque()
    unquoted = delimiter == "\t" and _is_unquoted(sample)
    mark = re.escape(delimiter)
    lenient_cell = re.compile(rf" *({_QUOTED}) *{mark}|([^{mark}]*){mark}")
    # One reader serves every well-formed row of one line. It fails on asking for a second line.
    slot: list[str] = []
    one_line = csv.reader(iter(slot.pop, None), delimiter=delimiter, strict=True)
    cells: list[str] | None
    for number, line in enumerate(_resumed(lines, ahead), 1):
        if '"' not in line:
            yield line[:-1].split(delimiter)
            continue
        if not unquoted:
            slot.append(line)
            try:
                cells = next(one_line)
            except (csv.Error, IndexError):
                cells = []
            if len(cells) == width:
                yield cells
                continue
        literal = line[:-1].split(delimiter)
        cells, more = _read_strictly(line, lines, ahead, delimiter, width)
        if delimiter == "\t":
            whole_rows = all(each.count("\t") + 1 >= width for each in (line, *more) if each != "\n")
            if cells is None or (whole_rows and (more or (unquoted and len(literal) == width))):
                cells, more = literal, []
        elif cells is None:
            found = lenient_cell.findall(line[:-1] + delimiter)
            cells = [inside[1:-1].replace('""', '"') if inside else bare for inside, bare in found]
            if len(cells) != width or any(bare.startswith('"') and bare.count('"') % 2 for _, bare in found):
                raise InputError(
                    f"{name}, row {number}: a quoted cell is not closed properly. "
                    'Write a quote mark in it as ""; '
                    "if the file is one text a line, give --input-format text"
                )
        if more:
            cells = restore(cells, number - 1 + further_lines)
            further_lines += len(more)
        for _ in more:
            ahead.popleft()
        yield cells


def _resumed(lines: Iterator[str], ahead: deque[str]) -> Iterator[str]:
    for line in lines:
        yield line
        while ahead:
            yield ahead.popleft()


def _read_strictly(
    line: str, lines: Iterator[str], ahead: deque[str], delimiter: str, width: int
) -> tuple[list[str] | None, list[str]]:
    """The cells of the row that starts at `line`, if it is well formed, and its further lines."""

    def feed(more: list[str]) -> Iterator[str]:
        yield line
        for following in chain(ahead, lines):
            more.append(following)
            if len(more) > len(ahead):
                ahead.append(following)
            yield following

    fallback: tuple[list[str] | None, list[str]] = None, []
    for dialect in _DIALECTS[:1] if delimiter in "\t\\" else _DIALECTS:
        more: list[str] = []
        try:
            cells = next(csv.reader(feed(more), delimiter=delimiter, strict=True, **dialect))
        except csv.Error:
            continue
        if len(cells) == width:
            return cells, more
        if not dialect:
            fallback = cells, more
    return fallback


def _is_unquoted(lines: Sequence[str]) -> bool:
    """Whether tab-separated lines hold a quote mark that a writer which quotes would not have left."""
    return '"' in re.sub(r'(?<![^\t\n])"(?:[^"]|"")*+(?:"(?=[\t\n])|\Z)', "", "".join(lines))
