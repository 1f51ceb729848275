"""Text broken into lines of a fixed width. Unlike `textwrap`, this counts a wide character as two columns."""

from collections.abc import Iterator, Sequence

from jaxparse.trees.printable import leading
from jaxparse.trees.reason import Stretch
from jaxparse.trees.words import stripped


def wrapped(text: str, width: int) -> list[str]:
    return [text[start:end] for start, end in _lines(text, width)]


def wrapped_stretches(stretches: Sequence[Stretch], width: int) -> Iterator[list[Stretch]]:
    """Each line, as the parts of the stretches that fall on it."""
    for first, last in _lines("".join(each.words for each in stretches), width):
        line, position = [], 0
        for words, label in stretches:
            if part := words[max(0, first - position) : max(0, last - position)]:
                line.append(Stretch(part, label))
            position += len(words)
        yield line


def _lines(text: str, width: int) -> Iterator[tuple[int, int]]:
    position = 0
    while position < len(text):
        line = leading(text[position : position + 4 * width], width)
        if text[position + len(line) : position + len(line) + 1] not in ("", " ") and " " in line:
            line = line[: line.rindex(" ") + 1]
        yield stripped(position, position + len(line), text)
        position += len(line)
