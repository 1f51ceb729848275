"""Folds for cross-validation, in which no text is judged by a model that has seen a copy of it."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxparse.text.examples import text_key

# What a post or a message gains when it is passed on: "RT @name:", "Fwd:", mentions and links.
_PASSED_ON = re.compile(r"^(?:\s*(?:rt\b|(?:re|fwd?):))+|(?:\bvia )?@\w+|(?:https?://|www\.)\S+", re.I)


def copy_numbers(texts: Sequence[str]) -> Int[np.ndarray, " texts"]:
    """A number from 0 for each text, which its near copies share.

    >>> copy_numbers(["Too slow", "Great", "RT @kim: too slow!"]).tolist()
    [0, 1, 0]
    """
    numbers: dict[str, int] = {}
    # A text with no letters, such as an emoji, is a copy only of itself.
    keys = (text_key(_PASSED_ON.sub("", unicodedata.normalize("NFKC", text))) or text for text in texts)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


def stratified_folds(
    copies: Int[np.ndarray, " texts"], classes: Int[np.ndarray, " texts"], folds: int, seed: int
) -> Int[np.ndarray, " texts"]:
    """Each text's fold. Every class is dealt out evenly, and texts with one `copy_numbers` stay together."""
    firsts = np.unique(copies, return_index=True)[1]
    order = np.lexsort([np.random.RandomState(seed).permutation(len(firsts)), classes[firsts]])
    return (order.argsort() % folds)[copies]
