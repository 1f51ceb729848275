"""How each line of a file ended, so that a line break inside a quoted cell can be given back exactly."""

from array import array
from bisect import bisect_right
from itertools import groupby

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

    def breaks(self, first_line: int, lines: int) -> list[str]:
        """What each of some lines ended in, for a cell that goes on past it.

        In a file whose lines end in CR or CR CR LF, a program has translated the breaks too, so they stay LF.
        """
        if self._starts[1:2].tolist() == [0] and _KINDS[self._kinds[1]] != "\r\n":
            return ["\n"] * lines
        found: list[str] = []
        run = bisect_right(self._starts, first_line) - 1
        while len(found) < lines:
            run_end = self._starts[run + 1] if run + 1 < len(self._starts) else first_line + lines
            found += [_KINDS[self._kinds[run]]] * (min(run_end - first_line, lines) - len(found))
            run += 1
        return found
