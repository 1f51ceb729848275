"""Users' text, made safe to show and cut to fit."""

import unicodedata
from collections.abc import Iterable, Sequence

from jaxparse.text.patterns import LatePattern

# Control characters, lone surrogates, line separators, and the marks that reverse the text after them.
_UNSAFE = r"\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
_UNSAFE_IN_A_LINE = LatePattern(rf"[{_UNSAFE}\t\n\r\u2028\u2029]")
_UNSAFE_IN_LINES = LatePattern(rf"[{_UNSAFE}]|\r(?!\n)")
_SPACES = LatePattern(r"[ \t\r\n]+")


def printable(text: str, keep_lines: bool = False) -> str:
    r"""`text` with each character that could act on a terminal spelt out, as in `\x1b`."""
    if text.isprintable():
        return text
    unsafe = _UNSAFE_IN_LINES if keep_lines else _UNSAFE_IN_A_LINE
    return unsafe.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def one_line(text: str) -> str:
    """`printable`, with line breaks and runs of spaces closed up."""
    return printable(_SPACES.sub(" ", text).strip())


def columns(text: str) -> int:
    """How wide `text` is in a fixed-width font."""
    return len(text) if text.isascii() else sum(map(_columns, text))


def clip(text: str, width: int, ellipsis: str = "…") -> str:
    """`text` in at most `width` columns. The middle goes, since the ends say where a phrase lies."""
    if len(text) <= 4 * width and columns(text) <= width:
        return text
    room = max(0, width - len(ellipsis))
    head = leading(text, room - room // 2)
    tail = leading(text[-2 * width :][::-1], room - columns(head))[::-1]
    # Neither end keeps part of a word, unless that is all that it has.
    if " " in head and text[len(head)] != " ":
        head = head[: head.rindex(" ") + 1]
    if " " in tail and text[-len(tail) - 1] != " ":
        tail = tail[tail.index(" ") :]
    return head + ellipsis + tail


def leading(text: str, width: int) -> str:
    """As much of the start of `text` as fits in `width` columns."""
    used = 0
    for index, character in enumerate(text):
        used += _columns(character)
        if used > width:
            return text[:index]
    return text


def _columns(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(columns, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell + " " * (width - columns(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    )


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.1f}%"
