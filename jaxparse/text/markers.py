"""Tokens that stand for a stretch of text, and how they are written into the text without moving offsets.

A stretch is overwritten with one of Unicode's noncharacters, which says the token, and then with padding.
"""

import re
from collections.abc import Iterable

NAME, ASIDE, PRO, CON = "<name>", "<aside>", "<pro>", "<con>"
RATINGS = tuple(f"<rating-{stars}>" for stars in range(1, 6))
TOKENS = (NAME, ASIDE, PRO, CON, *RATINGS)
# These are written over white space: a `<pro>` or `<con>` of no width, and the start of a piece.
EMPTY_PRO, EMPTY_CON, BREAK = "empty <pro>", "empty <con>", "break"

_CHARACTERS = {name: chr(0xFDD0 + at) for at, name in enumerate((*TOKENS, EMPTY_PRO, EMPTY_CON, BREAK))}
_NAMES = {character: name for name, character in _CHARACTERS.items()}
_PADDING = "\ufdef"
MARKER = re.compile(f"([{''.join(_NAMES)}]{_PADDING}*)")

# A start, an end, and the marker to write there. The empty string blanks the stretch out.
Stretch = tuple[int, int, str]


def overwrite(text: str, stretches: Iterable[Stretch]) -> str:
    """`text` with the markers written into it. A stretch that overlaps an earlier one is left out."""
    parts, reached = list[str](), 0
    for start, end, name in stretches:
        if reached <= start < end:
            size = end - start
            parts += text[reached:start], _CHARACTERS[name].ljust(size, _PADDING) if name else " " * size
            reached = end
    return "".join([*parts, text[reached:]])


def read_marker(written: str, start: int) -> tuple[str, int, int]:
    """The token or `BREAK` for a match of `MARKER` at `start`, with its start and end."""
    name, end = _NAMES[written[0]], start + len(written)
    return (name.split()[1], end, end) if name in (EMPTY_PRO, EMPTY_CON) else (name, start, end)
