"""The text of the bundled grammars other than English: what their teacher is asked, and what has labels."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from pathlib import Path
from random import Random

import numpy as np

from jaxparse.evaluate.datasets import languages
from jaxparse.evaluate.datasets.catalogue import load_splits
from jaxparse.evaluate.datasets.domains import _balanced, _examples, _rows
from jaxparse.evaluate.datasets.evidence import has_evidence, held_out_evidence, read_evidence
from jaxparse.evaluate.datasets.three_classes import unseen
from jaxparse.languages import read_table, word_list, written
from jaxparse.languages.rules import ListedSyntax
from jaxparse.learn.labels.targets import Targets, balanced
from jaxparse.learn.settings import BundledSettings
from jaxparse.learn.sources import Sources, listed_words
from jaxparse.learn.starts.names import find_names
from jaxparse.text.examples import Examples, Split, text_key
from jaxparse.text.profiles import UNSPACED, words_of

_NOTHING = Examples.of([], [])
# Lengths are in bytes of UTF-8, since a Chinese character says about as much as three letters.
_SHORTEST_CLAUSE, _LONGEST_SENTENCE, _LONGEST_REVIEW = 18, 160, 600
_SENTENCE_BREAK = re.compile(r"(?<=[.!?])\s+(?=[^\W\d]|[¿¡])|(?<=[。！？])(?![。！？”）])")
_CLAUSE_BREAK = re.compile(r"[,;:] | - |[，；]")
_UNSPACED_RUN = re.compile(f"[{UNSPACED}]+")
# The most reviews of each polarity from one file, to train on and to choose an epoch by.
_STARRED, _STARRED_DEV = 3_000, 150
_MOST_QUESTIONS = 50_000
# The sample weight of "holds an opinion" for a text from a set that has no neutral ones.
_OPINION_WEIGHT = 0.5
# The words that may be asked about; the reviews of a file in which they are counted; and the most characters
# that one of them has where words are not spaced.
_LISTED_WORDS, _COUNTED_REVIEWS, _LONGEST_WORD = 60_000, 6_000, 4


def language_sources(folder: Path, code: str, settings: BundledSettings, seed: int) -> Sources:
    """A language's reviews, evidence and public sets, as far as it has any, and its written sentences."""
    is_open = code not in languages.MEASURED_ONLY
    files = languages.reviews(folder, code) if is_open else {}
    sets = public_sets(folder, code) if is_open else {}
    own, own_dev = written_sentences(code)

    parts = [part for file in files.values() for part in (file.dev, file.test)]
    parts += [part for split in sets.values() for part in (split.dev, split.test) if part]
    tested = held_out_evidence(folder, code)
    held_out = tested | {text_key(text) for part in (own_dev, *parts) for text in part.texts}
    marked = read_evidence(folder, code) if has_evidence(folder, code) else []
    marked = [row for row in marked if text_key(row.text) not in tested]
    reviews = {name: unseen(split.train, held_out) for name, split in files.items()}
    public = [unseen(split.train, held_out) for split in sets.values()]

    random, answered = Random(seed), held_out | {text_key(row.text) for row in marked}
    asked = questions(reviews.values(), answered, Random(seed))
    asked += [text for text in _with_clauses(own.texts) if text_key(text) not in answered]
    asked = _filled_with_clauses(asked, reviews.values(), answered, Random(seed))
    dev = [_sided_sample(split.dev, _STARRED_DEV, random) for split in files.values()]
    labelled = [
        _labelled(_sided_sample(x, _STARRED, random), settings.review_weight) for x in reviews.values()
    ]
    labelled += [_labelled(examples, settings.public_weight) for examples in public]

    texts = [text for examples in (own, *public, *reviews.values()) for text in examples.texts]
    has_names = not read_table(code, "lists").get("capitalised_nouns")
    return Sources(
        code,
        marked,
        asked,
        common_words(reviews.values(), listed_words(code, _LISTED_WORDS)),
        Targets.join([Targets.of(_NOTHING), *labelled]),
        Examples.join([own_dev, *dev]),
        held_out,
        find_names(_NOTHING, texts, code) if has_names else set(),
        ListedSyntax(code),
        words_are_listed=True,
    )


def public_sets(folder: Path, code: str) -> dict[str, Split]:
    """A language's tweets if it has any, and the `data_sets` that its `lists.toml` names."""
    sets = {name: load_splits(name, folder)[0] for name in sorted(word_list(code, "data_sets"))}
    return sets | ({"tweets": tweets} if (tweets := languages.tweets(folder, code)) else {})


def written_sentences(code: str) -> tuple[Examples, Examples]:
    """A language's `sentences.txt`, divided by a hash of each text: 90% to train on, 10% for development."""
    entries = written.read(code, "sentences")
    every = Examples.of([x.text for x in entries], [(1 + np.sign(x.logit)) / 2 for x in entries])
    is_dev = np.array([zlib.crc32(text_key(text).encode()) % 10 == 0 for text in every.texts], bool)
    return every.take(np.flatnonzero(~is_dev)), every.take(np.flatnonzero(is_dev))


def questions(files: Iterable[Examples], answered: set[str], random: Random) -> list[str]:
    """Sentences and clauses of reviews, for the teacher. Any first part of the list is a fair sample.

    The files take turns, and within a file so do the negative reviews, the positive ones and the rest.

    Args:
        answered: The `text_key` of each text that must not be asked.
    """
    by_file = []
    for reviews in files:
        by_side = []
        for side in (reviews.targets == 0, reviews.targets == 1, np.isnan(reviews.targets)):
            sentences = _sentences(reviews.take(np.flatnonzero(side)).texts)
            random.shuffle(sentences)
            by_side.append(filter(None, (_short_text(x, answered, random) for x in sentences)))
        by_file.append(_in_turn(by_side))
    distinct = {text_key(text): text for text in islice(_in_turn(by_file), _MOST_QUESTIONS)}
    return [text for key, text in distinct.items() if key and key not in answered]


def common_words(files: Iterable[Examples], listed: Sequence[str]) -> list[str]:
    """The words of a list that is ordered by frequency, in turn with those of them that reviews use most."""
    counts = Counter[str]()
    for text in (text for reviews in files for text in reviews.texts[:_COUNTED_REVIEWS]):
        counts.update(words_of(text))
        for run in _UNSPACED_RUN.findall(text):
            sizes = range(2, _LONGEST_WORD + 1)
            counts.update(run[at : at + size] for size in sizes for at in range(len(run) - size + 1))
    general = [word for word in listed if word.isalpha()]
    # A character is a token, whether or not it is a word by itself.
    known = {*general, *filter(_UNSPACED_RUN.match, (word for word in counts if len(word) == 1))}
    own = [word for word, count in counts.most_common() if count > 1 and word in known]
    return list(dict.fromkeys(_in_turn([own, general])))


def _short_text(sentence: str, answered: set[str], random: Random) -> str:
    """The sentence if it is short, or else one of its clauses. Empty if none will do."""
    if text_key(sentence) in answered:
        return ""
    if len(sentence.encode()) <= _LONGEST_SENTENCE:
        return sentence
    return random.choice(_clauses(sentence) or [""])


def _filled_with_clauses(
    asked: list[str], files: Iterable[Examples], answered: set[str], random: Random
) -> list[str]:
    """Where there are too few sentences to ask about, their clauses are asked about too."""
    if len(asked) >= _MOST_QUESTIONS:
        return asked
    sentences = _sentences(text for file in files for text in file.texts)
    unanswered = [sentence for sentence in sentences if text_key(sentence) not in answered]
    clauses = {text_key(clause): clause for sentence in unanswered for clause in _clauses(sentence)}
    known = answered | set(map(text_key, asked))
    new = [clause for key, clause in clauses.items() if key not in known]
    return asked + random.sample(new, min(len(new), _MOST_QUESTIONS - len(asked)))


def _sentences(texts: Iterable[str]) -> list[str]:
    return [sentence.strip() for text in texts for sentence in _SENTENCE_BREAK.split(text)]


def _with_clauses(texts: Sequence[str]) -> list[str]:
    sentences = _sentences(texts)
    return list(dict.fromkeys([*sentences, *chain.from_iterable(map(_clauses, sentences))]))


def _clauses(sentence: str) -> list[str]:
    parts = map(str.strip, _CLAUSE_BREAK.split(sentence))
    return [part for part in parts if _SHORTEST_CLAUSE <= len(part.encode()) <= _LONGEST_SENTENCE]


def _in_turn(sources: Iterable[Iterable[str]]) -> Iterator[str]:
    return filter(None, chain.from_iterable(zip_longest(*sources)))


def _sided_sample(reviews: Examples, most: int, random: Random) -> Examples:
    """Short reviews, with as many positive as negative ones."""
    rows = [row for row in _rows(reviews) if len(row[0].encode()) <= _LONGEST_REVIEW]
    return _examples(_balanced(rows, most, 0, random))


def _labelled(examples: Examples, weight: float) -> Targets:
    """With the classes weighed equally."""
    weights = weight * balanced(examples.targets, np.ones(len(examples)), 1)
    has_neutral = (examples.targets == 0.5).any()
    return Targets.of(examples, np.outer(weights, [1, 1 if has_neutral else _OPINION_WEIGHT]))
