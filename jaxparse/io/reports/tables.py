"""What CSV, Parquet and xlsx share: a table's columns, which arrive a batch of rows at a time."""

import pickle
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from jaxparse.io.files.rows import Block
from jaxparse.io.reports.cells import Kind, kind_of, kinds_of
from jaxparse.io.reports.records import EXCEL_CELL_CHARACTERS, Record, clear_of, fit_cell
from jaxparse.trees.columns import columns_of
from jaxparse.trees.strings import Strings

# What a table asks of an engine.
NAMES = ("evidence", "tree", "reason", "mixed")
_RECORDS_AT_ONCE = 1000


class Batch(NamedTuple):
    """Some rows of a table. A table has at least one batch, which may be empty.

    Attributes:
        fields: Each row's columns in the input, or a block that has them as columns.
        ours: The columns that follow those. Each is `Strings`, an array of floats or of truths, or a
            list of JSON values.
    """

    fields: Sequence[Mapping[str, Any]] | Block
    ours: dict[str, Any]


class Layout(NamedTuple):
    """A whole table. `kinds` are those of the input's columns, which come first in `names` and each batch."""

    names: list[str]
    kinds: list[Kind]
    batches: Iterator[list[Any]]

    @property
    def every_kind(self) -> list[Kind]:
        """`kinds`, and then text for each of our columns."""
        return [*self.kinds, *list[Kind](["text"]) * (len(self.names) - len(self.kinds))]


def verdict_columns(
    texts: list[str], found: Mapping[str, Any], more: Mapping[str, Any], last: Mapping[str, Any]
) -> dict[str, Any]:
    """A table's own columns, from `found`, which has `NAMES`. `more` follow the tree, `last` the reason."""
    trees = {name: _fitted(found[name]) for name in ("tree", "alternatives") if name in found}
    first = {name: found[name] for name in ("label", "p_positive", "evidence")}
    return {
        "text": texts,
        **first,
        **trees,
        **more,
        "p_neutral": found["p_neutral"],
        "reason": found["reason"],
        **last,
        "mixed": found["mixed"],
    }


def record_batches(
    records: Iterable[Record],
    more: Sequence[str],
    more_cells: Callable[[Any], list[str]],
    details: bool = False,
    last: Sequence[str] = (),
) -> Iterator[Batch]:
    """The batches of verdicts that are already objects.

    Args:
        more, more_cells: The columns that follow the tree, and what gives a verdict's cells in them.
        last: Attributes of the verdicts, such as `language`, that follow the reason.
    """
    records = iter(records)
    for number, some in enumerate(iter(lambda: list(islice(records, _RECORDS_AT_ONCE)), None)):
        if number and not some:
            return
        verdicts = [verdict for verdict, _ in some]
        cells = list(map(more_cells, verdicts))
        added = {name: [row[place] for row in cells] for place, name in enumerate(more)}
        attributes = {name: [getattr(verdict, name) for verdict in verdicts] for name in last}
        found = columns_of(verdicts, NAMES, details)
        ours = verdict_columns([verdict.text for verdict in verdicts], found, added, attributes)
        yield Batch([fields for _, fields in some], ours)


def streamed(batches: Iterable[Batch], columns: Sequence[str]) -> Layout:
    """For a format with no types, when every row is known to have `columns`."""
    batches = iter(batches)
    first = next(batches)
    rows = ([*_by_column(x.fields, columns).values(), *x.ours.values()] for x in chain([first], batches))
    return Layout(_names(columns, first.ours), ["text"] * len(columns), rows)


@contextmanager
def spooled(
    batches: Iterable[Batch], columns: Sequence[str] | None, is_untyped: bool = False
) -> Iterator[Layout]:
    """The last row may bring a new column or change the type of one, so the rows wait on disk.

    Args:
        is_untyped: Whether the input's strings may stand for numbers and dates, as those of a CSV file do.
    """
    kinds: dict[str, set[str]] = {name: set() for name in columns or ()}
    with tempfile.TemporaryFile() as spool:
        sizes = []
        for fields, ours in batches:
            given = _by_column(fields)
            for name, cells in given.items():
                if "text" not in kinds.setdefault(name, set()):
                    kinds[name] |= kinds_of(cells, is_untyped)
            pickle.dump((given, list(ours.values())), spool, pickle.HIGHEST_PROTOCOL)
            sizes.append(len(fields))
        spool.seek(0)

        def read() -> Iterator[list[Any]]:
            for size in sizes:
                given, own = pickle.load(spool)
                yield [*(given.get(name) or [None] * size for name in kinds), *own]

        yield Layout(_names(kinds, ours), list(map(kind_of, kinds.values())), read())


def _by_column(
    fields: Sequence[Mapping[str, Any]] | Block, names: Iterable[str] | None = None
) -> dict[str, Any]:
    """A list or `Strings` for each of `names`, which are by default all that the rows have."""
    if isinstance(fields, Block):
        return fields.columns
    names = dict.fromkeys(chain.from_iterable(fields)) if names is None else names
    return {name: [row.get(name) for row in fields] for name in names}


def _names(columns: Iterable[str], ours: Iterable[str]) -> list[str]:
    return [*clear_of(tuple(ours), tuple(columns)), *ours]


def _fitted(cells: Strings) -> Strings:
    is_long = np.diff(cells.offsets).max(initial=0) > EXCEL_CELL_CHARACTERS
    return Strings.of(list(map(fit_cell, cells))) if is_long else cells
