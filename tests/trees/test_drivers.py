import pytest
from toy import glue, verdict

from jaxparse.trees.drivers import drivers, is_mixed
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


def test_a_phrase_near_its_negation_is_named_with_the_words_between():
    text = "never all that funny, in all its hours"
    slot = glue([Node(6, 14, "unknown", 0.0), Node(15, 20, "dictionary", 2.0), Node(20, 38, "unknown", 0.0)])
    assert found(text, Node(0, 38, "negation", -1.2, "N -> never P", (slot,))) == {
        "never all that funny": -1.2
    }


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("it was sad", "sad"),
        ("and the best", "best"),
        ("so it's a joke", "joke"),
        ("so good", "so good"),
        ("bugs are everywhere", "bugs are everywhere"),
        ("does not work", "does not work"),
        ("die quickly", "die quickly"),
        ("es ist gut", "gut"),
        ("j'adore ça", "j'adore ça"),
        ("this is it", "it"),
        ("我很喜欢", "我很喜欢"),
    ],
)
def test_a_driver_leaves_out_the_small_words_that_begin_its_leaf(text, phrase):
    assert found(text, Node(0, len(text), "dictionary", 2.0)) == {phrase: 2.0}
    assert found(text, Node(0, len(text), "override", 2.0)) == {text: 2.0}


@pytest.mark.parametrize(
    ("slot", "head"),
    [
        ("work with the old charger", "work"),
        ("accept the rides late at night", "accept the rides"),
        ("even arrive, though I paid for it", "even arrive"),
    ],
)
def test_a_rule_over_neutral_words_is_named_by_the_first_of_them(slot, head):
    text = f"won't {slot}"
    rule = Node(0, len(text), "negation", -2.0, "N -> will not E", (Node(6, len(text), "unknown", 0.0),))
    assert found(text, rule) == {f"won't {head}": -2.0}


def test_neutral_words_that_win_a_contrast_are_its_driver():
    text = "superb but we waited an hour for it"
    slots = Node(0, 6, "dictionary", 3.0), Node(11, len(text), "unknown", 0.0)
    assert found(text, Node(0, len(text), "contrast", -1.0, "N -> P but E", slots)) == {
        "waited an hour": -1.0
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("superb and awful", True),
        ("awful but superb", True),
        ("superb. not funny", True),
        ("not awful and superb", False),
        ("superb and slow", False),
        ("superb", False),
        ("", False),
    ],
)
def test_a_text_is_mixed_if_both_sides_are_clear_whichever_wins(text, expected):
    assert is_mixed(verdict(text).tree, text) is expected


def test_no_evidence_has_no_drivers():
    assert found("") == found("some words") == {}


@pytest.mark.parametrize("mark", ["!", "!!!", "?!", "...", ")", "！", ":)", "😍", "5"])
def test_a_bare_mark_drives_nothing_but_an_emoticon_does(mark):
    is_phrase = mark in (":)", "😍", "5")
    assert found(mark, Node(0, len(mark), "dictionary", 2.0, "P -> !")) == ({mark: 2.0} if is_phrase else {})
