"""Repeatable samples of a file's texts."""

import random
from collections.abc import Iterable
from typing import TypeVar

from jaxparse.text.inputs import as_texts

_SAMPLE_CHARACTERS = 2000

Item = TypeVar("Item")


def sample(items: Iterable[Item], most: int) -> list[Item]:
    """Up to `most` items, each with the same chance, and the same ones every time. Memory holds no more."""
    chosen, choose = list[Item](), random.Random(0).randrange
    for seen, item in enumerate(items):
        if seen < most:
            chosen.append(item)
        elif (place := choose(seen + 1)) < most:
            chosen[place] = item
    return chosen


def sample_texts(texts: Iterable[str], most: int) -> list[str]:
    """Up to `most` different texts that are not blank. A long one loses its end."""
    distinct = dict.fromkeys(text[:_SAMPLE_CHARACTERS] for text in as_texts(texts) if text.strip())
    return sample(distinct, most)
