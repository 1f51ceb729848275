"""The bundled model's recipe, on a few sentences and with a tiny teacher."""

from dataclasses import replace

import numpy as np
import pytest
from tiny_encoder import BLAME, NOUNS, PRAISE

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.sst import parse_tree
from jaxparse.evaluate.datasets.three_classes import SOURCES, Corpora
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.rules import Pattern
from jaxparse.languages import read_language, written
from jaxparse.languages.operators import read_families, tokens_of
from jaxparse.learn import bundled
from jaxparse.learn.labels import public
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


@pytest.fixture(scope="module")
def english(reviews):
    sources = dict.fromkeys(SOURCES, Split(reviews, reviews, reviews))
    texts = {name: list(reviews.texts) for name in (*SOURCES, "web")}
    return english_sources(Corpora(sources, {}, set(), TREES, [], texts, ["the zebra"], TAGS), 0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("teacher")


@pytest.fixture(scope="module")
def encoder(tiny_settings):
    return replace(tiny_settings, epochs=1)


@pytest.fixture(scope="module")
def grammar(english, encoder, folder):
    return bundled.build(english, encoder, SETTINGS, Decoding(slot_threshold=0.5), folder, 0).grammar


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


def test_the_work_is_kept_and_belongs_to_its_run(grammar, english, encoder, folder, monkeypatch):
    monkeypatch.setattr("jaxparse.neural.teacher.train_three_class_teacher", None)
    again = bundled.build(english, encoder, SETTINGS, Decoding(slot_threshold=0.5), folder, 0).grammar
    np.testing.assert_array_equal(again.logits, grammar.logits)
    with pytest.raises(InputError, match="other data, settings or seed"):
        bundled.teach(english, encoder, SETTINGS, folder / "encoder", 1)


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
