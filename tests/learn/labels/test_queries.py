from itertools import islice

import pytest

from jaxparse.errors import InputError
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels import spans
from jaxparse.learn.labels.fillers import find_fillers
from jaxparse.learn.labels.frames import compose
from jaxparse.learn.labels.queries import Queries
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.text.tokens import words


def test_spans_are_cut_from_the_text_as_written():
    text = "The Soup isn't hot enough, but the bread was very fresh."
    assert list(spans.clauses(text, "en")) == ["The Soup isn't hot enough", "the bread was very fresh"]
    assert list(spans.scopes(text, "en")) == ["n't hot enough", "hot enough", "very fresh", "fresh"]


def test_ngrams_are_frequent_and_cross_no_pause():
    sentences = [words(text) for text in ("hot soup , cold tea @ann", "hot soup , cold tea @bob", "hot soup")]
    assert list(spans.ngrams(sentences, range(2, 5), 2, "en")) == ["hot soup", "cold tea"]


def test_fillers_are_known_by_their_frames():
    texts = [
        "The soup was very bland.",
        "Sadly the tea is garbage.",
        "It's a real bargain for students, and full of charm.",
        "Guests did not enjoy it. Some did not.",
    ]
    assert find_fillers([words(text) for text in texts], "en") == {
        "adjective": ["bland"],
        "subject": ["the soup"],
        "clause": ["the soup was very bland"],
        "thing": ["a real bargain"],
        "noun": ["charm"],
        "verb": ["enjoy it"],
        "predicate": ["enjoy it"],
    }


def test_composed_texts_balance_clearly_polar_fillers():
    fillers = {"adjective": ["good", "bad", "wooden"], "subject": ["the soup", "the mess"]}
    logits = {"good": 3, "bad": -3, "wooden": -0.5, "the soup": 0.1, "the mess": -2}
    composed = list(islice(compose(fillers, logits, 1.2, 0, "en"), 2000))
    expected = dict(composed)
    tokens = [word for text in expected for word in text.split()]
    assert len(expected) == len(composed)
    assert tokens.count("good") == tokens.count("bad")
    assert "soup" in tokens and not {"wooden", "mess"} & set(tokens)
    assert expected["not good"] < 0 < expected["not bad"] < expected["good"] < expected["very good"]
    assert expected["good but bad"] < 0 < expected["not bad , good"]


def test_nothing_is_composed_from_one_polarity():
    assert list(compose({"adjective": ["good"]}, {"good": 3}, 1.2, 0, "en")) == []


def test_drills_follow_the_labels_of_their_fillers(reviews):
    drills = Queries(reviews, [], DistillSettings(drills=400), 0).drills(reviews)
    denied = {
        text.split()[-1]: target > 0.5
        for text, target in zip(drills.texts, drills.targets, strict=True)
        if text.split()[:-1] in (["not"], ["never"])
    }
    labels = dict(zip(reviews.texts, reviews.targets, strict=True))
    assert len(drills) == 400 and len(denied) >= 2
    assert all(positive == (labels[adjective] == 0) for adjective, positive in denied.items())


@pytest.mark.parametrize(
    ("settings", "name", "value"),
    [
        (EncoderSettings, "batch_tokens", 8),
        (EncoderSettings, "learning_rate", 0),
        (EncoderSettings, "warmup", 1),
        (DistillSettings, "ngrams", -1),
        (DistillSettings, "temperature", float("nan")),
    ],
)
def test_settings_out_of_range_are_named(settings, name, value):
    with pytest.raises(InputError, match=name):
        settings(**{name: value})
