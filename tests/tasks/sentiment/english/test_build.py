"""The bundled model's recipe, on a few sentences and with a tiny teacher."""

from dataclasses import replace

import numpy as np
import pytest
from tiny_encoder import BLAME, NOUNS, PRAISE

from jaxparse.datasets.sst import parse_tree
from jaxparse.datasets.three_classes import SOURCES, Corpora
from jaxparse.engines.choice import engine_for
from jaxparse.errors import InputError
from jaxparse.files.examples import Split
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Decoding
from jaxparse.grammar.rules import Pattern
from jaxparse.grammar.sentences import SentenceWeights
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.tasks.sentiment.english import build, written
from jaxparse.tasks.sentiment.english.forest import plant, verdicts
from jaxparse.tasks.sentiment.english.operators import FAMILIES
from jaxparse.tasks.sentiment.english.rules import RuleValues, rules_of
from jaxparse.tasks.sentiment.english.settings import EnglishSettings
from jaxparse.tasks.sentiment.starts.treebank import Syntax
from jaxparse.text.tokens import words

TREES = [
    parse_tree(
        f"(2 (2 (2 the) (2 {noun})) (2 (2 (2 (2 is) (2 not)) (2 (2 very) (2 {word}))) (2 (2 at) (2 night))))"
    )
    for noun in NOUNS
    for word in PRAISE + BLAME
]
TAGS = {"the": "DET", "is": "AUX", "at": "ADP", "very": "ADV"} | dict.fromkeys(NOUNS, "NOUN")
TAGS |= dict.fromkeys(PRAISE + BLAME, "ADJ")


@pytest.fixture(scope="module")
def corpora(reviews):
    sources = dict.fromkeys(SOURCES, Split(reviews, reviews, reviews))
    texts = {name: list(reviews.texts) for name in (*SOURCES, "web")}
    return Corpora(sources, set(), TREES, [], texts, ["the zebra"], TAGS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("teacher")


@pytest.fixture(scope="module")
def encoder(tiny_settings):
    return replace(tiny_settings, epochs=1)


@pytest.fixture(scope="module")
def grammar(corpora, encoder, folder):
    settings = EnglishSettings(rounds=2, steps=30)
    return build.build(corpora, encoder, settings, Decoding(slot_threshold=0.5), folder, 0).grammar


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
    assert abs(grammar.logits[grammar.vocabulary.number("hotel")]) < 0.11


def test_the_labels_are_kept_and_belong_to_their_run(grammar, corpora, encoder, folder, monkeypatch):
    monkeypatch.setattr(build, "label_shards", None)
    taught = build.teach(corpora, encoder, 5000, folder, 0)
    assert PRAISE[0] in taught.texts and taught.logits.shape == (len(taught.texts), 2)
    with pytest.raises(InputError, match="other data, settings or seed"):
        build.teach(corpora, encoder, 5000, folder, 1)


def test_fixed_trees_compute_what_the_parser_does(grammar):
    normal = np.random.default_rng(0).standard_normal
    values = RuleValues(*(normal(x.shape, np.float32) for x in RuleValues.start()))
    rules, weights = rules_of(values), SentenceWeights(0.3, 0.5, 0.2, -0.4)
    denials = normal(len(grammar.vocabulary), np.float32) * (np.arange(len(grammar.vocabulary)) > 0)
    grammar = replace(grammar, rules=tuple(rules), sentences=weights, denials=denials)
    texts, engine = (
        ["", *(entry.text for entry in written.read("sentences")[::5])],
        engine_for(Model(grammar)),
    )
    forest, leaves = plant(grammar, np.array(list(rules.values())), engine.derivations(texts))
    assert len(forest.levels) > 1
    sums = leaves @ np.column_stack([grammar.logits, grammar.subjectivity])
    found = verdicts(forest, sums, values.table(), denials, np.array(weights), len(texts))
    np.testing.assert_allclose(found, engine.verdicts(texts), atol=0.02)


def test_a_scope_ends_where_the_treebank_closes_its_phrase():
    syntax = Syntax(TREES * 5, TAGS)
    weights, boundaries = syntax.scope_weights({Pattern(("is", "not")): "verb"}, ["very", PRAISE[0], "at"])
    assert weights["verb"][: len(scopes.LENGTH_CLASSES) + 1].argmax() == 1
    assert boundaries[0, 0] < 0 < min(boundaries[1, 0], boundaries[2, 1])
    assert syntax.is_phrase(["very", PRAISE[0]]) and not syntax.is_phrase([NOUNS[0], "is"])


def test_the_written_text_is_well_formed():
    assert all(1 <= len(words(entry.text)) <= 6 for entry in written.phrases())
    patterns = [pattern for family in FAMILIES for pattern in family.patterns]
    assert len(set(patterns)) == len(patterns)
    assert list(written.expand("(very/) (good/bad) 10/10")) == [
        "very good 10/10",
        "very bad 10/10",
        "good 10/10",
        "bad 10/10",
    ]
