"""A user's corrections: phrases, each with the polarity it should have."""

import csv
import re
from collections.abc import Sequence

from jaxparse.errors import InputError
from jaxparse.files.encoding import read_lines
from jaxparse.files.labels import NEGATIVE, NEUTRAL, POSITIVE, polarity_word
from jaxparse.files.messages import quoted
from jaxparse.files.streams import FilePath, on_disk, open_source

WORD_PROBABILITIES = {POSITIVE: 0.95, NEGATIVE: 0.05, NEUTRAL: 0.5}
# Certainty has infinite log-odds, which could not be added to the rest of a tree.
LEAST_PROBABILITY = 0.001

_PHRASE_NAME = re.compile(r"(phrase|word|text|term|expression)s?", re.IGNORECASE)
_POLARITY_NAME = re.compile(r"polarity|label|sentiment|probability|p|p_positive|score|value", re.IGNORECASE)
_PROBABILITY = re.compile(r"(\d*[.,]?\d+) ?(%?)")
_COMMENT = re.compile(r"\s*(#(\s|#|$)|sep=.$)")
_LAST_WORD = re.compile(r"(.*?\S)(?:\s*[,:=]\s*|\s+)([^\s,:=]+)")


def read_overrides(path: FilePath) -> dict[str, float]:
    """Each phrase in the file, with the probability that it is positive."""
    with open_source(path) as source:
        if source.binary_format in ("zip", "xls"):
            from jaxparse.files.workbook import read_sheet

            with on_disk(source) as book:
                rows = [_filled(row) for row in read_sheet(book, source.name, None, lambda _: True)]
        else:
            rows = [_split(line.strip()) for line in read_lines(source, None)]

    first, order = 0, 1
    for index, row in enumerate(rows):
        if len(row) == 2 and (_is_header(*row) or _is_header(*row[::-1])):
            first, order = index + 1, 1 if _is_header(*row) else -1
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


def _is_header(phrase: str, polarity: str) -> bool:
    return bool(_PHRASE_NAME.fullmatch(phrase) and _POLARITY_NAME.fullmatch(polarity))


def _probability(polarity: str) -> float | None:
    if word := polarity_word(polarity):
        return WORD_PROBABILITIES[word]
    if not (match := _PROBABILITY.fullmatch(polarity)):
        return None
    number = float(match[1].replace(",", ".")) / (100 if match[2] else 1)
    return min(max(number, LEAST_PROBABILITY), 1 - LEAST_PROBABILITY) if number <= 1 else None
