"""How each line of a file ended, so that a line break inside a quoted cell can be given back exactly."""

import re
from array import array
from bisect import bisect_right
from itertools import count, groupby

from jaxparse.text.encoding import LINE_END

_KINDS = ("\n", "\r\n", "\r", "\r\r\n")


class LineEnds:
    """Keeps runs of lines that end alike, so a usual file takes no room."""

    def __init__(self) -> None:
        # The first line of each run, counted from 0, and its ending's place in `_KINDS`.
        self._starts, self._kinds = array("q", [0]), bytearray(1)
        self._lines = 0

    def add(self, text: str) -> None:
        """Notes the line ends in the next piece of the file."""
        feeds, returns = text.count("\n"), text.count("\r")
        if not returns or feeds == returns == text.count("\r\n"):
            runs = [("\r\n" if returns else "\n", feeds)] if feeds else []
        else:
            runs = [(end, len(list(same))) for end, same in groupby(LINE_END.findall(text))]
        for end, length in runs:
            if (kind := _KINDS.index(end)) != self._kinds[-1]:
                self._starts.append(self._lines)
                self._kinds.append(kind)
            self._lines += length

    def at(self, line: int) -> str:
        """What ended that line, counted from 0."""
        return _KINDS[self._kinds[bisect_right(self._starts, line) - 1]]

    def restored(self, cells: list[str], first_line: int) -> list[str]:
        """The cells of a row that begins on that line, with each LF as it was written.

        In a file whose lines end in CR or CR CR LF, a program has translated the breaks too, so they stay LF.
        """
        if self.at(0) not in ("\n", "\r\n"):
            return cells
        ends = map(self.at, count(first_line))
        return [re.sub("\n", lambda _: next(ends), cell) if "\n" in cell else cell for cell in cells]
