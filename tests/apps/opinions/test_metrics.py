"""Each scorer on an example worked by hand."""

import pytest

from jaxparse.evaluate.datasets.annotated import ROLES, Annotated, Marked
from jaxparse.evaluate.measures import spans as metrics

TEXT = "we love the big screen but the fan is far too loud"


def at(words):
    return tuple((TEXT.index(part), TEXT.index(part) + len(part)) for part in words.split("|") if part)


def said(*opinions):
    return Annotated.of(TEXT, [Marked(at(e), at(t), at(h), label) for e, t, h, label in opinions], ROLES)


def figures(precision, recall):
    f1 = 2 * precision * recall / (precision + recall)
    return pytest.approx({"precision": precision, "recall": recall, "f1": f1})


GOLD = said(("love", "big screen", "we", "positive"), ("far too loud", "fan", "", "negative"))


def test_exact_spans():
    found = said(
        ("love", "screen", "", "positive"), ("loud", "fan", "", "positive"), ("is", "we", "", "neutral")
    )
    assert metrics.exact_spans([(GOLD, found)]) == figures(1 / 3, 1 / 2)


def test_marked_tokens():
    """Of "the big" and "fan is", two tokens are among "big screen" and "fan"."""
    assert metrics.marked_tokens([(GOLD, Annotated(TEXT, {"target": at("the big|fan is")}))]) == figures(
        2 / 4, 2 / 3
    )


def test_overlap_metrics():
    """Two predictions fall in one gold span, one is half in it, one is outside, and "love" is missed."""
    found = Annotated(TEXT, {"expression": at("is far|too|loud|big")})
    assert metrics.binary_overlap([(GOLD, found)], "expression") == figures(3 / 4, 1 / 2)
    assert metrics.proportional_overlap([(GOLD, found)], "expression") == figures((0.5 + 1 + 1) / 4, 1 / 2)


def test_triplets_ignore_holders_repeats_and_opinions_without_a_target():
    right, wrong_sign = ("love", "big screen", "", "positive"), ("far too loud", "fan", "", "positive")
    found = said(right, right, wrong_sign, ("loud", "fan", "", "negative"), ("loud", "", "", "negative"))
    assert metrics.triplets([(GOLD, found)]) == figures(1 / 3, 1 / 2)


def test_sentiment_graph():
    found = said(
        ("love", "the big screen", "we", "positive"),  # precision (1 + 2/3 + 1) / 3, recall 1
        ("far|loud", "fan", "", "negative"),  # precision 1, recall (2/3 + 1 + 1) / 3
        ("loud", "fan", "we", "negative"),  # a holder where there is none: 0
        ("love", "screen", "we", "negative"),  # the wrong polarity: 0
    )
    assert metrics.sentiment_graph([(GOLD, found)]) == figures((8 / 9 + 1) / 4, (1 + 8 / 9) / 2)


def test_features_need_overlap_and_the_sign():
    found = said(
        ("love", "screen", "", "positive"), ("loud", "fan", "", "positive"), ("is", "we", "", "neutral")
    )
    assert metrics.features([(GOLD, found)]) == figures(1 / 2, 1 / 2)


def test_term_polarity_has_four_classes():
    labels = {"screen": "conflict", "fan": "neutral", "we": "positive", "loud": "negative"}
    gold = said(*(("", term, "", label) for term, label in labels.items()))
    both = [("", term, "", label) for term in ("screen", "we") for label in ("positive", "negative")]
    assert metrics.term_polarity([(gold, said(*both, ("", "loud", "", "negative")))]) == 3 / 4


@pytest.mark.parametrize(
    "metric", [metrics.exact_spans, metrics.triplets, metrics.sentiment_graph, metrics.features]
)
def test_counts_are_pooled_over_texts(metric):
    assert metric([(GOLD, GOLD), (GOLD, said()), (said(), said())]) == figures(1, 1 / 2)
    assert metric([(GOLD, said())])["f1"] == 0
