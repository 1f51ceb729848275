"""The labelled texts that the bundled model's teacher is tuned on: a balanced sample of each source."""

from random import Random

import numpy as np
from jaxtyping import Float

from jaxparse.datasets.domains import NEUTRAL, Row, _balanced, _examples, _needs_its_heading, _rows, _sample
from jaxparse.datasets.three_classes import Corpora
from jaxparse.files.examples import Examples, text_key
from jaxparse.tasks.sentiment.english import written

# For each source: how many texts of each polarity, how many neutral ones, and how often each is read.
_QUOTAS = {
    "posts": (2_400, 4_000, 1),
    "dynasent": (1_000, 1_000, 2),
    "aspects": (1_200, 800, 1),
    "hotels": (500, 400, 1),
    "comments": (700, 400, 1),
    "films": (900, 0, 1),
    "restaurants": (1_000, 0, 1),
    "products": (1_000, 0, 1),
    "meals": (400, 0, 1),
}
# Their sentences carry the label of a whole review, so some that state only a fact are labelled polar.
WEAKLY_LABELLED = frozenset(("films", "restaurants", "products"))
# SST's phrases by their number of words: how many of each polarity, and how many neutral ones.
_PHRASE_QUOTAS = {
    range(1, 2): (1_200, 2_500),
    range(2, 5): (1_800, 2_200),
    range(5, 11): (1_500, 1_000),
    range(11, 31): (700, 300),
}
_EMAILS, _STARRED = 1_000, 250


def teacher_examples(corpora: Corpora, seed: int) -> tuple[Examples, Float[np.ndarray, " texts"]]:
    """The examples, and for each the sample weight of its label "holds an opinion" or "holds none"."""
    random = Random(seed)
    parts: list[tuple[list[Row], float]] = []
    for name, (polar, neutral, repeats) in _QUOTAS.items():
        rows = _rows(corpora.sources[name].train)
        rows = [row for row in rows if name != "products" or not _needs_its_heading(row[0])]
        weight = 0.25 if name in WEAKLY_LABELLED else 1
        parts.append((repeats * _balanced(rows, polar, neutral, random), weight))
    for split in corpora.customers.values():
        rows = [row for row in _rows(split.train) if 4 <= len(row[0].split()) <= 30]
        parts.append((_balanced(rows, _STARRED, 0, random), 0.25))
    for sizes, quotas in _PHRASE_QUOTAS.items():
        rows = [row for row in corpora.phrases if row[0].count(" ") + 1 in sizes]
        parts.append((_balanced(rows, *quotas, random), 0.7))
    parts.append((_sample([(text, NEUTRAL) for text in corpora.emails], _EMAILS, random), 0.5))
    parts.append((written_rows(corpora.held_out), 1))
    weights = np.concatenate([np.full(len(rows), weight, np.float32) for rows, weight in parts])
    return _examples([row for rows, _ in parts for row in rows]), weights


def written_rows(held_out: set[str]) -> list[Row]:
    """The composed sentences, without those that a held-out set happens to have."""
    entries = (x for x in written.read("sentences") if text_key(x.text) not in held_out)
    return [(x.text, (1 + float(np.sign(x.logit))) / 2) for x in entries]
