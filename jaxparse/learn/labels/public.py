"""Text for a teacher that is tuned on the public data sets, and a language's composed text."""

import re
from itertools import islice
from random import Random

import numpy as np
from scipy.special import expit

from jaxparse.evaluate.datasets.domains import (
    NEUTRAL,
    Row,
    _balanced,
    _examples,
    _needs_its_heading,
    _rows,
    _sample,
)
from jaxparse.evaluate.datasets.three_classes import Corpora
from jaxparse.languages import read_table, written
from jaxparse.learn.labels.frames import compose, each_filler
from jaxparse.learn.labels.targets import Targets
from jaxparse.text.examples import text_key

# For each source: texts of each polarity, neutral texts, the number of times that each is read, and the
# sample weight of "holds an opinion". That is low where a sentence has only the label of its whole review.
_SOURCES = {
    "posts": (2_400, 4_000, 1, 1.0),
    "dynasent": (1_000, 1_000, 2, 1.0),
    "aspects": (1_200, 800, 1, 1.0),
    "hotels": (500, 400, 1, 1.0),
    "comments": (700, 400, 1, 1.0),
    "films": (900, 0, 1, 0.25),
    "restaurants": (1_000, 0, 1, 0.25),
    "products": (1_000, 0, 1, 0.25),
    "meals": (400, 0, 1, 1.0),
}
# SST's phrases by their number of words: how many of each polarity, and how many neutral ones.
_PHRASES = {
    range(1, 2): (1_200, 2_500),
    range(2, 5): (1_800, 2_200),
    range(5, 11): (1_500, 1_000),
    range(11, 31): (700, 300),
}
# Of each polarity, from a file of customers' reviews.
_STARRED_FOR_TEACHER = 250
_EMAILS, _COMPOSED = 1_000, 8_000
# The sentences of a source or a file that the teacher may be asked about. It takes longer over more words.
_UNLABELLED, _UNLABELLED_CUSTOMERS, _LONGEST = 11_000, 5_000, 40
_SENTENCE_BREAK = re.compile(r"(?<=[.!?])\s+(?=[^\W\d])|<br ?/>")


def teacher_targets(corpora: Corpora, seed: int) -> Targets:
    """What the teacher is tuned on: a sample of each source, with as many positive as negative texts."""
    random, parts = Random(seed), []
    for name, (polar, neutral, repeats, weight) in _SOURCES.items():
        parts.append((repeats * _balanced(training_rows(corpora, name), polar, neutral, random), weight))
    for split in corpora.customers.values():
        rows = [row for row in _rows(split.train) if 4 <= len(row[0].split()) <= 30]
        parts.append((_balanced(rows, _STARRED_FOR_TEACHER, 0, random), 0.25))
    for sizes, quotas in _PHRASES.items():
        rows = [row for row in corpora.phrases if row[0].count(" ") + 1 in sizes]
        parts.append((_balanced(rows, *quotas, random), 0.7))
    parts.append((_sample([(text, NEUTRAL) for text in corpora.emails], _EMAILS, random), 0.5))
    composed = (x for x in written.read("en", "sentences") if text_key(x.text) not in corpora.held_out)
    parts.append(([(x.text, (1 + float(np.sign(x.logit))) / 2) for x in composed], 1))
    return Targets.join(Targets.of(_examples(rows), (1, weight)) for rows, weight in parts)


def unlabelled_sentences(corpora: Corpora, seed: int) -> list[str]:
    """A sample of the sentences of every source and every file of customers' text."""
    random, chosen = Random(seed), []
    sources = [(texts, _UNLABELLED) for texts in corpora.texts.values()]
    for texts, most in sources + [(x.train.texts, _UNLABELLED_CUSTOMERS) for x in corpora.customers.values()]:
        parts = (part for text in texts for part in _SENTENCE_BREAK.split(text))
        own = [x for x in parts if 2 <= len(x.split()) <= _LONGEST and text_key(x) not in corpora.held_out]
        chosen += random.sample(own, min(most, len(own)))
    return chosen


def composed_targets(code: str, held_out: set[str], weight: float, seed: int) -> Targets:
    """A language's written text, and its frames with its written fillers."""
    fillers, slots = written.read(code, "words"), dict[str, list[str]]()
    for entry in fillers:
        slots.setdefault(entry.section, []).append(entry.text)
    slots["subject"] = list(map(read_table(code, "frames")["topic"].format, slots["topic"]))
    logits = dict.fromkeys(slots["subject"], 0.0) | {x.text: x.logit for x in fillers}
    rows = dict(islice(compose(slots, logits, 1.0, seed, code), _COMPOSED))
    rows |= each_filler(fillers, slots["subject"], seed, code)
    rows |= {x.text: x.logit for name in ("phrases", "sentences") for x in written.read(code, name)}
    kept = [(text, float(expit(logit))) for text, logit in rows.items() if text_key(text) not in held_out]
    return Targets.of(_examples(kept), weight)


def training_rows(corpora: Corpora, name: str) -> list[Row]:
    rows = _rows(corpora.sources[name].train)
    return [row for row in rows if name != "products" or not _needs_its_heading(row[0])]
