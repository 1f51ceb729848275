import random
from itertools import pairwise

import pytest

from jaxparse.apps.transcripts.parsing import Edited, parse_speech
from jaxparse.trees.drivers import drivers_of


@pytest.mark.parametrize(
    ("spoken", "written"),
    [
        ("It was not, um, very good.", "It was not very good."),
        ("Uh, it was, you know, terrible [laughter].", "it was terrible."),
        ("I I did not not like it.", "I did not like it."),
        ("I did not like it, um, the staff were rude.", "I did not like it, the staff were rude."),
        ("Do you know the umbrella is very very good?", "Do you know the umbrella is very very good?"),
    ],
)
def test_fillers_count_for_nothing(bundled, spoken, written):
    assert parse_speech(bundled, [spoken])[0].p_positive == pytest.approx(bundled.parse(written).p_positive)


def test_a_word_of_another_language_is_no_filler():
    assert Edited.of("Er kam, äh, um acht.").without_sounds().text.split() == ["Er", "kam", "um", "acht."]


def test_a_turn_of_fillers_is_neutral(bundled):
    parses = parse_speech(bundled, ["Um, uh.", "", "[music]"])
    assert {(parse.label, parse.p_positive) for parse in parses} == {("neutral", 0.5)}


def test_a_negation_stops_at_the_end_of_an_unpunctuated_clause(bundled):
    text = "um i didn't have to wait the staff were uh wonderful"
    clauses = Edited.of(text).fluent().clauses()
    assert [clause.text.split()[-1] for clause in clauses] == ["wait", "wonderful"]
    (parse,) = parse_speech(bundled, [text])
    assert parse.label == "positive"
    assert any(x.weight > 0 and text[x.start : x.end].endswith("wonderful") for x in drivers_of(parse))


def test_a_correction_is_parsed_where_the_error_stands(bundled):
    text = "The food was dread full today."
    (parse,) = parse_speech(bundled, [text], [[(13, 23, "dreadful")]])
    assert parse.text == text and parse.label == "negative"
    assert any("dread full" in text[x.start : x.end] for x in drivers_of(parse))


def test_spans_nest_in_order_within_the_text_as_given(bundled):
    draw, words = (
        random.Random(0),
        ["um,", "not", "not", "good", "awful", "it", "was", ",", "[x]", "é😍", "but", "I"],
    )
    texts = ["a " + " ".join(draw.choices(words, k=draw.randrange(40))) for _ in range(100)]
    for parse in parse_speech(bundled, texts, [[(0, 1, draw.choice(["", "not very nice"]))] for _ in texts]):
        for node in parse.tree.walk():
            cuts = [
                0,
                node.start,
                *(x for child in node.children for x in (child.start, child.end)),
                node.end,
            ]
            assert all(a <= b for a, b in pairwise([*cuts, len(parse.text)]))
