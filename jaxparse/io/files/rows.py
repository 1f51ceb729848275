"""What every reader of a user's file gives: a stream of rows that each have a text."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, repeat
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from jaxparse.text.limits import MAX_TEXT_BYTES

if TYPE_CHECKING:
    from jaxparse.trees.strings import Strings

# A file's layout is judged from this much of its start.
SAMPLE_ROWS = 1000
SAMPLE_CHARACTERS = 1_000_000
# A text of this many characters is within the limit, whatever they are.
SURELY_FITS = MAX_TEXT_BYTES // 4

_Item = TypeVar("_Item")


class Row(NamedTuple):
    """`number` counts from the top of the file, as a spreadsheet does. `fields` are the other columns."""

    number: int
    text: str
    fields: dict[str, Any]


@dataclass(frozen=True)
class Block:
    """Rows as columns, so that only a text is a Python object. `first` is the number of the first row."""

    first: int
    texts: list[str]
    columns: dict[str, "Strings"]

    def __len__(self) -> int:
        return len(self.texts)

    def rows(self) -> list[Row]:
        cells = zip(*self.columns.values(), strict=True) if self.columns else repeat(())
        fields = (dict(zip(self.columns, each, strict=True)) for each in cells)
        return list(map(Row, count(self.first), self.texts, fields))


class Table(NamedTuple):
    """A file being read.

    Attributes:
        columns: The keys of each row's `fields`. None if they can differ from row to row.
        label_column: The key that holds the label, if labels were asked for.
        is_untyped: Whether every cell is text because the format has no types, as in CSV.
        names: Every column in the file's order, that of the texts among them.
        take_block: Takes the next rows out of `rows` as columns, up to about so many rows or characters.
            It gives None, and takes nothing, unless those rows are plain.
    """

    name: str
    rows: Iterator[Row]
    columns: list[str] | None
    label_column: str | None = None
    is_untyped: bool = False
    names: Sequence[str] = ()
    take_block: Callable[[int, int], Block | None] | None = None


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
