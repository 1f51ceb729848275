"""Finding the rows that name a table's columns, below any title and above the data."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from jaxparse.errors import InputError
from jaxparse.io.files.columns import (
    LABEL_NAMES,
    TEXT_NAMES,
    Grid,
    all_values,
    column,
    is_named,
    is_number_or_date,
    is_value,
    name_key,
    word_count,
)
from jaxparse.io.files.labels import is_label, is_missing
from jaxparse.io.files.options import FileOptions
from jaxparse.text.messages import listed

# A header is looked for this far down, past a title and notes.
HEADER_SEARCH_ROWS = 30
MAX_HEADER_ROWS = 4

# The last header row of a Qualtrics export, and the second of a SurveyMonkey one.
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']\s*:[^{}]*\}""")
_ANSWER_KINDS = {"Response", "Open-Ended Response"}
# Names that choose no column, but that no row of data is made of: a text's parts, versions and languages.
_PLAIN_NAMES = (
    re.compile(
        r"((source|src|original|translation|translated|target|tgt|mt|reference|ref|candidate|hypothesis"
        r"|title|subject|summary|description|question|answer|pros|cons|name|author|id|key"
        r"|english|german|spanish|french|italian|portuguese|chinese|deutsch|espanol|francais|italiano"
        r"|portugues|quelle|ubersetzung|traduccion|traduction|traduzione|traducao|原文|译文|中文|英文"
        r"|en|de|es|fr|it|pt|zh)(text)?\d*){1,2}"
    ),
)


def find_header(rows: Grid, options: FileOptions, name: str) -> range:
    """The indices of the header's rows among a table's first. Empty if the data start at once."""
    if options.header is False:
        return range(0)
    if (last := import_ids_row(rows)) is not None:
        above = [index for index in range(last) if _filled(rows[index])]
        return range(min(above[-2:], default=last), last + 1)
    if (named := named_header(rows, options)) is not None:
        return _header_from(rows, named)
    width = _filled_width(rows)
    first = next((index for index, row in enumerate(rows) if _filled(row) >= min(width, 2)), None)
    if first is None:
        return range(0)
    header = _header_from(rows, first)
    if options.header or (len(header) > 1 and not any(map(is_value, rows[first]))):
        return header
    has_header = width > 1 and _heads_data(rows, first, bool(_asked_names(options)), name)
    return range(first, first + 1) if has_header else range(0)


def named_header(rows: Grid, options: FileOptions) -> int | None:
    """The index of the row that names a text or label column, and has nothing but titles above it.

    A title such as "Reviews" names one too, so the candidates are ranked: the fullest, then the highest.
    """
    if not any(_names_columns(row, options) for row in rows[:HEADER_SEARCH_ROWS]):
        return None
    width = _filled_width(rows)
    candidates: dict[int, int] = {}
    most = 0
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        filled = _filled(row)
        is_full = filled >= width
        # A row that is no wider than one above it is data, unless a title or a gap marks those as notes.
        # pandas leaves the first name blank.
        is_wide = is_full or (filled == width - 1 > 1 and not row[0].strip())
        follows_notes = is_wide and index > 0 and (bool(candidates) or not _filled(rows[index - 1]))
        if (filled > most or follows_notes) and _names_columns(row, options):
            candidates[index] = filled
        most = max(most, filled)
        # Two cells may be a note, such as "Exported on, Monday". Any other full row ends the search.
        may_be_note = filled == 2 and not any(map(is_label, (row[0], row[-1]))) if row else False
        if is_full and (width == 1 or not may_be_note or max(candidates.values(), default=0) > 1):
            break
    best = max(candidates, key=lambda index: (candidates[index], -index), default=None)
    # Alone above a column of numbers, the word is a title and the header below it has no known name.
    if best is not None and candidates[best] == 1 < width and is_named(rows[best][0], TEXT_NAMES):
        return None if all_values(column(rows[best + 2 :], 0)) else best
    return best


def import_ids_row(rows: Grid) -> int | None:
    counts = (sum(bool(_IMPORT_ID.fullmatch(cell)) for cell in row) for row in rows[:HEADER_SEARCH_ROWS])
    return next((index for index, count in enumerate(counts) if 2 * count > _filled(rows[index])), None)


def merged(headers: Grid) -> list[str]:
    """A name for each column. The row that tells most columns apart comes first, and others fill gaps."""
    rows = [row for row in headers if import_ids_row([row]) is None]
    rows.sort(key=lambda row: -len({cell.strip() for cell in row} - {""}))
    return [next(filter(str.strip, cells), "") for cells in zip_longest(*rows, fillvalue="")]


def _asked_names(options: FileOptions) -> list[str]:
    """The columns that flags give by name, and not by number."""
    given = (options.text_column, *options.more_text_columns, options.label_column)
    return [name for name in given if name and not name.isdecimal()]


def _names_columns(row: Sequence[str], options: FileOptions) -> bool:
    asked = _asked_names(options)
    # "Class!" is a text, though "class" is a column's name.
    short = (cell for cell in row if 0 < len(cell) < 500)
    cells = [cell for cell in short if cell.strip() in asked or not cell.rstrip().endswith(("!", "."))]
    if {name_key(name) for name in asked} & {name_key(cell) for cell in cells}:
        return True
    known = sum(is_named(cell, TEXT_NAMES + LABEL_NAMES) for cell in cells)
    # In "1,comment" the word is a text. Only a second known name outweighs a value beside it.
    return known > 1 or (known == 1 and not any(map(is_value, row)))


def _header_from(rows: Grid, first: int) -> range:
    """Row `first`, and those below it that also describe the columns: questions, units or a second level."""
    for stop in range(min(first + MAX_HEADER_ROWS, len(rows)), first + 1, -1):
        lower = rows[first + 1 : stop]
        if not all(map(_filled, lower)) or any(is_value(cell) for row in lower for cell in row):
            continue
        body = [column(rows[stop : stop + 100], index) for index in range(max(map(len, lower)))]
        numeric = [index for index, cells in enumerate(body) if cells and all(map(is_number_or_date, cells))]
        # pandas puts the name of the index in a row of its own, below two or more levels of names.
        if len(lower) > 1 and _filled(lower[-1]) == 1 and lower[-1][0].strip() and not lower[-2][0].strip():
            lower = lower[:-1]
        if all(_describes(row, rows[first], numeric) for row in lower):
            return range(first, stop)
    is_survey = first + 1 < len(rows) and _has_answer_kinds(rows[first + 1])
    return range(first, first + 1 + is_survey)


def _describes(row: Sequence[str], top: Sequence[str], numeric: Sequence[int]) -> bool:
    """Whether `row` is part of the header `top`. It would have words in the columns of numbers and dates."""
    words = {row[index] for index in numeric if index < len(row) and not is_missing(row[index])}
    pairs = [(name_key(name), cell) for name, cell in zip(top, row, strict=False) if name and cell.strip()]
    signs = sum(
        cell.rstrip().endswith("?") or key == name_key(cell) or is_named(cell, TEXT_NAMES + LABEL_NAMES)
        for key, cell in pairs
    )
    is_nested = not all(map(str.strip, top)) or len(set(top)) < len(top)
    is_known = any(is_named(cell, TEXT_NAMES) for cell in row if len(cell) < 500)
    if words:
        # An id such as A17 beside a date such as "yesterday" is an odd row of data.
        return signs > 0 or is_known or sum(not re.search(r"\d", word) for word in words) > 1
    return _has_answer_kinds(row) or (is_nested and is_known and not row[0].strip() and _filled(row) > 1)


def _has_answer_kinds(row: Sequence[str]) -> bool:
    return "Open-Ended Response" in row or (bool(_ANSWER_KINDS & set(row)) and not row[0].strip())


def _heads_data(rows: Grid, first: int, is_expected: bool, name: str) -> bool:
    """Whether row `first`, which has no known name, is a header. It is if it differs from the rows below.

    Args:
        is_expected: Whether a flag names a column, which settles any doubt.
    """
    top, body = rows[first], rows[first + 1 :]
    if not body:
        return False
    over_values = [at for at, cell in enumerate(top) if cell.strip() and all_values(column(body, at))]
    if any(is_value(top[at]) for at in over_values):
        return False
    if not over_values:
        if any(len(cell.split()) >= 6 and "?" not in cell for cell in top):
            return False
        if all(_is_statement(cell) for cell in top if cell.strip()) and not is_expected:
            return False
        if all(is_named(cell, _PLAIN_NAMES) for cell in top if cell.strip()):
            return True
    # A word above labels may be a misspelt label, if a sentence stands beside it.
    elif (
        len(over_values) > 1
        or not any(map(is_label, column(body, over_values[0])))
        or all(len(cell.split()) < 4 or "?" in cell for cell in top)
    ):
        return True
    if is_expected:
        return True
    raise InputError(
        f"{name}: cannot tell whether row {first + 1} ({listed(top, 4)}) is a header; "
        "give --header or --no-header"
    )


def _is_statement(cell: str) -> bool:
    return word_count(cell) > 1 and cell.rstrip().endswith((".", "!", "。", "！"))


def _filled(row: Sequence[str]) -> int:
    return len([*filter(str.strip, row)])


def _filled_width(rows: Grid) -> int:
    """How many cells a typical row fills. A title fills fewer."""
    counts = sorted(count for row in rows if (count := _filled(row)))
    return counts[len(counts) // 2] if counts else 1
