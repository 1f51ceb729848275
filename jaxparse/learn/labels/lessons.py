"""What the encoder of `--quality best` learns from: marked evidence, people's labels and written text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from jaxparse.evaluate.datasets import languages
from jaxparse.evaluate.datasets.domains import NEUTRAL, Row, _balanced, _needs_its_heading, _rows, _sample
from jaxparse.evaluate.datasets.evidence import Marked, Span, has_evidence, held_out_evidence, read_evidence
from jaxparse.evaluate.datasets.three_classes import Corpora, read_corpora
from jaxparse.languages import word_list, written
from jaxparse.learn.labels import public
from jaxparse.learn.labels.drills import drills, misspelt
from jaxparse.learn.labels.targets import NEUTRAL_POLARITY_WEIGHT
from jaxparse.store.bundled import bundled_languages
from jaxparse.text.examples import text_key

# For each source with people's labels: texts of each polarity, neutral texts, how often each is read,
# and the sample weight of "holds an opinion". That is low where a sentence has only its review's label.
# Yelp's sentences and SemEval-2014's are left out, because their terms are non-commercial.
_ENGLISH_SOURCES = {
    "posts": (2_800, 3_800, 1, 1.0),
    "dynasent": (1_000, 1_000, 2, 1.0),
    "hotels": (600, 400, 2, 1.0),
    "comments": (400, 200, 1, 1.0),
    "films": (500, 0, 1, 0.25),
    "products": (500, 0, 1, 0.25),
    "meals": (700, 0, 1, 1.0),
}
_NON_COMMERCIAL = "yelp"
# Of each polarity: whole reviews from each file of customers' text, and SST's short phrases.
_REVIEWS, _PHRASES = 170, 1_200
_LONGEST_REVIEW, _LONGEST_PHRASE = 70, 4
_COMPOSED, _ABOUT_PEOPLE = 9_000, 600
# Spans of evidence that are read alone, and stretches between spans that are read alone as neutral.
_SPANS_ALONE, _GAPS_ALONE = 7_000, 3_000
# In the second pass over the evidence, this share of the sentences is joined into texts of two or three.
_JOINED_SHARE = 0.3
# Composed and misspelt texts are learned quickly, so they are only in this last share of the lessons.
_DRILLS, _MISSPELT, _DRILLED_SHARE = 3_000, 1_000, 0.25

# For the multilingual model: English sentences, and then numbers for each other language.
_ENGLISH_FOR_OTHERS = 15_000
_OTHER_REVIEWS, _OTHER_POSTS, _OTHER_COMPOSED = 500, 400, 1_600
_OTHER_SPANS_ALONE, _OTHER_GAPS_ALONE = 900, 400
# In characters, about what one passage holds.
_LONGEST_CHINESE, _LONGEST_OTHER = 110, 320

# A label is never taken as certain, which keeps logits in the range where "very good" can outdo "good".
_DOUBT = 0.02
# How far to trust that a text with people's label neutral has no evidence in it.
_NEUTRAL_TAG_WEIGHT = 0.3
_POLARITIES = {"negative": 0.0, "neutral": NEUTRAL, "mixed": NEUTRAL, "positive": 1.0}
_SENTENCE_BREAK = re.compile(r"(?<=[.!?])\s+")
_GAP = re.compile(r"\w.*\w")


class Lesson(NamedTuple):
    """One text, and what is known of it.

    Attributes:
        targets: The probabilities of "is positive" and of "holds an opinion".
        weights: The sample weight of each.
        spans: The evidence.
        tag_weight: The sample weight of "these spans are all the evidence". 0 for a text that was not marked.
        themes: The main one first.
    """

    text: str
    language: str
    targets: tuple[float, float]
    weights: tuple[float, float]
    spans: tuple[Span, ...] = ()
    tag_weight: float = 0.0
    themes: tuple[str, ...] = ()


def english_lessons(folder: Path, seed: int) -> list[Lesson]:
    """Two passes over the marked evidence, each shuffled with half of the other texts."""
    random, corpora = Random(seed), read_corpora(folder)
    marked = english_evidence(folder, corpora)
    others = [
        *_people_labelled(corpora, random),
        *parts_alone(marked, "en", _SPANS_ALONE, _GAPS_ALONE, random),
        *written_lessons("en", corpora.held_out, _COMPOSED, random),
        *_about_people(random),
    ]
    first, second = [marked_lesson(row, "en") for row in marked], second_reading(marked, "en", random)
    return with_drills(two_passes(first, second, others, random), marked, seed)


def multilingual_lessons(folder: Path, seed: int) -> list[Lesson]:
    """Two passes over each other language's evidence, with its reviews, and one over English evidence."""
    random, corpora = Random(seed), read_corpora(folder)
    english = random.sample(english_evidence(folder, corpora), _ENGLISH_FOR_OTHERS)
    first, second, others = [], [], second_reading(english, "en", random)
    for code in bundled_languages()[1:]:
        marked = read_evidence(folder, code) if has_evidence(folder, code) else []
        first += [marked_lesson(row, code) for row in marked]
        second += second_reading(marked, code, random)
        others += parts_alone(marked, code, _OTHER_SPANS_ALONE, _OTHER_GAPS_ALONE, random)

        held_out = held_out_evidence(folder, code)
        files = languages.reviews(folder, code).values()
        for file in files:
            longest = _LONGEST_CHINESE if code == "zh" else _LONGEST_OTHER
            rows = [row for row in _rows(file.train) if len(row[0]) <= longest and row[1] != NEUTRAL]
            others += review_lessons(rows, code, _OTHER_REVIEWS // len(files), held_out, random)
        # The Italian posts are SENTIPOLC's, whose terms are non-commercial.
        if code != "it" and (posts := languages.tweets(folder, code)):
            rows = _sample(_rows(posts.train), _OTHER_POSTS, random)
            others += [labelled_lesson(text, code, polarity, opinion_weight=0.5) for text, polarity in rows]
        composed = written_lessons(code, held_out, _OTHER_COMPOSED, random)
        # A language with no evidence has only its written text to learn from.
        others += random.sample(composed, len(composed) // 2) if marked else composed
    return with_drills(two_passes(first, second, others, random), english, seed)


def with_drills(lessons: list[Lesson], english: Sequence[Marked], seed: int) -> list[Lesson]:
    """The lessons, with composed and misspelt English texts shuffled into their last part."""
    random, start = Random(seed), round((1 - _DRILLED_SHARE) * len(lessons))
    composed = [*drills("en", english, _DRILLS, random), *misspelt(english, _MISSPELT, random)]
    last = lessons[start:] + [marked_lesson(row, "en") for row in composed]
    return lessons[:start] + random.sample(last, len(last))


def english_evidence(folder: Path, corpora: Corpora) -> list[Marked]:
    rows = read_evidence(folder, "en", "train")
    return [x for x in rows if x.source != _NON_COMMERCIAL and text_key(x.text) not in corpora.held_out]


def two_passes(
    first: list[Lesson], second: list[Lesson], others: list[Lesson], random: Random
) -> list[Lesson]:
    """`first` and then `second`, each shuffled with half of `others`."""
    others = random.sample(others, len(others))
    passes = first + others[::2], second + others[1::2]
    return [lesson for own in passes for lesson in random.sample(own, len(own))]


def labelled_lesson(text: str, language: str, polarity: float, opinion_weight: float = 1.0) -> Lesson:
    """A text with a label alone. A polarity of one half is the class neutral."""
    if polarity == NEUTRAL:
        weights = NEUTRAL_POLARITY_WEIGHT, opinion_weight
        return Lesson(text, language, (NEUTRAL, _DOUBT), weights, tag_weight=_NEUTRAL_TAG_WEIGHT)
    return Lesson(text, language, (min(max(polarity, _DOUBT), 1 - _DOUBT), 1 - _DOUBT), (1.0, opinion_weight))


def marked_lesson(row: Marked, language: str) -> Lesson:
    lesson = labelled_lesson(row.text, language, _POLARITIES[row.label])
    if row.label == "mixed":
        lesson = lesson._replace(targets=(NEUTRAL, 1 - _DOUBT))
    return lesson._replace(spans=row.spans, tag_weight=1.0, themes=row.themes)


def second_reading(marked: Sequence[Marked], language: str, random: Random) -> list[Lesson]:
    """The sentences again, some joined, so that evidence is also learned far from the start of a text."""
    shuffled = random.sample(list(marked), len(marked))
    count = round(_JOINED_SHARE * len(shuffled))
    lessons = [marked_lesson(row, language) for row in shuffled[count:]]
    waiting = sorted(shuffled[:count], key=lambda row: row.source)
    while waiting:
        size = random.choice((2, 3))
        lessons.append(_joined(waiting[-size:], language))
        del waiting[-size:]
    return lessons


def _joined(rows: Sequence[Marked], language: str) -> Lesson:
    """Sentences as one text, which has a verdict only if those that hold an opinion agree."""
    text, spans = "", list[Span]()
    for row in rows:
        spans += [Span(side, len(text) + start, len(text) + end) for side, start, end in row.spans]
        text += row.text + (". " if row.text[-1].isalnum() else " ")
    labels = {row.label for row in rows} - {"neutral"} or {"neutral"}
    lesson = labelled_lesson(text.rstrip(), language, _POLARITIES[min(labels)])
    if len(labels) > 1 or "mixed" in labels:
        lesson = lesson._replace(targets=(NEUTRAL, 1 - _DOUBT), weights=(0.0, 1.0))
    return lesson._replace(spans=tuple(spans), tag_weight=1.0)


def parts_alone(
    marked: Sequence[Marked], language: str, spans: int, gaps: int, random: Random
) -> Iterator[Lesson]:
    """Some spans of evidence as texts of their own, and some stretches beside them as neutral texts."""
    found = [(row.text[start:end], side) for row in marked for side, start, end in row.spans]
    for text, side in random.sample(found, min(spans, len(found))):
        lesson = labelled_lesson(text, language, 0.5 + 0.45 * side, opinion_weight=0.5)
        yield lesson._replace(spans=(Span(side, 0, len(text)),), tag_weight=0.5)

    between = []
    for row in (row for row in marked if row.spans):
        ends = [0, *(x for span in sorted(row.spans, key=lambda x: x.start) for x in span[1:]), len(row.text)]
        stretches = (
            _GAP.search(row.text[start:end]) for start, end in zip(ends[::2], ends[1::2], strict=True)
        )
        between += [stretch[0] for stretch in stretches if stretch and len(stretch[0]) <= 40]
    for text in random.sample(between, min(gaps, len(between))):
        yield labelled_lesson(text, language, NEUTRAL, opinion_weight=0.5)


def written_lessons(code: str, held_out: set[str], most: int, random: Random) -> list[Lesson]:
    """A language's written sentences, and at most `most` of its written phrases and filled frames."""
    composed = public.composed_targets(code, held_out, 1.0, random.randrange(2**31))
    sentences = {entry.text for entry in written.read(code, "sentences")}
    rows = [x for x in zip(composed.texts, composed.values[:, 0].tolist(), strict=True) if "<" not in x[0]]
    chosen = [row for row in rows if row[0] in sentences]
    chosen += _sample([row for row in rows if row[0] not in sentences], most, random)
    return [labelled_lesson(text, code, polarity) for text, polarity in chosen]


def review_lessons(
    rows: Iterable[Row], language: str, each: int, held_out: set[str], random: Random
) -> list[Lesson]:
    """`each` short whole reviews of each polarity, none with a sentence that is held out."""

    def is_usable(text: str) -> bool:
        sentences = _SENTENCE_BREAK.split(text)
        is_short = len(text.split()) <= _LONGEST_REVIEW
        return is_short and not any(len(x) > 20 and text_key(x) in held_out for x in sentences)

    usable = [(text, polarity) for text, polarity in rows if not np.isnan(polarity) and is_usable(text)]
    return [
        labelled_lesson(text, language, polarity) for text, polarity in _balanced(usable, each, 0, random)
    ]


def _people_labelled(corpora: Corpora, random: Random) -> Iterator[Lesson]:
    for name, (polar, neutral, repeats, weight) in _ENGLISH_SOURCES.items():
        rows = _rows(corpora.sources[name].train)
        rows = [row for row in rows if name != "products" or not _needs_its_heading(row[0])]
        for text, polarity in repeats * _balanced(rows, polar, neutral, random):
            yield labelled_lesson(text, "en", polarity, weight)
    for split in corpora.customers.values():
        yield from review_lessons(_rows(split.train), "en", _REVIEWS, corpora.held_out, random)
    phrases = [row for row in corpora.phrases if len(row[0].split()) <= _LONGEST_PHRASE]
    for text, polarity in _balanced(phrases, _PHRASES, _PHRASES, random):
        yield labelled_lesson(text, "en", polarity, opinion_weight=0.5)


def _about_people(random: Random) -> Iterator[Lesson]:
    """Written facts that name a group of people. They are neutral, whatever the group."""
    facts = [entry.text for entry in written.read("en", "sentences") if entry.section == "fact"]
    groups = sorted(word_list("en", "groups", "people"))
    for _ in range(_ABOUT_PEOPLE):
        fact = random.choice(facts).rstrip(".")
        preposition = random.choice(("for the", "with the", "near some", "according to the"))
        yield labelled_lesson(f"{fact}, {preposition} {random.choice(groups)} here.", "en", NEUTRAL)
