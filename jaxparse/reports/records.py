"""Verdicts beside their rows' other columns, as JSON Lines and CSV."""

import csv
import json
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import IO, Any

from jaxparse.trees.drivers import strongest
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import caption, fold, is_quiet, numbers, pieces, words_of
from jaxparse.trees.printable import clip, one_line, printable
from jaxparse.trees.words import with_whole_words

# A longer cell spills into the next row when Excel opens the file.
EXCEL_CELL_CHARACTERS = 32_000

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?%?")


# A verdict, and the other columns of the row that its text came from.
Record = tuple[Verdict, Mapping[str, Any]]
# The keys that runners-up add to a JSON record.
ALTERNATIVES = ("score", "alternatives")


def cell_text(value: object) -> str:
    return value if isinstance(value, str) else "" if value is None else to_json(value)


def write_jsonl(records: Iterable[Record], out: IO[str], more: Sequence[str] = ()) -> None:
    """A column is also kept clear of the keys in `more`."""
    for verdict, fields in records:
        out.write(to_json(other_columns(fields, more) | verdict.to_dict()) + "\n")


def other_columns(fields: Mapping[str, Any], more: Sequence[str] = ()) -> dict[str, Any]:
    """A row's other columns, under names that a JSON record does not use."""
    ours = ("text", "label", "p_positive", "p_neutral", "tree", *more)
    return dict(zip(clear_of(ours, tuple(fields)), fields.values(), strict=True))


def write_csv(
    records: Iterable[Record],
    out: IO[str],
    columns: Sequence[str] | None,
    more: Sequence[str] = (),
    more_cells: Callable[[Any], list[str]] = lambda verdict: [],
) -> None:
    """`columns` are the keys of every record's fields, or None if they can differ from one to the next."""
    ours, rows = tabulate(records, more, more_cells)
    if columns is not None:
        _write_rows(rows, out, columns, ours)
        return
    # The header must name a key that only the last row has, so the rows wait on disk.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        seen: dict[str, None] = {}
        for row in rows:
            seen |= dict.fromkeys(row[0])
            spool.write(to_json(row) + "\n")
        spool.seek(0)
        _write_rows(map(json.loads, spool), out, list(seen), ours)


def tabulate(
    records: Iterable[Record], more: Sequence[str], more_cells: Callable[[Any], list[str]]
) -> tuple[list[str], Iterable[tuple[Mapping[str, Any], list[str]]]]:
    """The names of our columns, and each record's fields beside its cells in those columns."""
    ours = ["text", "label", "p_positive", "evidence", "tree", *more, "p_neutral"]
    rows = (
        (fields, [*_cells(verdict), *more_cells(verdict), repr(verdict.p_neutral)])
        for verdict, fields in records
    )
    return ours, rows


def _write_rows(
    rows: Iterable[tuple[Mapping[str, Any], list[str]]], out: IO[str], columns: Sequence[str], ours: list[str]
) -> None:
    writer = csv.writer(out)
    writer.writerow(map(inert, [*clear_of(tuple(ours), tuple(columns)), *ours]))
    for fields, cells in rows:
        writer.writerow(map(inert, [*(cell_text(fields.get(name)) for name in columns), *cells]))


def alternative_cells(verdict: Verdict) -> list[str]:
    trees = (with_whole_words(tree, verdict.text) for tree in verdict.trees[1:])
    return [fit_cell("\n".join(_bracketed(tree, verdict.text) for tree in trees))]


def fit_cell(cell: str) -> str:
    return cell if len(cell) <= EXCEL_CELL_CHARACTERS else clip(cell, EXCEL_CELL_CHARACTERS)


def _cells(verdict: Verdict) -> list[str]:
    text = verdict.text
    evidence = "; ".join(f"{each.phrase} ({each.weight:+.2f})" for each in strongest(verdict))
    return [
        text,
        verdict.label,
        repr(verdict.p_positive),
        evidence,
        fit_cell(_bracketed(fold(verdict.tree, text), text)),
    ]


def _bracketed(node: Node, text: str, weight: float | None = None) -> str:
    inside = " ".join(
        one_line(piece) if isinstance(piece, str) else _bracketed(piece[0], text, piece[1])
        for piece in (pieces(node, text) if node.children else [words_of(node, text)])
    )
    if is_quiet(node) and weight is None:
        return inside
    heading = f"{numbers(node)} {caption(node, weight, '->', 'x')}".strip()
    return f"[{heading}: {inside}]"


def inert(cell: str) -> str:
    """A spreadsheet takes a leading apostrophe to mean text, where it would have run a formula."""
    cell = printable(cell, keep_lines=True)
    return "'" + cell if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


@lru_cache(maxsize=16)
def clear_of(ours: tuple[str, ...], columns: tuple[str, ...]) -> list[str]:
    """`columns`, with `input_` before any that has one of our names. Many readers ignore case."""
    taken = {name.casefold() for name in (*ours, *columns)}
    names = []
    for name in columns:
        if name.casefold() in ours:
            while name.casefold() in taken:
                name = f"input_{name}"
            taken.add(name.casefold())
        names.append(name)
    return names
