import pytest
from toy import glue, verdict

from jaxparse.trees.drivers import drivers
from jaxparse.trees.nodes import Node


def found(text, tree=None):
    return {each.phrase: pytest.approx(each.weight) for each in drivers(tree or verdict(text).tree, text)}


def test_a_short_rule_is_one_phrase_and_faint_words_are_left_out():
    assert found("the plot is not very good and slow") == {"not very good": -1.8, "slow": -1.0}


def test_the_losing_side_of_a_contrast_drives_nothing():
    assert found("slow but superb") == {"superb": 2.8}


def test_a_phrase_far_under_a_negation_drives_the_opposite_way():
    text = "never, in all its two hours, funny"
    slot = glue([Node(5, 28, "unknown", 0.0), Node(29, 34, "dictionary", 2.0, "P -> funny")])
    assert found(text, Node(0, 34, "negation", -1.2, "N -> never P", (slot,))) == {"never … funny": -1.2}


def test_no_evidence_has_no_drivers():
    assert found("") == found("some words") == {}


@pytest.mark.parametrize("mark", ["!", "!!!", "?!", "...", ")", "！", ":)", "😍", "5"])
def test_a_bare_mark_drives_nothing_but_an_emoticon_does(mark):
    is_phrase = mark in (":)", "😍", "5")
    assert found(mark, Node(0, len(mark), "dictionary", 2.0, "P -> !")) == ({mark: 2.0} if is_phrase else {})
