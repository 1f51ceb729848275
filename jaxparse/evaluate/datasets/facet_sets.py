"""Public labels for what an opinion is about, what emotion it shows, and whether it asks for something.

Every reader takes the folder that holds the data sets.
"""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from jaxparse.evaluate.datasets.annotated import Span
from jaxparse.evaluate.datasets.domains import _existing, _lines

# The grouping of GoEmotions' authors.
EKMAN = {
    "anger": "anger annoyance disapproval",
    "disgust": "disgust",
    "fear": "fear nervousness",
    "joy": "joy amusement approval excitement gratitude love optimism relief pride admiration desire caring",
    "sadness": "sadness disappointment embarrassment grief remorse",
    "surprise": "surprise realization confusion curiosity",
    "none": "neutral",
}
RESTAURANT = ("food", "service", "price", "ambience", "general")
# ACOS names a part and an attribute. A price is a price; otherwise the part decides, unless it is the whole.
_LAPTOP = {
    "price": "PRICE",
    "display": "DISPLAY",
    "keyboard": "KEYBOARD MOUSE",
    "battery": "BATTERY POWER_SUPPLY",
    "software": "SOFTWARE OS",
    "sound and camera": "MULTIMEDIA_DEVICES",
    "support": "SUPPORT COMPANY WARRANTY SHIPPING",
    "hardware": "HARDWARE PORTS CPU MEMORY HARD_DISC FANS&COOLING GRAPHICS OPTICAL_DRIVES MOTHERBOARD",
    "performance": "OPERATION_PERFORMANCE CONNECTIVITY",
    "design": "DESIGN_FEATURES PORTABILITY",
    "quality": "QUALITY",
    "usability": "USABILITY",
    "general": "GENERAL MISCELLANEOUS",
}
LAPTOP = tuple(_LAPTOP)
_ACOS = {
    "laptop": _LAPTOP,
    "rest16": {
        "price": "PRICES",
        "food": "FOOD DRINKS",
        "service": "SERVICE",
        "ambience": "AMBIENCE",
        "general": "RESTAURANT LOCATION",
    },
}


class Tagged(NamedTuple):
    """The labels of a whole text, or of its `spans`."""

    text: str
    labels: frozenset[str]
    spans: tuple[Span, ...] = ()


def restaurant_categories(folder: Path, part: str) -> list[tuple[str, dict[str, str]]]:
    """SemEval-2014's sentences, each with its categories and their polarities."""
    root = ElementTree.parse(_existing(folder / "semeval14" / f"Restaurants_{part}.xml"))
    return [
        (
            sentence.findtext("text", "").strip(),
            {
                x.get("category", "").replace("anecdotes/miscellaneous", "general"): x.get("polarity", "")
                for x in sentence.iter("aspectCategory")
            },
        )
        for sentence in root.iter("sentence")
    ]


def opinion_categories(folder: Path, subject: str, part: str) -> Iterator[Tagged]:
    """ACOS's opinions, with the spans of their targets and expressions where the text has them."""
    for line in _lines(folder / "acos" / f"{subject}_quad_{part}.tsv"):
        spaced, *opinions = line.split("\t")
        text, starts = "", []
        # The file has a space on each side of an apostrophe, and before "n't".
        for before, word, after in zip(
            ["", *(words := spaced.split())], words, [*words[1:], ""], strict=False
        ):
            text += "" if not text or "'" in (before, word) or (word, after) == ("n", "'") else " "
            starts.append(len(text))
            text += word
        for target, name, _, expression in map(str.split, opinions):
            runs = [tuple(map(int, run.split(","))) for run in (target, expression)]
            spans = tuple((starts[a], starts[b - 1] + len(words[b - 1])) for a, b in runs if 0 <= a < b)
            found = [
                own for own, names in _ACOS[subject].items() if set(name.split("#")) & set(names.split())
            ]
            # With no expression, the words that judge the target are somewhere in the sentence.
            if found and (runs[1][0] >= 0 or len(opinions) == 1):
                yield Tagged(text, frozenset(found[:1]), spans if runs[1][0] >= 0 else ())


def emotions(folder: Path, part: str) -> list[Tagged]:
    """GoEmotions' comments, with their emotions grouped as Ekman's."""
    groups = {name: group for group, names in EKMAN.items() for name in names.split()}
    names = _lines(folder / "goemotions" / "labels.txt")
    rows = (line.split("\t") for line in _lines(folder / "goemotions" / f"{part}.tsv"))
    return [
        Tagged(text, frozenset(groups[names[int(x)]] for x in numbers.split(",")))
        for text, numbers, _ in rows
    ]


def app_requests(folder: Path) -> list[tuple[str, bool]]:
    rows = (line.split("\t", 1) for line in _lines(folder / "app-reviews" / "intents.tsv")[1:])
    return [(text, intent == "feature request") for intent, text in rows]


def suggestions(folder: Path, name: str) -> list[tuple[str, bool]]:
    """SemEval-2019's sentences. Their licence allows measuring, and no bundled model learns from them."""
    content = _existing(folder / "suggestions" / name).read_bytes().decode("utf-8-sig", "replace")
    rows = csv.reader(io.StringIO(content, newline=""))
    return [(row[1].strip('"'), row[2] == "1") for row in rows if row[2:3] in (["0"], ["1"])]
