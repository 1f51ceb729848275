"""Which bundled themes a topic's name means: "delays" means waiting, and "food & drinks" means two."""

import re
from collections.abc import Sequence
from importlib.resources import files

import numpy as np
from jaxtyping import Bool

from jaxparse.apps.topics.themes import THEMES

_JOINER = re.compile(r"\s*(?:[/&+,_]|\band\b|\bor\b)\s*")
# "Delivery problems" means what "delivery" does.
_VAGUE_ENDING = re.compile(r"\s+(?:issue|problem|complaint|experience|process)s?$")


def _read_names() -> dict[str, list[str]]:
    lines = (files(__package__) / "theme_names.txt").read_text("utf-8").splitlines()
    pairs = (line.split(": ") for line in lines if not line.startswith("#"))
    return {theme: [theme, *names.split(", ")] for theme, names in pairs}


THEME_NAMES = _read_names()


def meant_themes(names: Sequence[str]) -> Bool[np.ndarray, "names themes"]:
    """Whether each name, or a part of it between slashes or conjunctions, is a name of each theme."""
    known = [set(map(_key, THEME_NAMES[theme])) for theme in THEMES]
    meant = np.zeros((len(names), len(THEMES)), bool)
    for row, name in enumerate(names):
        # "customer_service" is one name, and "food_drinks" is two.
        for parts in ([name], _JOINER.split(name.casefold())):
            if not meant[row].any():
                meant[row] = [not own.isdisjoint(map(_key, parts)) for own in known]
    return meant


def _key(name: str) -> str:
    words = re.findall(r"[^\W_]+", _VAGUE_ENDING.sub("", name.casefold().replace("_", " ")))
    return " ".join(re.sub(r"(?<=[sc]h)es$|s$", "", word) for word in words)
