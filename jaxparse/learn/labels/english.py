"""The text of the bundled English model: what its teacher is asked, and what has labels of its own."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from random import Random

from jaxparse.evaluate.datasets.domains import _balanced, _examples, _rows, _sample
from jaxparse.evaluate.datasets.evidence import Marked
from jaxparse.evaluate.datasets.three_classes import MEASURED, Corpora
from jaxparse.learn.labels.public import training_rows
from jaxparse.learn.labels.targets import Targets
from jaxparse.text.examples import Examples, text_key

# Each source's share of the teacher's questions. A file of customers' text has 1 unless it is named here.
_SHARES = {
    "posts": 9.0,
    "dynasent": 3.0,
    "hotels": 2.0,
    "meals": 4.0,
    "comments": 1.5,
    "films": 1.5,
    "products": 1.5,
    "web": 2.0,
    "apps": 0.5,
    "airline-ba": 2.0,
    "apps-android": 3.0,
    "apps-uber": 2.0,
    "complaints-finance": 1.5,
    "hotels-boston": 2.0,
    "support-tweets-complaints": 2.0,
    "support-tweets-ibm": 2.0,
    "trustpilot-travel": 2.0,
}
# For each source with labels of its own: how many texts of each polarity, or 0 for all its texts, and the two
# sample weights. That of "holds an opinion" is low where a sentence has only the label of its whole review.
_LABELLED = {
    "posts": (0, (1.0, 1.2)),
    "dynasent": (0, (1.5, 2.0)),
    "hotels": (0, (1.5, 1.5)),
    "comments": (0, (0.3, 0.2)),
    "films": (5_000, (0.3, 0.0)),
    "products": (5_000, (0.8, 0.1)),
    "meals": (2_000, (1.0, 1.0)),
}
# Of each polarity, from a file of customers' reviews, and the most words that one may have.
_STARRED, _STARRED_WEIGHTS, _LONGEST_REVIEW = 1_000, (1.0, 0.5), 120
_TREEBANK_PHRASES, _TREEBANK_WEIGHTS = 30_000, (0.6, 0.0)
_SENTENCE_BREAK = re.compile(r"(?<=[.!?])\s+(?=[^\W\d])|<br ?/>")
_CLAUSE_BREAK = re.compile(r"[,;:] | - ")
_WORD = re.compile(r"(?<![\w@#'/])[a-z]+(?![\w/])")
# In words. The teacher gives one verdict for each text, so short texts teach the most for its time.
_SHORTEST, _LONGEST_SENTENCE, _LONGEST_CLAUSE = 2, 24, 30
_FEWEST_USES = 3


class HeldOut:
    """Tells whether a text gives away one that is held out.

    Held-out sentences were cut from reviews that are trained on, and some reviews are small edits of others.

    Args:
        keys: The `text_key` of each held-out text.
    """

    # In letters: how much of its beginning or its end a text may not share, and a sentence that is too short
    # to belong to any one review.
    _SHARED, _STOCK = 32, 20

    def __init__(self, keys: set[str]) -> None:
        self._keys = keys
        self._ends = {end for key in keys for end in self._ends_of(key)}

    def __contains__(self, text: str) -> bool:
        key = text_key(text)
        return key in self._keys or not self._ends.isdisjoint(self._ends_of(key))

    def is_inside(self, review: str) -> bool:
        """Whether the review, or one of its sentences, is held out."""
        sentences = (x for x in _SENTENCE_BREAK.split(review) if len(x) >= self._STOCK)
        return any(text in self for text in (review, *sentences))

    def _ends_of(self, key: str) -> tuple[str, ...]:
        return (key[: self._SHARED], key[-self._SHARED :]) if len(key) >= self._SHARED else ()


def questions(corpora: Corpora, marked: Sequence[Marked], seed: int) -> list[str]:
    """Sentences and clauses for the teacher. Any first part of the list is a fair sample of the whole.

    Args:
        marked: Sentences that need no teacher.
    """
    held_out, asked = HeldOut(corpora.held_out), {text_key(row.text) for row in marked}
    placed = []
    for name, texts in open_texts(corpora).items():
        sentences = [x.strip() for text in texts for x in _SENTENCE_BREAK.split(text)]
        Random(f"{seed} {name}").shuffle(sentences)
        unseen = (x for x in sentences if text_key(x) not in asked and x not in held_out)
        for rank, text in enumerate(_short_texts(unseen)):
            if (key := text_key(text)) not in asked and key not in corpora.held_out:
                asked.add(key)
                placed.append((rank / _SHARES.get(name, 1.0), text))
    return [text for _, text in sorted(placed)]


def common_words(corpora: Corpora, listed: Sequence[str]) -> list[str]:
    """The commonest words of the texts, in turn with those of a list that is ordered by frequency."""
    texts = chain.from_iterable(open_texts(corpora).values())
    counts = Counter(chain.from_iterable(_WORD.findall(text.lower()) for text in texts))
    own = [word for word, count in counts.most_common() if count >= _FEWEST_USES]
    in_turn = chain.from_iterable(zip_longest(own, filter(_WORD.fullmatch, listed)))
    return list(dict.fromkeys(filter(None, in_turn)))


def labelled_targets(corpora: Corpora, seed: int) -> Targets:
    """The sources' own labels, the stars of customers' whole reviews, and SST's graded phrases."""
    random, held_out, parts = Random(seed), HeldOut(corpora.held_out), []
    for name, (most, weights) in _LABELLED.items():
        rows = training_rows(corpora, name)
        parts.append((_balanced(rows, most, 0, random) if most else rows, weights))
    for split in corpora.customers.values():
        rows = [row for row in _rows(split.train) if len(row[0].split()) <= _LONGEST_REVIEW]
        parts.append((_balanced(rows, _STARRED, 0, random), _STARRED_WEIGHTS))
    unseen = [([row for row in rows if not held_out.is_inside(row[0])], weights) for rows, weights in parts]
    unseen.append((_sample(corpora.phrases, _TREEBANK_PHRASES, random), _TREEBANK_WEIGHTS))
    return Targets.join(Targets.of(_examples(rows), weights) for rows, weights in unseen)


def open_evidence(corpora: Corpora, marked: Sequence[Marked]) -> list[Marked]:
    """The marked sentences that are not held out, nor from Yelp, whose terms are non-commercial."""
    held_out = HeldOut(corpora.held_out)
    return [row for row in marked if row.source != "yelp" and row.text not in held_out]


def development_texts(corpora: Corpora) -> Examples:
    return Examples.join(dev for name in MEASURED if (dev := corpora.sources[name].dev) is not None)


def open_texts(corpora: Corpora) -> dict[str, list[str]]:
    """The training texts of each source and each file, but for Yelp's and SemEval-2014's."""
    sources = {name: texts for name, texts in corpora.texts.items() if name in _SHARES}
    return sources | {name: split.train.texts for name, split in corpora.customers.items()}


def _short_texts(sentences: Iterable[str]) -> Iterator[str]:
    """Each short sentence, and the clauses of each long one."""
    for sentence in sentences:
        is_short = len(sentence.split()) <= _LONGEST_SENTENCE
        for text in [sentence] if is_short else _CLAUSE_BREAK.split(sentence):
            if (_SHORTEST if is_short else 2 * _SHORTEST) <= len(text.split()) <= _LONGEST_CLAUSE:
                yield text
