"""The bundled model's recipe, on a few sentences and with a teacher that knows a few words."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from tiny_encoder import BLAME, NOUNS, PRAISE

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.evidence import Marked, Span
from jaxparse.evaluate.datasets.sst import parse_tree
from jaxparse.evaluate.datasets.three_classes import SOURCES, Corpora
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.rules import Pattern
from jaxparse.languages import read_language, written
from jaxparse.languages.operators import read_families, tokens_of
from jaxparse.learn import bundled
from jaxparse.learn.labels import public
from jaxparse.learn.labels.english import HeldOut
from jaxparse.learn.labels.teaching import Teacher
from jaxparse.learn.settings import BundledSettings
from jaxparse.learn.sources import english_sources
from jaxparse.learn.starts.given.treebank import Syntax
from jaxparse.parser import Parser
from jaxparse.text.examples import Split, text_key

SETTINGS = BundledSettings(questions=500, rounds=2, min_count=1)
TREES = [
    parse_tree(
        f"(2 (2 (2 the) (2 {noun})) (2 (2 (2 (2 is) (2 not)) (2 (2 very) (2 {word}))) (2 (2 at) (2 night))))"
    )
    for noun in NOUNS
    for word in PRAISE + BLAME
]
pytestmark = pytest.mark.slow
TAGS = {"the": "DET", "is": "AUX", "at": "ADP", "very": "ADV"} | dict.fromkeys(NOUNS, "NOUN")
TAGS |= dict.fromkeys(PRAISE + BLAME, "ADJ")


DECODING = Decoding(slot_threshold=0.5)
# Only the marks say which of a sentence's two new words holds its opinion.
MARKED = [
    Marked(f"{noun}: {words}", "negative", (Span(-1, len(noun) + 2, len(noun) + 8),), (), "inns", "random")
    for noun in NOUNS
    for words in ("frumpy , zonal", "frumpy ; zonal", "frumpy and zonal", "frumpy (zonal)")
]


def label(texts):
    words = [list(re.finditer(r"\w+", text)) for text in texts]
    sides = [np.array([[x[0] in BLAME, x[0] in PRAISE] for x in own], float).reshape(-1, 2) for own in words]
    scores = np.array([[10 * own[:, 0].sum(), 1, 10 * own[:, 1].sum()] for own in sides]) + 0.05
    return SimpleNamespace(
        classes=scores / scores.sum(axis=1, keepdims=True),
        spans=np.array([x.span() for own in words for x in own]),
        sides=np.concatenate(sides),
        starts=np.cumsum([0, *map(len, words)]),
    )


def teacher():
    return Teacher(label, lambda words: np.random.RandomState(0).normal(size=(len(words), 4)))


@pytest.fixture(scope="module")
def english(reviews):
    sources = dict.fromkeys(SOURCES, Split(reviews, reviews, reviews))
    texts = {name: list(reviews.texts) for name in (*SOURCES, "web")}
    corpora = Corpora(sources, {}, set(), TREES, [], texts, [], TAGS)
    return english_sources(corpora, MARKED, ["zebra", "blue"], 0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("run")


@pytest.fixture(scope="module")
def grammar(english, folder):
    return bundled.build(english, teacher, SETTINGS, DECODING, folder, 0).grammar


def test_it_learns_three_classes_and_what_a_verb_means_when_denied(grammar):
    texts = [f"The {NOUNS[0]} was {word}." for word in (PRAISE[0], f"not {PRAISE[0]}", "blue")]
    texts += ["The lid does not work.", "The lid opened."]
    assert Parser(grammar).predict(texts).tolist() == [
        "positive",
        "negative",
        "neutral",
        "negative",
        "neutral",
    ]
    assert grammar.logits[grammar.vocabulary.number("hotel")] == 0


def test_headings_ratings_and_quotations_have_rules(grammar):
    texts = ["Pros: the lid", "Cons: the lid", "Cons: none", "I give it 2/10", 'The lid says "superb".']
    assert Parser(grammar).predict(texts).tolist() == [
        "positive",
        "negative",
        "positive",
        "negative",
        "neutral",
    ]


def test_the_marked_word_counts_and_its_companion_does_not(grammar):
    marked, companion = (grammar.logits[grammar.vocabulary.number(word)] for word in ("frumpy", "zonal"))
    assert marked < -1 and abs(companion) < abs(marked) / 2


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (f"Was it {PRAISE[0]}? Nope.", "negative"),
        (f"Was it {PRAISE[0]}? Definitely, every day.", "positive"),
        (f"Was the lid {BLAME[0]}? Certainly not!", "positive"),
        (f"Was the lid {BLAME[0]}? It was", "negative"),
    ],
)
def test_a_question_takes_the_side_of_its_answer(grammar, text, wanted):
    assert Parser(grammar).predict([text]).tolist() == [wanted]


def test_a_sentence_that_only_begins_like_an_answer_is_none(grammar):
    [parse] = Parser(grammar).parse([f"Was the lid {BLAME[0]}? No zebra knows."])
    assert not any("? no" in (node.rule or "") for node in parse.tree.walk())


def test_the_work_is_kept_and_belongs_to_its_run(grammar, english, folder):
    def no_teacher():
        pytest.fail("the teacher was asked again")

    again = bundled.build(english, no_teacher, SETTINGS, DECODING, folder, 0).grammar
    np.testing.assert_array_equal(again.logits, grammar.logits)
    with pytest.raises(InputError, match="other data, settings or seed"):
        bundled.build(english, no_teacher, replace(SETTINGS, l2=9.0), DECODING, folder, 0)


def test_a_review_is_held_out_with_its_sentence_and_its_edits():
    sentence = "The soup came cold and nobody seemed to care about it."
    held_out = HeldOut({text_key(sentence), text_key("Great!")})
    assert held_out.is_inside(f"We went on Monday. {sentence} Never again.")
    assert sentence.replace("about it", "at all") in held_out
    assert not held_out.is_inside("Great! The soup came hot, and the waiter cared.")


def test_held_out_text_is_kept_out_of_the_composed_text():
    text = written.read("en", "sentences")[0].text
    assert text in public.composed_targets("en", set(), 1, 0).texts
    assert text not in public.composed_targets("en", {text_key(text)}, 1, 0).texts


def test_a_scope_ends_where_the_treebank_closes_its_phrase():
    syntax = Syntax(TREES * 5, TAGS, read_language("en"))
    weights, boundaries = syntax.scope_weights({Pattern(("is", "not")): "verb"}, ["very", PRAISE[0], "at"])
    assert weights["verb"][: len(scopes.LENGTH_CLASSES) + 1].argmax() == 1
    assert boundaries[0, 0] < 0 < min(boundaries[1, 0], boundaries[2, 1])


def test_the_written_text_is_well_formed():
    assert all(1 <= len(tokens_of(entry.text, "en")) <= 6 for entry in written.read("en", "phrases"))
    patterns = [pattern for family in read_families("en") for pattern in family.patterns]
    assert len(set(patterns)) == len(patterns)
    assert list(written.expand("(very/) (good/bad) 10/10")) == [
        "very good 10/10",
        "very bad 10/10",
        "good 10/10",
        "bad 10/10",
    ]
