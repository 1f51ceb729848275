"""Finding a table's header, and which of its columns hold the texts and the labels."""

import logging
import re
from collections.abc import Sequence

from jaxparse.errors import InputError
from jaxparse.files.labels import is_label, is_polarity_word
from jaxparse.files.messages import listed, quoted
from jaxparse.files.options import FileOptions

Grid = Sequence[Sequence[str]]

# A header is looked for this far down, past a title and notes.
HEADER_SEARCH_ROWS = 30

_TEXT_NOUN = "review|sentence|tweet|comment|message|feedback|content|body|phrase|snippet|quote|document"
# Names without case, spaces or punctuation. An earlier pattern beats a later one.
_TEXT_NAMES = (
    re.compile("texts?"),
    re.compile(f"({_TEXT_NOUN}|sentiment|full|raw)s?(text|body|content)"),
    re.compile(f"(customer|user)?({_TEXT_NOUN})s?|texte|texto|文本|评论"),
)
_LABEL_NAMES = (
    re.compile("labels?"),
    re.compile("(gold|true|sentiment|class)label|sentiment|polarity|标签"),
    re.compile("class|target|verdict|freshness|liked"),
    re.compile("(review|user|overall)?(stars?|(star)?ratings?|score)|overall"),
)
_NUMBER_OR_DATE = re.compile(r"[-+$€£#]?\d[\d\s.,:/TZ%+-]*")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]")


def named_header(rows: Grid, options: FileOptions) -> int | None:
    """The index of the row that names a text or label column, and has nothing but titles above it."""
    given = {
        _key(name) for name in (options.text_column, options.label_column) if name and not name.isdecimal()
    }
    width = _filled_width(rows)
    found, most = None, 0
    for index, row in enumerate(rows[:HEADER_SEARCH_ROWS]):
        filled = _filled(row)
        keys = [_key(cell) for cell in row if 0 < len(cell) < 500 and not _is_exclaimed(cell, options)]
        known = sum(key in given or any(n.fullmatch(key) for n in _TEXT_NAMES + _LABEL_NAMES) for key in keys)
        # In "1,comment" the word is a text. Only a second known name outweighs a value beside it.
        is_header = known > 1 or (known == 1 and (bool(given & set(keys)) or not any(map(_is_value, row))))
        # A title such as "Reviews" reads as a header too, until a full one turns up below it.
        titled = found is not None and _filled(rows[found]) == 1 < width
        if is_header and (
            filled >= width if titled else filled > most and (found is None or known > 1 or most < width)
        ):
            found, titled = index, filled == 1 < width
        most = max(most, filled)
        if filled >= width and (
            (found is not None and not titled)
            or width == 1
            or filled > 2
            or is_label(row[0])
            or is_label(row[-1])
        ):
            break
    return found


def find_header(rows: Grid, options: FileOptions, name: str) -> int | None:
    """The index of the header among a table's first rows, or None if the data start at once."""
    if options.header is False:
        return None
    if (named := named_header(rows, options)) is not None:
        return named
    width = _filled_width(rows)
    first = next((index for index, row in enumerate(rows) if _filled(row) >= min(width, 2)), None)
    if first is None or options.header:
        return first
    top = rows[first]
    # A lone column's first cell is kept as a text: one record too many is better than one lost.
    if width == 1 or len(rows) == first + 1:
        return None
    over_values = [
        cell for at, cell in enumerate(top) if cell.strip() and _all_values(_column(rows[first + 1 :], at))
    ]
    if any(map(_is_value, over_values)):
        return None
    # A word above labels may be a misspelt label, if a sentence stands beside it.
    if over_values and (len(over_values) > 1 or all(len(cell.split()) < 4 or "?" in cell for cell in top)):
        return first
    if not over_values and any(len(cell.split()) >= 6 and "?" not in cell for cell in top):
        return None
    raise InputError(
        f"{name}: cannot tell whether row {first + 1} ({listed(top, 4)}) is a header; "
        "give --header or --no-header"
    )


def column_names(header: Sequence[str], width: int) -> list[str]:
    """A distinct name for each column, so that none is lost in a record."""
    names: dict[str, None] = {}
    for index in range(width):
        base = name = (header[index].strip() if index < len(header) else "") or f"column_{index + 1}"
        copy = 1
        while name in names:
            copy += 1
            name = f"{base}_{copy}"
        names[name] = None
    return list(names)


def text_column(
    names: Sequence[str], header: Sequence[str], body: Grid, wanted: str | None, name: str
) -> int:
    """Which column holds the texts. `header` is empty if the table has none."""
    if wanted is not None:
        return _given(names, wanted, "--text-column", name)
    columns = [_column(body, index) for index in range(len(names))]
    worded = [index for index, cells in enumerate(columns) if not _all_values(cells)]
    found = _by_name(header, _TEXT_NAMES, worded) or _by_name(header, _TEXT_NAMES, range(len(header)))
    if not found:
        worded = [index for index in worded if columns[index]]
        found = [0] if len(names) == 1 else [index for index in worded if _is_prose(columns[index])]
        if not found and not header:
            found = worded
        if len(found) == 1 and header and len(names) > 1:
            logging.getLogger(__name__).warning(
                "%s: reading texts from column %s; --text-column names another", name, quoted(names[found[0]])
            )
    return _only(found, names, "texts", "--text-column", name)


def label_column(
    names: Sequence[str], header: Sequence[str], body: Grid, text: int, options: FileOptions, name: str
) -> int:
    """Which column holds the labels, given that column `text` holds the texts."""
    if options.label_column is not None:
        index = _given(names, options.label_column, "--label-column", name)
        if index == text:
            raise InputError(f"{name}: --label-column and --text-column are both {quoted(names[index])}")
        return index
    others = [index for index in range(len(names)) if index != text]
    if not others:
        raise InputError(
            f"{name} has texts but no labels. It needs a column of each; "
            "if it has them, name what separates them with --delimiter"
        )
    found = _by_name(header, _LABEL_NAMES, others)
    if not found:
        columns = {index: cells for index in others if (cells := _column(body, index))}
        # Numbers or yes and no under another name may be anything, such as whether a buyer is verified.
        found = [index for index, cells in columns.items() if _mostly([is_polarity_word(c) for c in cells])]
        if not found and not header:
            found = [index for index, cells in columns.items() if _mostly([is_label(c) for c in cells])]
        if not found and len(columns) == 1 and (options.labels or _repeats(*columns.values())):
            found = list(columns)
    return _only(found, names, "labels", "--label-column", name)


def _given(names: Sequence[str], wanted: str, flag: str, name: str) -> int:
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    found = [index for index, each in enumerate(names) if _key(each) == _key(wanted)]
    if len(found) != 1:
        raise InputError(
            f"{name} has no column {quoted(wanted)}; {flag} takes one of {listed(names)}, or its number"
        )
    return found[0]


def _only(found: Sequence[int], names: Sequence[str], what: str, flag: str, name: str) -> int:
    if len(found) == 1:
        return found[0]
    choices = listed(names[index] for index in found or range(len(names)))
    raise InputError(
        f"{name}: cannot tell which of the columns {choices} holds the {what}; "
        f"give its name or number to {flag}"
    )


def _by_name(header: Sequence[str], patterns: Sequence[re.Pattern[str]], among: Sequence[int]) -> list[int]:
    for pattern in patterns:
        if found := [
            index for index in among if index < len(header) and pattern.fullmatch(_key(header[index]))
        ]:
            return found
    return []


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold() or name


def _is_exclaimed(cell: str, options: FileOptions) -> bool:
    """ "Class!" is a text, though "class" is a column's name."""
    return cell.rstrip().endswith(("!", ".")) and cell.strip() not in (
        options.text_column,
        options.label_column,
    )


def _column(rows: Grid, index: int) -> list[str]:
    return [cell for row in rows if index < len(row) and (cell := row[index].strip())]


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _filled_width(rows: Grid) -> int:
    """How many cells a typical row fills. A title fills fewer."""
    counts = sorted(count for row in rows if (count := _filled(row)))
    return counts[len(counts) // 2] if counts else 1


def _is_value(cell: str) -> bool:
    return (
        len(cell) < 40
        and bool(cell.strip())
        and (is_label(cell) or bool(_NUMBER_OR_DATE.fullmatch(cell.strip())))
    )


def _all_values(cells: Sequence[str]) -> bool:
    return _mostly([_is_value(cell) for cell in cells])


def _is_prose(cells: Sequence[str]) -> bool:
    return 2 * sum(" " in cell or bool(_UNSPACED.search(cell)) for cell in cells) >= len(cells)


def _repeats(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells)) <= len(cells)


def _mostly(truths: Sequence[bool]) -> bool:
    return bool(truths) and sum(truths) >= 0.75 * len(truths)
