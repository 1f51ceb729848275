"""The utterances that matter most (Zhu and Penn 2006): a linear score, less a penalty for repeating.

`benchmarks/transcripts_fit.py summary` makes the weights, by logistic regression on extracts of meetings.
"""

import json
from collections.abc import Sequence
from importlib.resources import files
from itertools import pairwise

import numpy as np
from jaxtyping import Float
from scipy import sparse

from jaxparse.apps.transcripts.words import FILLER, STUTTER, idf, term_counts, unit_rows, words_of

# Raise this, and fit the weights again, when a feature changes.
VERSION = 1
# These two are not fitted. They are as large as they can be at little cost on development meetings.
OPINION_WEIGHT, REDUNDANCY_WEIGHT = 0.3, 1.0


def features(
    texts: Sequence[str], speakers: Sequence[str | None], cues: Sequence[str]
) -> dict[str, Float[np.ndarray, " texts"]]:
    """Each feature by name. Those that begin with `word:` say whether the text has a word of `cues`."""
    counts, size = term_counts(texts, pairs=False), len(texts)
    weights, has, words = idf(counts), counts > 0, [words_of(FILLER.sub(" ", text)) for text in texts]
    vectors, frequencies = unit_rows(counts * weights), has.sum(axis=0)
    centre, lengths, distinct = vectors.sum(axis=0), list(map(len, words)), list(map(set, words))
    opens = np.array([True, *(before != speaker for before, speaker in pairwise(speakers))])
    turns, following = opens.cumsum(), sum(sparse.eye_array(size, k=min(at, size)) for at in range(1, 11))
    return {
        "length": np.log1p(lengths),
        "terms": np.log1p(has.sum(axis=1)),
        "long words": np.log1p([sum(len(word) > 6 for word in own) for own in words]),
        "similarity to the whole": vectors @ centre / (np.linalg.norm(centre) or 1),
        "similarity to the next ten": (vectors * unit_rows(following @ vectors)).sum(axis=1),
        "rare terms that recur": np.log1p(has @ ((weights > 3) & (frequencies > 1))),
        "first uses": np.log1p(np.bincount(has.argmax(axis=0), np.log(frequencies.clip(1)), size)),
        "first third": np.arange(size) < size / 3,
        "last third": np.arange(size) > size * 2 / 3,
        "opens a turn": opens,
        "length of the turn": np.log1p(np.bincount(turns, lengths)[turns]),
        "disfluency": np.log1p([len(FILLER.findall(text)) + len(STUTTER.findall(text)) for text in texts]),
        **{f"word:{cue}": np.array([cue in own for own in distinct]) for cue in cues},
    }


def summarise(
    texts: Sequence[str], speakers: Sequence[str | None], opinions: Sequence[float], count: int
) -> list[int]:
    """The numbers of `count` of the utterances, in order, chosen by maximal marginal relevance.

    Args:
        opinions: The probability that each holds an opinion.
    """
    weights = json.loads((files(__package__) / "summary.json").read_bytes())["weights"]
    found = features(texts, speakers, [name[5:] for name in weights if name.startswith("word:")])
    scores = OPINION_WEIGHT * np.array(opinions) + sum(weights[name] * x for name, x in found.items())
    counts = term_counts(texts, pairs=False)
    vectors, overlap, chosen = unit_rows(counts * idf(counts)), np.zeros(len(texts)), []
    for _ in range(count):
        chosen.append(best := int((scores - REDUNDANCY_WEIGHT * overlap**2).argmax()))
        scores[best] = -np.inf
        overlap = np.maximum(overlap, vectors @ vectors[[best]].toarray()[0])
    return sorted(chosen)


def longest(texts: Sequence[str], count: int) -> list[int]:
    """The baseline that summaries of speech seldom beat by much (Penn and Zhu 2008)."""
    return sorted(sorted(range(len(texts)), key=lambda at: -len(words_of(texts[at])))[:count])
