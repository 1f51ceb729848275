"""Drawings and drivers of trees that have subjectivity, neutral slots and weighted sentences."""

import re
from html import unescape

import pytest

from jaxparse.trees.columns import columns_of
from jaxparse.trees.drivers import drivers_of
from jaxparse.trees.html import notebook
from jaxparse.trees.nodes import Node, Verdict, decide
from jaxparse.trees.outline import FILLER, fold
from jaxparse.trees.svg import svg
from jaxparse.trees.terminal import draw


def leaf(text, words, logit, subjectivity=0.0):
    start = text.index(words)
    rule = f"{'NP'[logit > 0]} -> {words.lower()}"
    return Node(start, start + len(words), "dictionary", logit, rule, subjectivity=subjectivity)


def glue(*parts):
    logit, subjectivity = sum(x.logit for x in parts), sum(x.subjectivity for x in parts)
    return Node(parts[0].start, parts[-1].end, "glue", logit, None, parts, subjectivity=subjectivity)


def negation(start, slot, logit, subjectivity):
    return Node(start, slot.end, "negation", logit, "N -> not E", (slot,), (-logit, 0.0), subjectivity)


def said(text, tree):
    return Verdict(text, decide(tree.logit, tree.subjectivity), (tree,), (0.0,))


def drawings(verdict, details=True):
    pictures = (notebook(verdict, details).partition("</style>")[2], svg(verdict, details))
    return [
        draw(verdict, False, 100, "utf-8", details),
        *(unescape(re.sub("<[^>]*>", "|", picture)) for picture in pictures),
        *columns_of([verdict], ["tree"], details)["tree"],
    ]


def review():
    text = "Lovely. Awful."
    parts = (leaf(text, "Lovely.", 2.0, 3.0), leaf(text, "Awful.", -3.0, 2.0))
    return said(text, Node(0, 14, "sentences", -3.5, "N -> sentences", parts, (0.0, -0.5, 1.5), 3.0))


def test_each_node_shows_both_probabilities_and_each_sentence_its_weight():
    assert draw(review(), False, 80, "utf-8", details=True).splitlines() == [
        "negative 0.03 n=0.06  Lovely. Awful.",
        "└─ Lovely. Awful.  0.03   n=0.06  weighted sum",
        "   ├─ Lovely.      0.88   n=0.11  ×0.50 P → lovely.",
        "   └─ Awful.       0.05   n=0.18  ×1.50 N → awful.",
    ]
    for drawing in drawings(review()):
        assert re.findall("[×x](.....)", drawing)[1].startswith("1.50")
        assert {"n=0.06", "n=0.11", "n=0.18"} == set(re.findall(r"n=\d\.\d\d", drawing))


def test_drivers_pass_through_sentences_by_their_weights():
    assert [(x.phrase, x.weight) for x in drivers_of(review())] == [("Lovely.", 1.0), ("Awful.", -4.5)]


def test_a_plain_fact_is_one_line_with_no_drivers():
    text = "The box is not blue"
    fact = said(
        text, glue(leaf(text, "The box is", 0.4, -0.1), negation(11, leaf(text, "blue", 0.1), -0.2, 0.1))
    )
    assert draw(fact, False, details=True) == "neutral  0.55 n=0.79  The box is not blue"
    assert draw(fact, False) == "neutral  0.55  The box is not blue\nNeutral: no opinion was found."
    assert drivers_of(fact) == []


def test_filler_keeps_its_subjectivity_and_a_subjective_word_stays():
    text = "we all think good"
    words = [("we", 0.1, 0.2), ("all", 0.0, 0.3), ("think", 0.0, 1.0), ("good", 2.0, 1.0)]
    filler, think, _ = fold(glue(*(leaf(text, *word) for word in words)), text).children
    assert (filler.kind, filler.subjectivity, think.kind) == (FILLER, pytest.approx(0.5), "dictionary")


def test_a_rule_over_a_neutral_slot_is_itself_the_driver():
    text = "It doesn't work with the old charger"
    slot = glue(leaf(text, "work with the", 0.1), leaf(text, "old", -0.3), leaf(text, "charger", 0.1))
    broken = said(text, glue(leaf(text, "It", 0.0), leaf(text, "does", 0.0), negation(7, slot, -2.0, 2.0)))
    assert [(x.phrase, x.weight) for x in drivers_of(broken)] == [("doesn't work", -2.0)]
    assert all("not E" in drawing for drawing in drawings(broken))


@pytest.mark.parametrize("strength", [0.0, 0.1, -1.0])
@pytest.mark.parametrize(
    ("first", "second"),
    [("ca", "n't"), ("wo", "n’t"), ("can", "not"), ("do", "nt"), ("it", "'s"), ("gon", "na")],
)
def test_nothing_cuts_a_word(first, second, strength):
    word, cut = first + second, 3 + len(first)
    text = f"So {word} recommend"
    half = Node(3, cut, "dictionary", strength, "N -> half", subjectivity=abs(strength))
    rule = negation(cut, leaf(text, "recommend", 1.0), -2.0, 3.0)
    leaves = leaf(text, second + " recommend", -2.0, 3.0)
    for verdict in (said(text, glue(leaf(text, "So", 0.1), half, rest)) for rest in (rule, leaves)):
        # A faint half drives nothing, and is folded away.
        weight = -3.0 if strength == -1.0 else -2.0
        phrase = "recommend" if word == "it's" and weight == -2.0 else text[3:]
        assert [(x.phrase, x.weight) for x in drivers_of(verdict)] == [(phrase, weight)]
        for drawing in drawings(verdict):
            shown = re.sub(r"(→|->) [^\n|:]*", "", drawing)
            assert word in shown and not {first, second} & set(re.findall(r"[\w'’]+", shown))
            assert ("(half)" in shown) == (strength == -1.0)
        for drawing in drawings(verdict, details=False):
            assert word in drawing and not {first, second} & set(re.findall(r"[\w'’]+", drawing))
        assert sum(x.logit for x in fold(verdict.tree, text).children) == pytest.approx(verdict.tree.logit)


def test_a_driver_is_a_whole_compound_but_not_a_whole_run_of_chinese():
    for text, part, phrase in [("a well-made lid", "well-", "well-made"), ("这很好吃啊", "好吃", "好吃")]:
        assert [x.phrase for x in drivers_of(said(text, leaf(text, part, 2.0, 3.0)))] == [phrase]


@pytest.mark.parametrize("details", [False, True])
def test_what_is_set_aside_is_shown_so(details):
    text = "Joy was rude. Best wishes"
    name, signature = (
        Node(start, end, "unknown", 0.0, f"E -> <{token}>", subjectivity=0.0)
        for start, end, token in [(0, 3, "name"), (14, 25, "aside")]
    )
    verdict = said(text, glue(glue(name, leaf(text, "rude.", -2.0, 3.0)), signature))
    assert verdict.reason == 'Negative: because of "Joy was rude"; part of the text is set aside.'
    for drawing in drawings(verdict, details):
        assert drawing.replace("text is set aside", "").count("set aside") == 2
        assert details or ("a name" in drawing and "not the message" in drawing)


def test_plain_drawings_have_one_number_for_each_phrase_and_no_formula():
    for drawing in drawings(review(), details=False):
        assert set(re.findall(r"\d\.\d+", drawing)) == {"0.03", "0.88", "0.05"}
        assert "positive 0.88" in drawing and not re.search("n=|→|->|×", drawing)


def test_faint_words_that_add_up_are_not_hidden():
    text = "so it is good"
    faint = [leaf(text, word, -0.2) for word in ("so", "it", "is")]
    verdict = said(text, glue(*faint, leaf(text, "good", 2.0, 2.0)))
    expected = "[positive 0.80, with fainter words: so it is [positive 0.88: good]]"
    assert drawings(verdict, details=False)[-1] == expected
