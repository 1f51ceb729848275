"""The words of speech: fillers, and weighted terms for comparing texts."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from jaxtyping import Float
from scipy import sparse

from jaxparse.text.language import DEFAULT_LANGUAGE

WORD = re.compile(r"\w+(?:(?:['’]|(?<=\d)[.,](?=\d))\w+)*|[%$€£&]")
_SOUND = r"uh-huh|mm+-?hm+|u+h+m*|u+m+|erm*|ah+|hm+|mm+"
_NOISE = r"\[[^][]{1,40}\]|\{\w+\}|<\w+>|\((?:laugh|inaudible|crosstalk|cough|sigh|pause|applause)\w*\)"
# A filler takes the commas around it, or "not, um, good" would be two clauses.
FILLER = re.compile(
    rf"""(?:,\ ?)? (?: (?<![\w'’-])(?:{_SOUND})(?![\w'’-]) | {_NOISE} ) ,?
    | (?:^|,\ ?|(?<=[.?!]\ )) (?:you\ know|i\ mean|like),""",
    re.IGNORECASE | re.VERBOSE,
)
# In other languages "um" and "er" are words, and only what is no word in any of them is a filler.
_ANY_SOUND = r"mm+-?hm+|m+hm+|hm+|mm+|u+h+m*|ä+h+m*|e+u+h+|e+h+m*"
FOREIGN_FILLER = re.compile(
    rf"(?:, ?)?(?:(?<![\w'’-])(?:{_ANY_SOUND})(?![\w'’-])|{_NOISE}|呃+|嗯+),?", re.IGNORECASE
)
# The first of a repeated word. "Not not" would cancel itself, but "very very" and "it it" are often meant.
STUTTER = re.compile(r"(?i)\b(i|we|a|the|and|to|not|never|\w+n['’]t),?\s+(?=\1(?![\w'’-]))")
_STEM_LETTERS = 6


def words_of(text: str) -> list[str]:
    """In lower case, without punctuation."""
    return [word.lower().replace("’", "'") for word in WORD.findall(text)]


def term_counts(texts: Sequence[str], pairs: bool) -> sparse.csr_array:
    """A row for each text, with `log(1 + count)` of each stem but stop words, and of any `pairs` of stems."""
    numbers: dict[object, int] = {}
    columns, ends = [], [0]
    for text in texts:
        words = [word.partition("'")[0] for word in words_of(FILLER.sub(" ", text))]
        stems = [word.removesuffix("s")[:_STEM_LETTERS] for word in words]
        single = [
            stem for stem, word in zip(stems, words, strict=True) if word not in DEFAULT_LANGUAGE.stop_words
        ]
        terms = [*single, *pairwise(stems if pairs else [])]
        columns += [numbers.setdefault(term, len(numbers)) for term in terms]
        ends.append(len(columns))
    counts = sparse.csr_array((np.ones(len(columns)), columns, ends), (len(texts), len(numbers) + 1))
    counts.sum_duplicates()
    return counts.log1p()


def idf(counts: sparse.csr_array) -> Float[np.ndarray, " terms"]:
    """Each term's inverse document frequency, where a row is a document."""
    return np.log((counts.shape[0] + 1) / ((counts > 0).sum(axis=0) + 0.5))


def unit_rows(vectors: sparse.sparray) -> sparse.csr_array:
    return sparse.csr_array(vectors / np.sqrt((vectors * vectors).sum(axis=1) + 1e-12)[:, None])
