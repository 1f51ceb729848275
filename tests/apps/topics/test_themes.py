"""The bundled themes, in English and in other languages."""

import json
from dataclasses import replace

import numpy as np
import pytest
from reference import make_grammar

import jaxparse
from jaxparse.apps.topics import reading, themes
from jaxparse.apps.topics.clauses import clauses_of
from jaxparse.apps.topics.languages import language_of
from jaxparse.apps.topics.theme_names import THEME_NAMES, meant_themes
from jaxparse.apps.topics.themes import THEMES, likeliest_themes, theme_probabilities
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.evidence import read_evidence
from jaxparse.languages import read_language


def test_a_texts_themes_do_not_depend_on_its_batch():
    texts = ["The battery died", "", "☃", "We waited an hour for a table, " * 30, "rude"]
    together = theme_probabilities(texts)
    np.testing.assert_allclose(together, [theme_probabilities([x])[0] for x in texts], atol=1e-5)
    np.testing.assert_allclose(together.sum(axis=1), 1, atol=1e-5)
    assert likeliest_themes(together) == ["battery", None, None, "waiting", "staff"]
    assert theme_probabilities([]).shape == (0, len(THEMES))


def test_maxima_are_those_of_each_text_alone():
    random = np.random.default_rng(0)
    responses, lengths = random.normal(size=(9, 3)).astype(np.float32), random.integers(1, 14, 700)
    places, bounds = random.integers(9, size=lengths.sum()), np.append(0, lengths.cumsum())
    plain = [responses[own].max(axis=0) for own in np.split(places, bounds[1:-1])]
    np.testing.assert_array_equal(themes._maxima(responses, places, bounds), plain)


def test_names_mean_themes():
    names = ["Delays", "food_drinks", "customer_service", "Delivery problems", "crashes", "parking"]
    meant = [[THEMES[x] for x in np.flatnonzero(row)] for row in meant_themes(names)]
    assert meant == [["waiting"], ["food", "drinks"], ["support"], ["delivery"], ["bugs"], []]
    assert tuple(THEME_NAMES) == THEMES


def test_names_in_the_other_languages_mean_themes():
    names = ["Lieferung", "Essen und Getränke", "ubicacion", "Propreté", "价格", "e-mail", "location"]
    meant = [[THEMES[x] for x in np.flatnonzero(row)] for row in meant_themes(names)]
    assert meant == [
        ["delivery"],
        ["food", "drinks"],
        ["location"],
        ["cleanliness"],
        ["price"],
        [],
        ["location"],
    ]


@pytest.mark.slow
def test_a_name_gets_its_theme_in_another_language():
    pytest.importorskip("flax", reason="needs the neural extra")
    topics = jaxparse.Topics.from_names(["Preis", "Zimmer", "Akku", "delivery"])
    texts = ["Viel zu teuer.", "Das Paket kam erst nach drei Wochen.", "Die Suppe war kalt.", "Danke!"]
    found = topics.assign(texts, jaxparse.load(language="de"))
    assert [main for main, _ in found] == ["Preis", "delivery", None, None]


def test_the_main_theme_is_mostly_among_the_labelled_ones(real_data):
    rows = read_evidence(real_data, part="dev")
    found = theme_probabilities([row.text for row in rows]).argmax(axis=1)
    assert np.mean([THEMES[x] in row.themes for x, row in zip(found, rows, strict=True)]) > 0.6


@pytest.mark.parametrize(
    ("code", "text", "clauses"),
    [
        (
            "de",
            "Das Essen war gut, aber der Kellner war unfreundlich",
            ["Das Essen war gut", "der Kellner war unfreundlich"],
        ),
        (
            "fr",
            "La chambre est propre mais le lit est horrible",
            ["La chambre est propre", "le lit est horrible"],
        ),
        ("zh", "房间很干净，但早餐很难吃", ["房间很干净", "早餐很难吃"]),
    ],
)
def test_clauses_are_cut_by_their_own_languages_words(code, text, clauses):
    found = clauses_of(jaxparse.load(language=code).parse(text), language=read_language(code))
    assert [text[x.start : x.end] for x in found] == clauses


def test_a_model_trained_without_a_language_is_known_by_its_words(bundled):
    german = make_grammar(dict.fromkeys(read_language("de").stop_words, (0.5, 0.0)), [])
    assert language_of(replace(bundled.model, grammar=german)).code == "de"
    assert language_of(bundled.model).code == "en"


def test_other_languages_say_that_they_need_the_extra(command, monkeypatch):
    def refuse():
        raise InputError("install the neural extra")

    monkeypatch.setattr(reading, "require_extra", refuse)
    reading._borrowed_head.cache_clear()
    code, _, message = command("parse", "--language", "de", "--topics", "auto", "Das Essen war kalt.")
    assert code == 1 and "'de'" in message and "neural extra" in message


@pytest.mark.slow
def test_a_mixed_file_has_one_set_of_themes_and_none_for_what_is_not_read(command):
    pytest.importorskip("flax", reason="needs the neural extra")
    texts = ["Der Kellner war sehr unfreundlich.", "El camarero fue muy maleducado.", "The waiter was rude."]
    flags = ("parse", "--language", "auto", "--format", "jsonl", *texts, "Obsługa była bardzo niemiła.")
    for topics, name in (("auto", "staff"), ("Personal,Preis", "Personal")):
        lines = command(*flags, "--topics", topics)[1].splitlines()
        assert [json.loads(line)["topic"] for line in lines] == [name] * 3 + [None]
