"""Warnings, and users' own words made safe and short enough for a message."""

import logging
from collections.abc import Iterable

warn = logging.getLogger("jaxparse.files").warning


def quoted(value: object, limit: int = 60) -> str:
    """`repr` spells out control characters, so a cell cannot send escape codes to the terminal."""
    text = str(value)
    return repr(text if len(text) <= limit else text[:limit] + "...")


def listed(values: Iterable[object], limit: int = 12) -> str:
    items = list(values)
    rest = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(quoted(item, 30) for item in items[:limit]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
