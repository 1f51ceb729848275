import random

import pytest

from jaxparse.apps.transcripts.corrections import Rule, correct
from jaxparse.apps.transcripts.parsing import Edited
from jaxparse.errors import InputError


def corrected(texts, opening):
    found = correct(texts, opening, "opening.txt")
    return found.rules, [Edited.of(x).apply(y).text.split() for x, y in zip(texts, found.edits, strict=True)]


def test_a_rule_applies_to_the_rest_and_a_lone_change_stays_in_the_opening():
    texts = ["we sell the zen trow kettle in shops and online", "My Zen Trow, in red, broke."]
    rules, words = corrected(texts, "We sell the Zentro kettle at shops and online.")
    assert rules == [Rule("zen trow", "zentro", 2, 1)]
    assert " ".join(words[0]) == "we sell the zentro kettle at shops and online"
    assert "".join(words[1]) == "Myzentro,inred,broke."


def test_a_rule_takes_context_where_the_word_alone_is_usually_right():
    heard = "a sale price and a sale boat then a sale sign and one sale boat for sale now"
    rules, words = corrected([heard, "the sale of my sale boat"], heard.replace("sale boat", "sail boat"))
    assert rules == [Rule("sale boat", "sail boat", 2, 1)]
    assert " ".join(words[1]) == "the sale of my sail boat"


def test_the_opening_comes_out_as_corrected():
    draw = random.Random(0)
    for _ in range(50):
        meant = [f"w{draw.randrange(30)}" for _ in range(40)]
        heard = [x for word in meant for x in draw.choices([[word], [], ["x"], [word, "y"]], [9, 1, 1, 1])[0]]
        _, words = corrected([" ".join([*heard, "end"]), "more words follow"], " ".join([*meant, "end"]))
        assert (words[0] + words[1])[:41] == [*meant, "end"]


def test_an_opening_of_something_else_is_refused():
    with pytest.raises(InputError, match=r"opening\.txt does not match .* 'four score"):
        correct(["thank you for calling us today"], "Four score and seven years ago", "opening.txt")


@pytest.mark.parametrize(
    ("heard", "meant"),
    [
        ("a hundred and six point four", "106.4"),
        ("thirteen thousand five hundred and fifty five tons", "13,555 tons"),
        ("in two thousand and twenty", "in 2020"),
        ("ninety point 1 million dollars", "$ 90.1 million"),
        ("one hundred and then sixteen", "100 and then 16"),
        ("twenty, five or sixty", "twenty, five or 60"),
        ("the twenty first of one month in twenty twenty", "the twenty first of one month in twenty twenty"),
        ("twelve euros", "12 euros"),
    ],
)
def test_a_way_to_write_numbers_is_learned_from_one_of_them(heard, meant):
    rules, words = corrected(["it cost me forty five dollars in all", heard], "It cost me $45 in all.")
    assert [rule.meant for rule in rules] == ["(its digits)", "$N"]
    assert " ".join(words[1]) == meant


def test_numbers_stay_words_if_the_opening_leaves_them():
    rules, words = corrected(["it cost me forty five dollars", "or sixty"], "It cost me forty-five dollars.")
    assert not rules and words[1] == ["or", "sixty"]


def test_a_rule_does_not_reach_into_the_next_sentence_or_turn():
    texts = ["we sell the zen trow kettle in shops", "So zen. Trow on", "very zen", "trow on"]
    rules, words = corrected(texts, "We sell the Zentro kettle in shops.")
    assert rules[0].uses == 0 and words[1:] == [text.split() for text in texts[1:]]
