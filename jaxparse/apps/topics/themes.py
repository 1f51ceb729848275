"""The bundled themes: what a sentence of feedback is about, as the manager who must act on it would file it.

Other apps may call this module.
"""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.errors import InputError
from jaxparse.store.word_vectors import bundled_vectors, unit

# The bundled file, which benchmarks/themes.py writes, and the version of its layout.
THEME_NETWORK, VERSION = "themes.npz", 1

_SUBJECTS = """waiting cancellation support staff information price billing refunds booking check-in delivery
    choice rewards safety account cleanliness noise location atmosphere room facilities comfort food drinks
    luggage connection quality durability performance usability looks size battery sound picture features bugs
    ads content teaching pay management workload career colleagues"""
# A verdict with no subject, and background or a subject that is not listed. Neither is a topic.
OVERALL, NONE = "overall", "none"
THEMES = (*_SUBJECTS.split(), OVERALL, NONE)
SUBJECT_COUNT = len(THEMES) - 2

# The network reads a text's first wordpieces.
MOST_PIECES = 64
# Texts are padded to a multiple of this length, and read so many at a time.
_LENGTH_STEP, _AT_ONCE = 4, 256

ThemeProbabilities = Float[np.ndarray, "texts themes"]


class ThemeNetwork(NamedTuple):
    """A classifier over the bundled word vectors, which it does not change.

    Each detector responds to a kind of word, and reports its strongest response in the text. These responses
    and the direction of the text's summed vectors are the features. A linear layer and a hidden one add up
    to the themes' logits.
    """

    detectors: Float[np.ndarray, "width detectors"]
    thresholds: Float[np.ndarray, " detectors"]
    direct: Float[np.ndarray, "features themes"]
    hidden: Float[np.ndarray, "features units"]
    output: Float[np.ndarray, "units themes"]
    bias: Float[np.ndarray, " themes"]


def theme_probabilities(texts: Sequence[str], network: ThemeNetwork | None = None) -> ThemeProbabilities:
    """For each English text, the probability of each of `THEMES`. One with no known word is `NONE`."""
    network, (count_pieces, vectors) = network or _bundled_network(), bundled_vectors()
    counts = count_pieces(texts, MOST_PIECES)
    pieces, places = np.unique(counts.indices, return_inverse=True)
    responses = unit(vectors[pieces]) @ network.detectors
    strongest = _maxima(responses, places, counts.indptr)
    features = np.hstack([np.maximum(strongest + network.thresholds, 0), unit(counts @ vectors)])
    logits = (
        features @ network.direct + np.maximum(features @ network.hidden, 0) @ network.output + network.bias
    )
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    odds[np.diff(counts.indptr) == 0] = np.equal(THEMES, NONE)
    return odds / odds.sum(axis=1, keepdims=True)


def likeliest_themes(probabilities: ThemeProbabilities) -> list[str | None]:
    """Each text's theme, or None if that is `OVERALL` or `NONE`."""
    return [THEMES[x] if x < SUBJECT_COUNT else None for x in probabilities.argmax(axis=1).tolist()]


def pooled_themes(
    clauses: ThemeProbabilities, lengths: Int[np.ndarray, " clauses"], counts: Int[np.ndarray, " texts"]
) -> ThemeProbabilities:
    """The themes of whole texts, as a weighted mean of their clauses'. A text with no clause is `NONE`.

    A clause counts as the square root of its length, and for up to half less if it has no subject.

    Args:
        counts: How many of the clauses, which are in order, each text has.
    """
    weights = np.sqrt(lengths, dtype=np.float32) * (1 - clauses[:, SUBJECT_COUNT:].sum(axis=1) / 2)
    sums = np.zeros((len(counts), len(THEMES)), np.float32)
    sums[counts > 0] = np.add.reduceat(weights[:, None] * clauses, (counts.cumsum() - counts)[counts > 0])
    sums[counts == 0, THEMES.index(NONE)] = 1
    return sums / sums.sum(axis=1, keepdims=True)


def _maxima(
    responses: Float[np.ndarray, "pieces detectors"],
    places: Int[np.ndarray, " tokens"],
    bounds: Int[np.ndarray, " texts+1"],
) -> Float[np.ndarray, "texts detectors"]:
    """The maximum of `responses[places]` within each text. Texts of like length are read together."""
    lengths = np.diff(bounds)
    padded_lengths = -(-lengths // _LENGTH_STEP) * _LENGTH_STEP
    maxima = np.zeros((len(lengths), responses.shape[1]), np.float32)
    for length in np.unique(padded_lengths[lengths > 0]):
        alike = np.flatnonzero(padded_lengths == length)
        for first in range(0, len(alike), _AT_ONCE):
            rows = alike[first : first + _AT_ONCE]
            # A text is padded with its last piece, which changes no maximum.
            tokens = bounds[rows] + np.minimum(np.arange(length)[:, None], lengths[rows] - 1)
            best = responses[places[tokens[0]]]
            for position in tokens[1:]:
                np.maximum(best, responses[places[position]], out=best)
            maxima[rows] = best
    return maxima


@cache
def _bundled_network() -> ThemeNetwork:
    with (files("jaxparse") / "models" / THEME_NETWORK).open("rb") as file, np.load(file) as stored:
        if stored["version"] != VERSION or tuple(stored["themes"]) != THEMES:
            raise InputError(f"{THEME_NETWORK} has the version {stored['version']}; install jaxparse again")
        return ThemeNetwork(*(stored[name].astype(np.float32) for name in ThemeNetwork._fields))
