"""Which bundled themes a topic's name means: "delays" means waiting, and "food & drinks" means two."""

import re
import unicodedata
from collections.abc import Sequence
from importlib.resources import files

import numpy as np
from jaxtyping import Bool

from jaxparse.apps.topics.themes import THEMES

_JOINER = re.compile(r"\s*(?:[/&+,_、]|\b(?:and|or|und|et|y|e)\s)\s*")
# "Delivery problems" means what "delivery" does.
_VAGUE_ENDING = re.compile(r"\s+(?:issue|problem|complaint|experience|process)s?$")


def _read_names(file: str) -> dict[str, list[str]]:
    lines = (files(__package__) / file).read_text("utf-8").splitlines()
    pairs = (line.split(": ") for line in lines if not line.startswith("#"))
    return {theme: [theme, *names.split(", ")] for theme, names in pairs}


THEME_NAMES = _read_names("theme_names.txt")
_NAMES_ABROAD = _read_names("theme_names_abroad.txt")


def meant_themes(names: Sequence[str]) -> Bool[np.ndarray, "names themes"]:
    """Whether each name, or a part of it between slashes or conjunctions, is a name of each theme."""
    in_english, abroad = _meant_among(THEME_NAMES, names), _meant_among(_NAMES_ABROAD, names)
    is_english_name = in_english.any(axis=1, keepdims=True)
    return np.where(is_english_name, in_english, abroad)


def _meant_among(listed: dict[str, list[str]], names: Sequence[str]) -> Bool[np.ndarray, "names themes"]:
    known = [set(map(_key, listed.get(theme, ()))) for theme in THEMES]
    meant = np.zeros((len(names), len(THEMES)), bool)
    for row, name in enumerate(names):
        # "customer_service" is one name, and "food_drinks" is two.
        for parts in ([name], _JOINER.split(name.casefold())):
            if not meant[row].any():
                meant[row] = [not own.isdisjoint(map(_key, parts)) for own in known]
    return meant


def _key(name: str) -> str:
    """The name without its case, accents, punctuation and plural endings."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    words = re.findall(r"[^\W_]+", _VAGUE_ENDING.sub("", plain.replace("_", " ")))
    return " ".join(re.sub(r"(?<=[sc]h)es$|s$", "", word) for word in words)
