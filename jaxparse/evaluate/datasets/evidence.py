"""Sentences with a verdict, the words that show it, and their themes. All of these are model-labelled.

The files are `evidence/CODE.PART.tsv`, with a header and no quoting. English has the parts `train`, `dev` and
`test`, and the other languages `train` and `test`.
"""

import csv
from pathlib import Path
from typing import NamedTuple

from jaxparse.errors import InputError
from jaxparse.text.examples import text_key

LABELS = ("negative", "neutral", "positive", "mixed")
_SIDES = {"-": -1, "+": 1}


class Span(NamedTuple):
    """Words that hold an opinion: `text[start:end]`, with a `side` of -1 for negative and 1 for positive."""

    side: int
    start: int
    end: int


class Marked(NamedTuple):
    """One sentence and its labels.

    Attributes:
        label: One of `LABELS`.
        spans: The evidence, seldom more than three spans. The losing side of a contrast is marked too.
        themes: One or two, the main one first.
        source: The data set or the file that the sentence came from, such as "yelp" or "amazon-toys".
        chosen: "random", or "unsure" if it was picked because an earlier model was unsure of it. Only the
            random ones are a fair sample to measure on.
    """

    text: str
    label: str
    spans: tuple[Span, ...]
    themes: tuple[str, ...]
    source: str
    chosen: str


def has_evidence(folder: Path, language: str = "en", part: str = "train") -> bool:
    """Whether `read_evidence` would find its file."""
    return _path(folder, language, part).is_file()


def read_evidence(folder: Path, language: str = "en", part: str = "train") -> list[Marked]:
    """The rows of one file, in order.

    Args:
        folder: The folder that holds the data sets.
        language: A language's code.
        part: "train", "dev" or "test".
    """
    path = _path(folder, language, part)
    if not path.is_file():
        raise InputError(f"{path} is missing")
    marked = []
    with path.open(encoding="utf-8", newline="") as file:
        for line, row in enumerate(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE), 2):
            try:
                marked.append(_marked(row))
            except (KeyError, ValueError, TypeError, AttributeError) as error:
                raise InputError(f"{path}, line {line}: not a row of marked evidence ({error})") from error
    return marked


def held_out_evidence(folder: Path, language: str = "en") -> set[str]:
    """The `text_key` of each development and test sentence that a language has."""
    parts = [part for part in ("dev", "test") if has_evidence(folder, language, part)]
    return {text_key(row.text) for part in parts for row in read_evidence(folder, language, part)}


def _path(folder: Path, language: str, part: str) -> Path:
    return Path(folder) / "evidence" / f"{language}.{part}.tsv"


def _marked(row: dict[str, str]) -> Marked:
    text, label = row["text"], row["label"]
    if label not in LABELS:
        raise ValueError(f"the label is {label!r}")
    spans = []
    for written in row["evidence"].split():
        start, end = map(int, written[1:].split(":"))
        if not 0 <= start < end <= len(text):
            raise ValueError(f"the span {written} lies outside its text")
        spans.append(Span(_SIDES[written[0]], start, end))
    return Marked(text, label, tuple(spans), tuple(row["themes"].split()), row["source"], row["chosen"])
