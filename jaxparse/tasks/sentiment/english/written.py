"""The phrases, words and sentences in `text/`, which were composed and model-labelled for this project.

A line `[section] SCORE` opens a section. Scores run from -3 to 3, and 0 means no opinion.
"""

import itertools
import math
import re
from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

_HEADING = re.compile(r"\[(\w+)\] (-?\d)")
_CHOICE = re.compile(r"\(([^()]*)\)")
_LOGITS = (0.0, 1.6, 2.5, 3.3)


class Entry(NamedTuple):
    section: str
    text: str
    logit: float


def read(name: str) -> list[Entry]:
    """In `sentences` and among emoticons a line is one entry. Others hold several, separated by `|`."""
    entries, section, logit = [], "", 0.0
    for line in (files(__package__) / "text" / f"{name}.txt").read_text("utf-8").splitlines():
        if heading := _HEADING.fullmatch(line.strip()):
            section, score = heading[1], int(heading[2])
            logit = _LOGITS[abs(score)] * (-1 if score < 0 else 1)
        elif line.strip() and not line.startswith("# "):
            literal = name == "sentences" or section == "emoticon"
            texts = [line.strip()] if literal else [text for form in line.split("|") for text in expand(form)]
            entries += [Entry(section, text, logit) for text in texts if text]
    return entries


def phrases() -> list[Entry]:
    """The written phrases, and each comparative denied into its utmost, as in "never been better"."""
    comparatives = [x for x in read("words") if x.section == "comparative" and " " not in x.text]
    return [
        Entry("comparison", text, math.copysign(_LOGITS[-1], entry.logit))
        for entry in comparatives
        if entry.logit
        for text in expand(f"(could not be/can not be/could not have been/never been) {entry.text}")
    ] + read("phrases")


def expand(form: str) -> Iterator[str]:
    """Every way to make the choices in `form`.

    >>> list(expand("(very/) good"))
    ['very good', 'good']
    """
    parts = [part.split("/") if number % 2 else [part] for number, part in enumerate(_CHOICE.split(form))]
    return (" ".join("".join(choice).split()) for choice in itertools.product(*parts))
