"""A user's corrections: phrases, each with the polarity it should have."""

import csv
import re
from collections.abc import Sequence

from jaxparse.errors import InputError
from jaxparse.io.files.delimited import DELIMITERS, preview
from jaxparse.io.files.labels import NEGATIVE, NEUTRAL, POSITIVE, polarity_word
from jaxparse.text.encoding import read_lines
from jaxparse.text.messages import quoted
from jaxparse.text.streams import FilePath, on_disk, open_source

WORD_PROBABILITIES = {POSITIVE: 0.95, NEGATIVE: 0.05, NEUTRAL: 0.5}
# Certainty has infinite log-odds, which could not be added to the rest of a tree.
LEAST_PROBABILITY = 0.001

_PHRASE_NAME = re.compile(r"(phrase|word|text|term|expression)s?", re.IGNORECASE)
_POLARITY_NAME = re.compile(r"polarity|label|sentiment|probability|p|p_positive|score|value", re.IGNORECASE)
_NAMES = (_PHRASE_NAME, _POLARITY_NAME)
_PROBABILITY = re.compile(r"(\d*[.,]?\d+) ?(%?)")
_COMMENT = re.compile(r"\s*(#(\s|#|$)|sep=.$|```\w*$)")
_LAST_WORD = re.compile(r"(.*?\S)(?:\s*[,:=]\s*|\s+)([^\s,:=]+)")


def read_overrides(path: FilePath) -> dict[str, float]:
    """Each phrase in the file, with the probability that it is positive."""
    with open_source(path) as source:
        if source.binary_format in ("zip", "xls"):
            from jaxparse.io.files.workbook import read_sheet

            with on_disk(source) as book:
                cells = list(read_sheet(book, source.name, None, lambda _: True))
            rows = _two_columns(cells) or list(map(_filled, cells))
        else:
            lines = list(read_lines(source, None))
            tables = (_two_columns(preview(lines, mark)) for mark in DELIMITERS)
            rows = next((x for x in tables if x), []) or [_split(line.strip()) for line in lines]

    first, order = 0, 1
    for index, row in enumerate(rows):
        orders = [x for x in (1, -1) if len(row) == 2 and all(map(re.fullmatch, _NAMES, row[::x]))]
        if orders:
            first, order = index + 1, orders[0]
            break
        if len(row) == 2 and _probability(row[1]) is not None:
            break

    overrides: dict[str, float] = {}
    seen: dict[str, tuple[int, float]] = {}
    for number, row in enumerate(rows[first:], first + 1):
        if not row:
            continue
        where = f"{source.name}, row {number}"
        if len(row) != 2:
            raise InputError(
                f"{where}: expected a phrase and its polarity, as in 'sick beat, positive', "
                f"but found {quoted(' '.join(row))}"
            )
        phrase, polarity = row[::order]
        if (probability := _probability(polarity)) is None:
            raise InputError(
                f"{where}: the polarity of {quoted(phrase)} must be positive, negative, neutral "
                f"or a probability from 0 to 1, not {quoted(polarity)}"
            )
        phrase = " ".join(phrase.split())
        earlier, before = seen.setdefault(phrase.casefold(), (number, probability))
        if before != probability:
            raise InputError(f"{where}: {quoted(phrase)} has another polarity in row {earlier}; keep one")
        overrides[phrase] = probability
    return overrides


def _two_columns(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    """The phrases and polarities of a table whose first row names these and others, such as notes."""
    names = [str(name).strip() for name in (rows or [()])[0]]
    found = [[at for at, name in enumerate(names) if form.fullmatch(name)] for form in _NAMES]
    is_wide = len(_filled(names)) > 2 and all(len(places) == 1 for places in found)
    return [_filled([row[at] for (at,) in found if at < len(row)]) for row in rows] if is_wide else []


def _split(line: str) -> list[str]:
    if _COMMENT.match(line) or not line.strip(",; \t"):
        return []
    if len(line) > 1000:
        return [line]
    for delimiter in "\t;,|":
        cells = _filled(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        if len(cells) == 2 and any(_probability(cell) or _POLARITY_NAME.fullmatch(cell) for cell in cells):
            return cells
    match = _LAST_WORD.fullmatch(line)
    return list(match.groups()) if match else [line]


def _filled(cells: Sequence[object]) -> list[str]:
    return [text for cell in cells if (text := str(cell).strip())]


def _probability(polarity: str) -> float | None:
    if word := polarity_word(polarity):
        return WORD_PROBABILITIES[word]
    if not (match := _PROBABILITY.fullmatch(polarity)):
        return None
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return min(max(number, LEAST_PROBABILITY), 1 - LEAST_PROBABILITY) if number <= 1 else None
