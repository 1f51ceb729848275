"""Rows of cells, from CSV or a workbook, to a table."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from jaxparse.errors import InputError
from jaxparse.io.files import choosing, columns
from jaxparse.io.files.columns import column
from jaxparse.io.files.delimited import Splitter
from jaxparse.io.files.headers import find_header, merged
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.rows import (
    SAMPLE_CHARACTERS,
    SAMPLE_ROWS,
    SURELY_FITS,
    Block,
    Row,
    Table,
    Uncalculated,
    as_text,
    one_text,
    sample,
)
from jaxparse.io.files.shortened import made_whole, whole_columns
from jaxparse.text.messages import quoted, warn


def from_grid(
    name: str,
    grid: Iterator[list[Any]],
    options: FileOptions,
    labelled: bool,
    splitter: Splitter | None = None,
) -> Table:
    """`splitter` is where `grid` comes from, if that is delimited text, where a row may have stray cells."""
    head, grid = sample(grid)
    top = [[*map(as_text, row)] for row in head]
    if not any(cell.strip() for row in top for cell in row) and len(head) < SAMPLE_ROWS:
        return Table(name, (Row(number, "", {}) for number in range(1, len(head) + 1)), [])
    at = find_header(top, options, name)
    if len(at) > 1:
        warn(f"{name}: rows {at.start + 1} to {at.stop} are read as the header")
    elif any(cell.strip() for row in top[: at.start] for cell in row):
        warn(f"{name}: row {at.stop} is read as the header, and what is above it is passed over")
    headers, body = top[at.start : at.stop], top[at.stop :]
    # A survey that nobody has answered has no prose to find.
    if len(at) > 1 and not body and len(str(head)) < SAMPLE_CHARACTERS:
        return Table(name, iter([]), [])
    header = merged(headers)
    reach = max(map(_reach, [header, *body]))
    limit = None if splitter is None else max(splitter.width, len(header))
    names = columns.column_names(header, max(1, min(reach, limit or reach)))
    text = choosing.text_column(names, headers, body, options.text_column, name)
    more = [
        choosing.given_column(names, headers, x, "--text-column", name) for x in options.more_text_columns
    ]
    texts = list(dict.fromkeys([text, *more]))
    label = names[choosing.label_column(names, headers, body, texts, options, name)] if labelled else None
    # Margins and gaps, such as column A beside a table that starts in B, are left out while they are blank.
    blank = {each for index, each in enumerate(names) if not (column(headers, index) or column(body, index))}
    unused = tuple(blank - {label, *(names[index] for index in texts)})
    # Files joined with `cat` repeat their header.
    repeated = [row for row in headers if _reach(row) > 1]

    def fitted(cells: list[Any], number: int) -> dict[str, Any]:
        keys = names
        if len(cells) > len(names) and (used := _reach(cells)) > len(names):
            if limit is not None and used > limit:
                raise InputError(
                    f"{name}, row {number} has {used} cells where {limit} are expected; the first extra "
                    f"is {quoted(cells[limit])}. Put a text that holds the delimiter in double quotes, "
                    "or give --delimiter, or --input-format text for one text a line"
                )
            keys = columns.column_names(names, used)
        return dict(zip(keys, chain(cells, [""] * (len(keys) - len(cells))), strict=False))

    def text_of(value: Any, number: int) -> str:
        if isinstance(value, Uncalculated):
            raise InputError(
                f"{name}, row {number}: the text is a formula that has not been calculated; "
                "open the workbook in a spreadsheet and save it"
            )
        return as_text(value)

    # That of the last row that was given, alone or in a block.
    number = at.stop

    def rows() -> Iterator[Row]:
        nonlocal number
        count, key, new = len(names), names[text], tuple.__new__
        for cells in islice(grid, at.stop, None):
            number += 1
            fields = dict(zip(names, cells)) if len(cells) == count else fitted(cells, number)  # noqa: B905
            if len(texts) > 1:
                value = one_text(text_of(fields[names[index]], number) for index in texts)
            elif type(value := fields.pop(key)) is not str:
                value = text_of(value, number)
            for each in unused:
                if fields[each] in ("", None):
                    del fields[each]
            if cells not in repeated:
                yield new(Row, (number, value, fields))  # Twice as fast as calling the class.

    def is_plain(cells: list[str]) -> bool:
        is_repeat = any(row[text] in cells for row in repeated if text < len(row))
        return not is_repeat and max(map(len, cells)) <= SURELY_FITS

    def take_block(most: int, characters: int) -> Block | None:
        nonlocal number
        # Rows of the sample may still be waiting.
        if splitter is None or number < splitter.rows_read:
            return None
        if not (found := splitter.take_plain(text, most, characters, is_plain)):
            return None
        block = Block(number + 1, found[0], dict(zip(others, found[1], strict=True)))
        number += len(block)
        return block

    whole = [] if options.text_column else [(names[index],) for index in whole_columns(names, body, text)]
    # The parts of a joined text stay as columns, since nothing else shows where each ends.
    others = names if len(texts) > 1 else [*names[:text], *names[text + 1 :]]
    # A column with no name and nothing in the sample may still hold something further down.
    is_uniform = limit == len(names) and not unused
    found = made_whole(rows(), whole, name) if whole else rows()
    table = Table(name, found, others if is_uniform else None, label, splitter is not None, names)
    has_blocks = splitter and splitter.width == len(names) and is_uniform and len(texts) == 1 and not whole
    return table._replace(take_block=take_block) if has_blocks else table


def _reach(cells: list[Any]) -> int:
    """The number of cells up to the last that is not blank."""
    return next((index for index in range(len(cells), 0, -1) if as_text(cells[index - 1]).strip()), 0)
