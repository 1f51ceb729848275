"""Verdicts beside their rows' other columns, and what each format makes of a name or a cell."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import IO, Any

from jaxparse.store.atomic import start_saving
from jaxparse.text.patterns import LatePattern
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Verdict
from jaxparse.trees.printable import clip, printable

# A longer cell spills into the next row when Excel opens the file.
EXCEL_CELL_CHARACTERS = 32_000

_FORMULA = LatePattern(r"\s*[-=+@＝＋－＠]|[\t\r]")
_NUMBER = LatePattern(r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?%?")
_SURROGATE = LatePattern("[\ud800-\udfff]")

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
    ours = ("text", "label", "p_positive", "p_neutral", "reason", "mixed", "tree", *more)
    return dict(zip(clear_of(ours, tuple(fields)), fields.values(), strict=True))


def write_csv(
    records: Iterable[Record],
    out: IO[str],
    columns: Sequence[str] | None,
    more: Sequence[str] = (),
    more_cells: Callable[[Any], list[str]] = lambda verdict: [],
) -> None:
    """`columns` are the keys of every record's fields, or None if they can differ from one to the next."""
    from jaxparse.io.reports.csv import write_batches
    from jaxparse.io.reports.tables import record_batches

    write_batches(record_batches(records, more, more_cells), out, columns)


def write_utf8(out: IO[str], parts: Iterable[bytes]) -> None:
    """Past the stream's encoder, if it has one. A notebook's standard output takes only text."""
    out.flush()
    if hasattr(out, "buffer"):
        out.buffer.writelines(parts)
    else:
        out.writelines(part.decode() for part in parts)
    out.flush()
    start_saving(out)


def fit_cell(cell: str) -> str:
    return cell if len(cell) <= EXCEL_CELL_CHARACTERS else clip(cell, EXCEL_CELL_CHARACTERS)


def encodable(text: str) -> str:
    """JSON can hold half of a surrogate pair, and UTF-8 cannot."""
    return _SURROGATE.sub("\ufffd", text)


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
