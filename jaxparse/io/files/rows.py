"""What every reader of a user's file gives: a stream of rows that each have a text."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

# A file's layout is judged from this much of its start.
SAMPLE_ROWS = 1000
SAMPLE_CHARACTERS = 1_000_000

_Item = TypeVar("_Item")


class Row(NamedTuple):
    """`number` counts from the top of the file, as a spreadsheet does. `fields` are the other columns."""

    number: int
    text: str
    fields: dict[str, Any]


class Table(NamedTuple):
    """A file being read.

    Attributes:
        columns: The keys of each row's `fields`. None if they can differ from row to row.
        label_column: The key that holds the label, if labels were asked for.
        is_untyped: Whether every cell is text because the format has no types, as in CSV.
        names: Every column in the file's order, that of the texts among them.
    """

    name: str
    rows: Iterator[Row]
    columns: list[str] | None
    label_column: str | None = None
    is_untyped: bool = False
    names: Sequence[str] = ()


class Uncalculated(str):
    """An empty cell that stands for a formula whose value the workbook does not hold."""


def sample(items: Iterator[_Item]) -> tuple[list[_Item], Iterator[_Item]]:
    """The first items, and all of them again."""
    head, size = [], 0
    for item in items:
        head.append(item)
        size += len(str(item))
        if len(head) == SAMPLE_ROWS or size > SAMPLE_CHARACTERS:
            break
    return head, chain(head, items)


def one_text(parts: Iterable[str]) -> str:
    """Several cells as paragraphs, so that a title's last word negates nothing. A repeat is left out."""
    return "\n\n".join(dict.fromkeys(filter(None, map(str.strip, parts))))


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else json.dumps(value)
