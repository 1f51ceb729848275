"""Kinds of input that have broken other sentiment tools and chart parsers."""

import json

import pytest

import jaxparse


def leaves(node, above=()):
    if not node.children:
        yield node, above
    for child in node.children:
        yield from leaves(child, (*above, node.kind))


def test_a_repeated_word_has_its_own_leaves(bundled):
    text = "the start is not funny, but the ending is funny"
    funny = [
        (leaf.end, "negation" in above)
        for leaf, above in leaves(bundled.parse(text).tree)
        if text[leaf.start : leaf.end].endswith("funny")
    ]
    assert funny == [(text.index(","), True), (len(text), False)]


@pytest.mark.parametrize("text", ["a dreadful sequel!!!!!!", "DREADFUL", "dreadful...really", "dreeeeadful"])
def test_a_word_is_found_however_it_is_dressed(bundled, text):
    parse = bundled.parse(text)
    assert parse.label == "negative" and any(
        "dreadful" in (leaf.rule or "") for leaf, _ in leaves(parse.tree)
    )


def test_every_spelling_of_a_contraction_is_one_negation(bundled):
    found = bundled.parse([f"it {form} good" for form in ("wasn't", "wasn’t", "wasnt", "was n't")])
    assert len({parse.p_positive for parse in found}) == 1
    assert all([node.kind for node in parse.tree.walk()].count("negation") == 1 for parse in found)


def test_no_evidence_is_neutral(bundled):
    found = bundled.parse(["", " \t", "zzqx vrrk", "\u200b"])
    assert [(parse.label, parse.p_positive) for parse in found] == [("neutral", 0.5)] * 4


def test_the_same_tree_in_company_and_in_a_new_process(bundled, python):
    alone = bundled.parse("dull").to_dict()
    assert bundled.parse(["it is not very good and " * 9, "dull"])[1].to_dict() == alone
    assert json.loads(python("-m", "jaxparse", "parse", "dull", "--format", "jsonl")) == alone


@pytest.mark.parametrize(
    "text", ["superb " * 40, "good and " * 1000, "not very " * 500 + "good", "好" * 3000], ids=range(4)
)
def test_long_repetitions_are_parsed_whole(bundled, text):
    parse = bundled.parse(text)
    assert 0 <= parse.p_positive <= 1 and (parse.tree.start, parse.tree.end) == (0, len(text.rstrip()))


def test_more_trees_than_exist_gives_only_real_distinct_ones(bundled):
    parse = bundled.parse("very good", top_k=50)
    assert 2 <= len(parse.trees) == len(set(parse.trees)) <= 4
    assert parse.tree == bundled.parse("very good").tree


def test_a_text_over_the_limit_is_refused(bundled):
    with pytest.raises(jaxparse.InputError, match="1 MB"):
        bundled.parse("é" * 500_001)


@pytest.mark.parametrize(
    ("label", "texts"),
    [
        ("neutral", ["The courier came at noon.", "hotel", "ordered", "music", "4000", "Is there a lift?"]),
        ("neutral", ["The ferry sails at six. It has two decks. We sat by the window and read. " * 30]),
        (
            "negative",
            ["The lamp won't switch on.", "The straps are too short.", "It used to be lovely.", "👎"],
        ),
        ("positive", ["You can't go wrong with it.", "I could not be more pleased.", "#bestgiftever", "😍"]),
    ],
)
def test_everyday_text(bundled, label, texts):
    assert set(bundled.predict(texts)) == {label}


def test_evidence_does_not_pile_up(bundled):
    assert 0.99 < bundled.parse("Superb food, wonderful staff. " * 50).p_positive < 0.999
