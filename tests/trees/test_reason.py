import random
import re
from dataclasses import replace

import pytest
from awkward import awkward_texts
from reference import three_class_grammar
from toy import MODIFIERS, WORDS, glue, verdict

from jaxparse import Parser
from jaxparse.engines.available import native_is_built
from jaxparse.trees.columns import columns_of
from jaxparse.trees.drivers import shares
from jaxparse.trees.nodes import RULE_KINDS, UNREAD, Node, Verdict, decide
from jaxparse.trees.printable import one_line
from jaxparse.trees.reason import marked_reason

needs_native = pytest.mark.skipif(not native_is_built(), reason="the native engine is not built")


def said(text, tree, band=None):
    return Verdict(text, decide(tree.logit, tree.subjectivity, band), (tree,), (0.0,))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("The film is good.", 'Positive: because of "The film is good".'),
        ("Dull, slow and not funny", 'Negative: because of "Dull, slow and not funny".'),
        ("Dull. It is dull. DULL.", 'Negative: because of "Dull" and "It is dull".'),
        ("I saw it in May, and the cast was superb", 'Positive: because of "the cast was superb".'),
        (
            "The cast is superb. The end is dull.",
            'Positive: "The cast is superb" outweighs "The end is dull".',
        ),
        ("The cast is superb. The end is slow.", 'Positive: because of "The cast is superb".'),
        (
            "The end is slow but the cast is good and funny",
            'Positive: "the cast is good and funny", after "but", outweighs "The end is slow".',
        ),
        (
            "It is superb. Awful but very good",
            'Positive: "It is superb" and "very good" outweigh "Awful".',
        ),
        (
            "It is funny and the end is dull",
            'Neutral: "It is funny" and "the end is dull" pull in opposite directions, and neither wins.',
        ),
        ("a box", "Neutral: no opinion was found."),
    ],
)
def test_wording(text, reason):
    assert verdict(text).reason == verdict(text).to_dict()["reason"] == reason


def test_a_clause_is_weighed_whole_where_it_cannot_be_cut():
    text = "It helps me fall asleep"
    tree = glue(
        [Node(0, 2, "unknown", 0.0), Node(3, 16, "dictionary", 4.0), Node(17, 23, "dictionary", -2.0)]
    )
    assert said(text, tree).reason == 'Positive: because of "It helps me fall asleep".'


def test_a_word_far_under_a_negation_is_quoted_with_all_that_lies_between():
    text = "It is never, in all of its two long hours and to the very end, funny"
    slot = glue([Node(11, 62, "unknown", 0.0), Node(63, 68, "dictionary", 2.0)])
    tree = glue([Node(0, 5, "unknown", 0.0), Node(6, 68, "negation", -1.2, "N -> never P", (slot,))])
    assert said(text, tree).reason == f'Negative: because of "{text}".'
    assert [x.words for x in marked_reason(said(text, tree)) if x.label] == ["never", "funny"]


def test_a_long_review_is_told_by_its_three_strongest_clauses():
    opinions = ["good"] * 8 + ["funny", "superb", "very superb"]
    text = " ".join(f"We stayed for act {n}. Act {n} was {x}." for n, x in enumerate(opinions))
    assert verdict(text).reason == (
        'Positive: because of "Act 8 was funny", "Act 9 was superb" and "Act 10 was very superb", '
        "among other things."
    )


def test_faint_words_that_decide_are_quoted_in_their_clause():
    text = "so it goes on"
    faint = [Node(at, at + 2, "dictionary", -0.7, "N -> a", subjectivity=0.35) for at in (0, 3, 11)]
    assert said(text, glue(faint), band=0.0).reason == 'Negative: because of "so it goes on".'


def test_a_neutral_reason_does_not_deny_a_phrase_that_is_drawn_as_an_opinion():
    text = "the lost card"
    lost = Node(4, 8, "dictionary", -1.7, "N -> lost", subjectivity=1.5)
    tree = Node(0, 13, "glue", -1.7, None, (lost, Node(9, 13, "dictionary", 0.0, subjectivity=-1.0)), (), 0.5)
    assert (lost.label, tree.label) == ("negative", "neutral")
    assert said(text, tree).reason == (
        'Neutral: "the lost card" leans negative, but the text as a whole gives no clear opinion.'
    )
    assert said(text, tree, band=0.0).reason == 'Negative: because of "the lost card".'


def test_a_text_that_was_not_read_says_so():
    unread = said("こんにちは", Node(0, 5, "unknown", 0.0, UNREAD, subjectivity=0.0))
    assert unread.reason.startswith("Not read: ")


@pytest.mark.parametrize(
    ("written", "tokens", "note"),
    [
        ("delicous", "delicious", 'read as "delicious"'),
        ("awesomee food", "awesome food", 'read as "awesome"'),
        ("DELICIOUS", "delicious", ""),
        ("deliciously", "delicio*", ""),
        ("couldnt stop", "could not stop", ""),
        ("won't break", "will not break", ""),
    ],
)
def test_a_word_that_was_read_as_another_says_so(written, tokens, note):
    found = said(written, Node(0, len(written), "dictionary", 2.0, f"P -> {tokens}"))
    assert found.reason == f'Positive: because of "{written}"{note and f" ({note})"}.'
    assert [*columns_of([found], ["tree"])["tree"]] == [f"[positive 0.88{note and f', {note}'}: {written}]"]


def test_a_list_item_is_named_with_its_heading():
    slot = Node(0, 6, "dictionary", 1.0, "P -> bright")
    found = said("bright", Node(0, 6, "heading", -2.0, "N -> <con> P", (slot,)))
    assert found.reason == 'Negative: because of "bright" (listed as a con).'


def toy_verdicts():
    rng = random.Random(0)
    words = [*WORDS, *MODIFIERS, "but", "and", "it", "box", ",", "."]
    # Each noun has a number, so that a quotation can seldom be found in two places.
    texts = (
        " ".join(f"{x} n{n}" if x in WORDS else x for n, x in enumerate(rng.choices(words, k=size)))
        for size in [*range(1, 21)] * 15
    )
    return list(map(verdict, texts))


def grammar_verdicts():
    rng, found = random.Random(0), []
    for seed in range(6):
        grammar = three_class_grammar(seed)
        rules = tuple(replace(rule, kind=rng.choice(RULE_KINDS)) for rule in grammar.rules)
        grammar = replace(grammar, rules=rules, decoding=replace(grammar.decoding, beam=1))
        texts = [" ".join(rng.choices([*"aabbccdd.,z", "but", "it"], k=rng.randrange(25))) for _ in range(80)]
        found += Parser(grammar, "native").parse(texts)
    return found


@pytest.mark.parametrize("make", [toy_verdicts, pytest.param(grammar_verdicts, marks=needs_native)])
def test_a_reason_never_contradicts_its_tree(make):
    claims = 0
    for found in make():
        text, tree, reason = found.text, found.tree, found.reason
        parts = shares(tree, text)
        assert sum(share.weight for share in parts) == pytest.approx(tree.logit, abs=1e-4)
        assert reason.startswith(f"{found.label.capitalize()}: ") and "…" not in reason
        assert "".join(each.words for each in marked_reason(found)) == reason

        def weights(claim, text=text, parts=parts):
            """For each quotation, what the words of each of its occurrences add to the verdict."""
            quotations = re.findall('"(.*?)"', re.sub(r', after ".*?",| \(read as ".*?"\)', "", claim))
            places = (
                [x.start() for x in re.finditer(f"(?={re.escape(words)})", text)] for words in quotations
            )
            return [
                [sum(x.weight for x in parts if start <= x.start < start + len(words)) for start in starts]
                for words, starts in zip(quotations, places, strict=True)
            ]

        side = 1 if tree.logit > 0 else -1
        if "no opinion was found" in reason:
            assert all(node.label == "neutral" for node in tree.walk()), text
        elif " leans " in reason:
            assert ("leans positive" in reason) == (side > 0)
            assert max(side * weight for weight in weights(reason)[0]) > 0, text
        elif "neither wins" in reason:
            assert all(weights(reason)) and found.label == "neutral"
        elif found.label != "neutral":
            winning, _, losing = reason.partition(" outweigh")
            winners = [max(side * weight for weight in own) for own in weights(winning)]
            losers = [min(side * weight for weight in own) for own in weights(losing)]
            assert all(weight > 0 for weight in winners) and all(weight <= 0 for weight in losers), text
            if winners and "among other things" not in reason:
                assert 2 * sum(winners) >= abs(tree.logit) - 1e-4, text
            claims += len(winners) + len(losers)
    assert claims > 100


def test_any_quotation_is_a_stretch_of_the_text():
    for text in awkward_texts(0, 60, 25):
        found = verdict(f"{text} superb {text}")
        marked = marked_reason(found)
        assert "".join(each.words for each in marked) == found.reason
        if '"' not in text and len(text) < 250:
            assert all(x in one_line(found.text) for x in re.findall('"(.*?)"', found.reason))
