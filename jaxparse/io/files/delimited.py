"""Lines of CSV or TSV to rows of cells.

Tab-separated files are as often written with no quoting as with it, and there a quote mark that opens a
text must not swallow the rows after it. So each row is read strictly first, and literally if that fails.
"""

import csv
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from jaxparse.engines.available import native_is_built
from jaxparse.errors import InputError
from jaxparse.text.encoding import MAX_ROW_CHARACTERS
from jaxparse.text.messages import quoted

if TYPE_CHECKING:
    from jaxparse.trees.strings import Strings

# Rarest in prose first, since the first wins a tie.
DELIMITERS = ("\t", "|", ";", ",")
# Stands for the delimiter of a one-column file: no line holds it.
NO_DELIMITER = "\udfff"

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


class Splitter:
    """Gives the cells of each row in `rows`, or takes many plain rows at once with `take_plain`.

    Args:
        sample: The first of `lines`.
        width: How many cells to expect.
        breaks: From the index of a line and a count, to what those lines ended in as they were written.

    Attributes:
        rows_read: How many rows have been given, in either way.
    """

    def __init__(
        self,
        lines: Iterator[str],
        sample: Sequence[str],
        delimiter: str,
        width: int,
        name: str,
        breaks: Callable[[int, int], list[str]],
    ) -> None:
        self._lines, self._delimiter, self._name, self._breaks = lines, delimiter, name, breaks
        self._unquoted = delimiter == "\t" and _is_unquoted(sample)
        # Lines that were looked at, and are not yet taken.
        self._ahead: deque[str] = deque()
        # Those lines that were not the first of their row.
        self._further_lines = 0
        self.width, self.rows_read = width, 0
        self.rows = self._rows()

    def take_plain(
        self, text: int, most: int, characters: int, is_plain: Callable[[list[str]], bool]
    ) -> tuple[list[str], list["Strings"]] | None:
        """Column `text` and the others, of the next rows that are well formed. None if there are few.

        Args:
            most, characters: About how many lines, and how many characters, to look at.
            is_plain: Whether rows with those texts may be taken.
        """
        if not (self._delimiter.isascii() and native_is_built()):
            return None
        from jaxparse.engines.native.tables import Quoting, csv_columns

        lines = take_lines(self._lines, most, characters, self._ahead)
        # Among tabs, a quote mark that is not closed on its line needs the careful reading.
        quoting = Quoting.WITHIN_LINE if self._delimiter == "\t" else Quoting.ACROSS_LINES
        quoting = Quoting.NONE if self._unquoted else quoting
        breaks = self._breaks(self.rows_read + self._further_lines, len(lines))
        taken, texts, others = csv_columns(lines, breaks, self._delimiter, self.width, text, quoting)
        if 10 * taken <= len(lines) or not is_plain(texts):
            taken, texts = 0, []
        self._ahead.clear()
        self._ahead.extend(lines[taken:])
        self.rows_read += len(texts)
        self._further_lines += taken - len(texts)
        return (texts, others) if texts else None

    def _rows(self) -> Iterator[list[str]]:
        delimiter, width, unquoted = self._delimiter, self.width, self._unquoted
        # One reader serves every well-formed row of one line. It fails on asking for a second line.
        slot: list[str] = []
        one_line = csv.reader(iter(slot.pop, None), delimiter=delimiter, strict=True)
        for line in _resumed(self._lines, self._ahead):
            self.rows_read += 1
            if '"' not in line:
                yield line[:-1].split(delimiter)
                continue
            cells = []
            if not unquoted:
                slot.append(line)
                with suppress(csv.Error, IndexError):
                    cells = next(one_line)
            yield cells if len(cells) == width else self._unusual_row(line)

    def _unusual_row(self, line: str) -> list[str]:
        """The cells of a row that goes on past `line`, or whose quote marks are not as they should be."""
        delimiter, width = self._delimiter, self.width
        cells, more = _read_strictly(line, self._lines, self._ahead, delimiter, width)
        if delimiter == "\t":
            literal = line[:-1].split(delimiter)
            whole_rows = all(each.count("\t") + 1 >= width for each in (line, *more) if each != "\n")
            if cells is None or (whole_rows and (more or (self._unquoted and len(literal) == width))):
                return literal
        elif cells is None:
            return self._read_leniently(line)
        breaks = iter(self._breaks(self.rows_read - 1 + self._further_lines, len(more) + 1))
        self._further_lines += len(more)
        for _ in more:
            self._ahead.popleft()
        return [re.sub("\n", lambda _: next(breaks), cell) if "\n" in cell else cell for cell in cells]

    def _read_leniently(self, line: str) -> list[str]:
        mark = re.escape(self._delimiter)
        found = re.findall(rf" *({_QUOTED}) *{mark}|([^{mark}]*){mark}", line[:-1] + self._delimiter)
        cells = [inside[1:-1].replace('""', '"') if inside else bare for inside, bare in found]
        if len(cells) != self.width or any(bare.startswith('"') and bare.count('"') % 2 for _, bare in found):
            raise InputError(
                f"{self._name}, row {self.rows_read}: a quoted cell is not closed properly. "
                'Write a quote mark in it as ""; '
                "if the file is one text a line, give --input-format text"
            )
        return cells


def take_lines(lines: Iterator[str], most: int, characters: int, first: Iterable[str] = ()) -> list[str]:
    """`first`, and then lines until there are `most`, or they hold about so many characters."""
    taken = list(first)
    size = sum(map(len, taken))
    while size < characters and len(taken) < most:
        # Short lines are taken many at a time.
        at_once = min(len(taken), 256) if size < 1000 * len(taken) else 1
        if not (some := list(islice(lines, min(at_once, most - len(taken))))):
            break
        taken += some
        size += sum(map(len, some))
    return taken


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
