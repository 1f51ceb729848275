"""The phrases, words and sentences in a language's folder, which were composed and model-labelled for it.

A line `[section] SCORE` opens a section. Scores run from -3 to 3, and 0 means no opinion.
"""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from jaxparse.languages import FOLDER

_HEADING = re.compile(r"\[(\w+)\] (-?\d)")
_CHOICE = re.compile(r"\(([^()]*)\)")
_LOGITS = (0.0, 1.6, 2.5, 3.3)


class Entry(NamedTuple):
    section: str
    text: str
    logit: float


def read(code: str, name: str) -> list[Entry]:
    """The entries of `CODE/NAME.txt`. Every language's `phrases` end with the shared `symbols.txt`.

    In `sentences` and among emoticons a line is one entry. Other lines hold several, separated by `|`.
    A verb that is given as "base, past" makes two entries, and the second has the section `SECTION_past`.
    """
    entries, section, logit = list[Entry](), "", 0.0
    paths = [FOLDER / code / f"{name}.txt", *[FOLDER / "symbols.txt"] * (name == "phrases")]
    for line in (line for path in paths for line in path.read_text("utf-8").splitlines()):
        if heading := _HEADING.fullmatch(line.strip()):
            section, score = heading[1], int(heading[2])
            logit = _LOGITS[abs(score)] * (-1 if score < 0 else 1)
        elif line.strip() and not line.startswith("# "):
            literal = name == "sentences" or section == "emoticon"
            texts = [line.strip()] if literal else [text for form in line.split("|") for text in expand(form)]
            for text in filter(None, texts):
                forms = text.split(", ") if name == "words" else [text]
                entries += map(Entry, (section, f"{section}_past"), forms, (logit, logit))
    return entries


def expand(form: str) -> Iterator[str]:
    """Every way to make the choices in `form`.

    >>> list(expand("(very/) good"))
    ['very good', 'good']
    """
    parts = [part.split("/") if number % 2 else [part] for number, part in enumerate(_CHOICE.split(form))]
    return (" ".join("".join(choice).split()) for choice in itertools.product(*parts))
