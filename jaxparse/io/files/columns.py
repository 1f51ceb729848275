"""Which of a table's columns hold the texts and the labels, by their names and by how their cells look."""

import re
from collections.abc import Mapping, Sequence

from jaxparse.errors import InputError
from jaxparse.io.files.labels import is_label, is_polarity_word
from jaxparse.io.files.options import FileOptions
from jaxparse.text.messages import listed, quoted, warn

Patterns = Sequence[re.Pattern[str]]

_TEXT_NOUN = "review|sentence|tweet|comment|message|feedback|content|body|phrase|snippet|quote|document"
# Names without case, spaces or punctuation. An earlier pattern beats a later one.
TEXT_NAMES = (
    re.compile("texts?"),
    re.compile(f"({_TEXT_NOUN}|sentiment|full|raw)s?(text|body|content)"),
    re.compile(f"(customer|user)?({_TEXT_NOUN})s?|texte|texto|文本|评论"),
)
LABEL_NAMES = (
    re.compile("labels?"),
    re.compile("(gold|true|sentiment|class)label|sentiment|polarity|标签"),
    re.compile("class|target|verdict|freshness|liked"),
    re.compile("(review|user|overall)?(stars?|(star)?ratings?|score)|overall"),
)
Grid = Sequence[Sequence[str]]

_NUMBER_OR_DATE = re.compile(r"[-+$€£#]?\d[\d\s.,:/TZ%+-]*")
_DATE_WORD = re.compile(
    r"(?i:\b(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|at)\b|(?<![a-z])[ap]\.?m\b|(?<=\d)(?:st|nd|rd|th)\b)|\b(?:[A-Z]{1,3}T|UTC)\b|[年月日时時分秒]"
)
_YEAR_OR_TIME = re.compile(r"\d{4}|\d:\d\d")
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]")


def name_key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).casefold() or name


def name_rank(name: str, patterns: Patterns) -> int:
    """The index of the first pattern that `name` matches, or their number if it matches none."""
    key = name_key(name)
    return next((rank for rank, pattern in enumerate(patterns) if pattern.fullmatch(key)), len(patterns))


def is_named(name: str, patterns: Patterns) -> bool:
    return name_rank(name, patterns) < len(patterns)


def column_names(header: Sequence[str], width: int) -> list[str]:
    """A distinct name for each column, so that none is lost in a record."""
    names: dict[str, None] = {}
    copies: dict[str, int] = {}
    for index in range(width):
        base = name = (header[index].strip() if index < len(header) else "") or f"column_{index + 1}"
        while name in names:
            copies[base] = copies.get(base, 1) + 1
            name = f"{base}_{copies[base]}"
        names[name] = None
    return list(names)


def text_column(names: Sequence[str], headers: Grid, body: Grid, wanted: str | None, name: str) -> int:
    """Which column holds the texts. `headers` are the rows that name the columns, if any do."""
    if wanted is not None:
        return _given(names, headers, wanted, "--text-column", name)
    named = [index for index in range(len(names)) if _rank(headers, index, TEXT_NAMES) < len(TEXT_NAMES)]
    worded = [index for index in named if not all_values(column(body, index))]
    if found := _by_name(headers, TEXT_NAMES, worded or named) or ([0] if len(names) == 1 else []):
        return _only(found, names, "texts", "--text-column", name)
    filled = {index: column(body, index) for index in range(len(names))}
    columns = {index: cells for index, cells in filled.items() if cells and not all_values(cells)}
    found = _freest({index: cells for index, cells in columns.items() if is_prose(cells)})
    index = _only(found or ([] if headers else list(columns)), names, "texts", "--text-column", name)
    if headers or len(columns) > 1 or len(names) > 2:
        warn(f"{name}: reading texts from column {quoted(names[index])}; --text-column names another")
    return index


def label_column(
    names: Sequence[str], headers: Grid, body: Grid, text: int, options: FileOptions, name: str
) -> int:
    """Which column holds the labels, given that column `text` holds the texts."""
    if options.label_column is not None:
        index = _given(names, headers, options.label_column, "--label-column", name)
        if index == text:
            raise InputError(f"{name}: --label-column and --text-column are both {quoted(names[index])}")
        return index
    others = [index for index in range(len(names)) if index != text]
    if not others:
        raise InputError(
            f"{name} has texts but no labels. It needs a column of each; "
            "if it has them, name what separates them with --delimiter"
        )
    found = _by_name(headers, LABEL_NAMES, others)
    if not found:
        columns = {index: cells for index in others if (cells := column(body, index))}
        # Numbers or yes and no under another name may be anything, such as whether a buyer is verified.
        found = [index for index, cells in columns.items() if mostly([is_polarity_word(c) for c in cells])]
        if not found and not headers:
            found = [index for index, cells in columns.items() if mostly([is_label(c) for c in cells])]
        if not found and len(columns) == 1 and (options.labels or repeats(*columns.values())):
            found = list(columns)
    return _only(found, names, "labels", "--label-column", name)


def _freest(columns: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns of prose, without those of people's names, places and a form's fixed answers."""
    words = {index: [word_count(cell) for cell in cells] for index, cells in columns.items()}
    has_sentences = any(sum(counts) >= 5 * len(counts) for counts in words.values())

    def is_fixed(index: int) -> bool:
        cells, longest = columns[index], max(words[index])
        is_titled = mostly([cell.istitle() for cell in cells])
        return (longest <= 5 and (repeats(cells) or is_titled)) or (longest <= 3 and has_sentences)

    return [index for index in columns if not is_fixed(index)] or list(columns)


def _given(names: Sequence[str], headers: Grid, wanted: str, flag: str, name: str) -> int:
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted[:20]) <= len(names):
        return int(wanted) - 1
    for row in (names, *headers):
        found = [index for index, each in enumerate(row[: len(names)]) if name_key(each) == name_key(wanted)]
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"{name} has no column {quoted(wanted)}; {flag} takes one of {listed(names, 40)}, or its number"
    )


def _only(found: Sequence[int], names: Sequence[str], what: str, flag: str, name: str) -> int:
    if len(found) == 1:
        return found[0]
    choices = listed(names[index] for index in found or range(len(names)))
    fault = f"cannot tell which of the columns {choices} holds the {what}"
    raise InputError(f"{name}: {fault}; give its name or number to {flag}")


def _rank(headers: Grid, index: int, patterns: Patterns) -> int:
    return min([len(patterns), *(name_rank(row[index], patterns) for row in headers if index < len(row))])


def _by_name(headers: Grid, patterns: Patterns, among: Sequence[int]) -> list[int]:
    ranks = {index: _rank(headers, index, patterns) for index in among}
    best = min(ranks.values(), default=0)
    return [index for index, rank in ranks.items() if rank == best < len(patterns)]


def column(rows: Grid, index: int) -> list[str]:
    """The cells of a column that are not blank."""
    return [cell for row in rows if index < len(row) and (cell := row[index].strip())]


def is_number_or_date(cell: str) -> bool:
    if len(cell) >= 50:
        return False
    if _YEAR_OR_TIME.search(cell):
        cell = _DATE_WORD.sub("", cell).lstrip(" ,.")
    return bool(_NUMBER_OR_DATE.fullmatch(cell.strip()))


def is_value(cell: str) -> bool:
    return bool(cell.strip()) and (is_number_or_date(cell) or (len(cell) < 40 and is_label(cell)))


def all_values(cells: Sequence[str]) -> bool:
    return mostly([is_value(cell) for cell in cells])


def is_prose(cells: Sequence[str]) -> bool:
    spaced = sum(" " in cell or bool(_UNSPACED.search(cell)) for cell in cells)
    return bool(cells) and 2 * spaced >= len(cells) and not all_values(cells)


def word_count(cell: str) -> float:
    """In a script without spaces, a word is about two characters."""
    return max(len(cell.split()), len(_UNSPACED.findall(cell)) / 2)


def repeats(cells: Sequence[str]) -> bool:
    return 2 * len(set(cells)) <= len(cells)


def mostly(truths: Sequence[bool]) -> bool:
    return bool(truths) and sum(truths) >= 0.75 * len(truths)
