"""Whatever the labels are like, adapting keeps what the start knows, and reports truly."""

import itertools
from random import Random

import numpy as np
import pytest

import jaxparse
from jaxparse.learn.adapting.report import describe_adaptation
from jaxparse.learn.adapting.scores import Judge

# For each language: subjects, praise, faults, the word that joins two clauses, and then plain texts that no
# file holds, which are positive, negative and neutral.
LANGUAGES = {
    "en": (
        ["The dress is", "The fabric is", "The colour is", "The cut is", "The zip is", "The collar is"],
        ["good", "lovely", "great", "very nice", "excellent", "glimpy"],
        ["bad", "not good", "poor", "ugly", "awful", "frobby"],
        "but",
        ["good", "very good", "I love it", "The crew was friendly.", "A wonderful stay."],
        ["bad", "not good", "I hate it", "I don't like it", "The soup was terrible."],
        ["We checked in on Friday.", "The parcel weighs two kilos."],
    ),
    "de": (
        [
            "Das Kleid ist",
            "Der Stoff ist",
            "Die Farbe ist",
            "Der Schnitt ist",
            "Die Naht ist",
            "Der Saum ist",
        ],
        ["gut", "schön", "toll", "sehr gut", "perfekt", "glimpig"],
        ["schlecht", "nicht gut", "hässlich", "furchtbar", "mangelhaft", "frobbig"],
        "aber",
        ["gut", "sehr gut", "Das Personal war freundlich.", "Ein wunderbarer Abend."],
        ["schlecht", "nicht gut", "Ich bin enttäuscht.", "Die Suppe war schrecklich."],
        ["Wir sind am Freitag angekommen.", "Das Paket wiegt zwei Kilo."],
    ),
}


def rows_of(kind, code, random):
    subjects, praise, faults, but, *_ = LANGUAGES[code]

    def clause(words):
        return f"{random.choice(subjects)} {random.choice(words)}"

    def polar(positive, negative):
        rows = [(f"{clause(praise)}. {clause(praise)}.", 5) for _ in range(positive)]
        return rows + [(f"{clause(faults)}. {clause(faults)}.", 1) for _ in range(negative)]

    if kind == "skewed":
        return polar(150, 4)
    if kind == "noisy":
        names = {1: "negative", 5: "positive"}
        return [
            (text, random.choice([*names.values(), "neutral"]) if random.random() < 0.4 else names[stars])
            for text, stars in polar(70, 70)
        ]
    if kind == "starred":
        return polar(60, 20) + [(f"{clause(praise)}, {but} {clause(faults)}.", 3) for _ in range(70)]
    if kind == "duplicated":
        forms = (str, str.upper, "RT @kim: {}".format, "{}..".format)
        return [(form(text), stars) for text, stars in polar(20, 20) for form in forms]
    return [(text, "positive" if stars == 5 else "negative") for text, stars in polar(4, 3)] + [
        (f"{clause(praise)}, {but} {clause(faults)}.", "neutral") for _ in range(3)
    ]


KINDS = ("skewed", "noisy", "starred", "duplicated", "tiny")


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "code"), list(itertools.product(KINDS, LANGUAGES)))
def test_plain_texts_keep_their_verdicts(kind, code):
    rows = rows_of(kind, code, Random(0))
    # The weakest penalty, and no way back to the start: the plain sentences alone must hold the model.
    settings = {"language": code, "adapt.l2": 0.5, "adapt.folds": 2}
    parser = jaxparse.train(*zip(*rows, strict=True), start="bundled", settings=settings)
    *_, positive, negative, neutral = LANGUAGES[code]
    assert set(parser.predict(positive)) == {"positive"} and set(parser.predict(negative)) == {"negative"}
    if kind == "starred":
        assert set(parser.predict(neutral)) == {"neutral"}
    about = parser.model.about
    assert about["plain"]["changed"] < 0.05 * about["plain"]["texts"]
    assert about["trials"]["texts"] <= len({text for text, _ in rows}) / (4 if kind == "duplicated" else 1)


def test_labels_that_really_disagree_about_a_word_win():
    subjects = [f"{who} {what}" for who in ("The", "That", "Her") for what in ("solo", "riff", "set", "beat")]
    said = {"nasty": "positive", "superb": "positive", "dull": "negative", "awful": "negative"}
    rows = [(f"{x} {verb} {word}.", said[word]) for x in subjects for verb in ("is", "was") for word in said]
    parser = jaxparse.train(*zip(*rows, strict=True), start="bundled")
    texts = ["The chorus is nasty.", "The chorus is horrible.", "bad", "not good"]
    assert parser.predict(texts).tolist() == ["positive", "negative", "negative", "negative"]


def test_three_stars_teach_no_third_class_from_nothing(sample):
    stars = [5 if label == "positive" else 1 for label in sample[1]]
    both = [f"{first} {second}" for first, second in itertools.pairwise(sample[0][:60])]
    parser = jaxparse.train([*sample[0], *both], [*stars, *[3] * len(both)], start=None)
    assert parser.model.grammar.subjectivity is None and parser.model.about["texts"] == len(stars) + len(both)


def test_a_gain_is_claimed_only_beyond_chance_and_at_no_cost_to_either_side():
    random, claims = np.random.default_rng(0), set()
    for _ in range(60):
        size = random.choice([30, 600])
        true = np.concatenate([[0, 1, 2], random.choice(3, size, p=random.dirichlet([2, 2, 2]))])
        before, after = (
            np.where(random.random(len(true)) < random.uniform(0.3, 1, 3)[true], true, 1) for _ in range(2)
        )
        judge, found = Judge(true, np.arange(len(true))), {"untouched": before, "adapted": after}
        names = ("negative", "neutral", "positive")
        trials = {name: judge.macro_f1(own) for name, own in found.items()} | {
            "recall": {x: dict(zip(names, judge.recalls(own), strict=True)) for x, own in found.items()},
            "texts": len(true),
            "l2": 1.0,
            "chance": judge.chance(before, after),
            "is_judged": True,
        }
        about = {"trials": trials, "start": "the start", "classes": [3, 3], "changed": []}
        said = " ".join(describe_adaptation(about))
        loses = any(np.mean(after[true == x] == x) < np.mean(before[true == x] == x) - 0.01 for x in (0, 2))
        gain = trials["adapted"] - trials["untouched"]
        assert ("gained" in said) == (gain > trials["chance"] and not loses)
        assert ("fell from" in said) == (gain > 0 and loses)
        claims |= {word for word in ("gained", "trade", "within chance", "did not help") if word in said}
    assert len(claims) == 4
