"""Where sentences end in text with no punctuation: logistic regression on the words around each gap.

`benchmarks/transcripts_fit.py clauses` makes the weights.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.transcripts.words import words_of

# Raise this, and fit the weights again, when `gap_features` changes.
VERSION = 1
FEATURE_BITS = 18
# The weights are stored in 8 bits, as multiples of this.
WEIGHT_STEP = 1 / 32
# The log-odds above which a gap is a boundary. Chosen on development reviews.
THRESHOLD = -0.5
# Runs of words, as (first, count), where word 0 is the one after the gap. The empty run is the bias.
_RUNS = ((0, 0), *((first, 1) for first in range(-3, 3)), (-2, 2), (-1, 2), (0, 2), (0, 3), (-1, 3))


def gap_features(words: Sequence[str]) -> Int[np.ndarray, "words runs"]:
    """The hashed features of the gap before each word."""
    codes = np.pad(np.array([zlib.crc32(word.encode()) for word in words], np.uint64), 3)
    hashes = np.tile(np.arange(1, len(_RUNS) + 1, dtype=np.uint64), (len(words), 1))
    for column, (first, count) in enumerate(_RUNS):
        for at in range(3 + first, 3 + first + count):
            own = hashes[:, column]
            own[:] = (own << 32 ^ own ^ codes[at : at + len(words)]) * 0x9E3779B97F4A7C15
    return (hashes >> 64 - FEATURE_BITS).astype(np.int32)


def _logits(words: Sequence[str]) -> Float[np.ndarray, " words"]:
    """The log-odds that each word begins a sentence. `words` are as `words_of` gives them."""
    return _weights()[gap_features(words)].sum(axis=1) * WEIGHT_STEP


def is_boundary(before: str, after: str) -> bool:
    """Whether a sentence seems to end between two texts."""
    first, second = words_of(before)[-3:], words_of(after)[:3]
    return bool(first and second and _logits(first + second)[len(first)] > THRESHOLD)


def boundaries(words: Sequence[str]) -> list[int]:
    """The words that begin a clause, other than the first. A clause has two words or more."""
    logits, found = _logits(words), set[int]()
    for at in np.argsort(-logits, kind="stable")[: (logits > THRESHOLD).sum()].tolist():
        if 1 < at < len(words) - 1 and not found & {at - 1, at + 1}:
            found.add(at)
    return sorted(found)


@cache
def _weights() -> Int[np.ndarray, " features"]:
    with (files(__package__) / "clauses.npz").open("rb") as file:
        return np.load(file)["weights"]
