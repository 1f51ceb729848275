import random
import re

import pytest
from toy import MODIFIERS, WORDS, glue, verdict

from jaxparse.trees.columns import columns_of
from jaxparse.trees.nodes import Node, Verdict, decide


def said(text, tree, band=None):
    return Verdict(text, decide(tree.logit, tree.subjectivity, band), (tree,), (0.0,))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("good", 'Positive: because of "good".'),
        ("Dull, dull, slow and not funny", 'Negative: because of "Dull", "not funny" and "slow".'),
        ("superb yet slow", 'Positive: "superb" outweighs "slow".'),
        ("awful but good and funny", 'Positive: "funny" and "good", after "but", outweigh "awful".'),
        ("superb. awful but good", 'Positive: "superb" and "good" outweigh "awful".'),
        ("slow but dull", 'Negative: because of "dull" and "slow".'),
        ("funny and dull", 'Neutral: "funny" and "dull" pull in opposite directions, and neither wins.'),
        ("a box", "Neutral: no opinion was found."),
    ],
)
def test_wording(text, reason):
    assert verdict(text).reason == verdict(text).to_dict()["reason"] == reason


def test_quoted_phrases_get_no_credit_that_faint_words_earned():
    text = "a b c good bad"
    faint = [Node(at, at + 1, "dictionary", 0.7, "P -> a", subjectivity=0.3) for at in (0, 2, 4)]
    good = Node(6, 10, "dictionary", 1.0, "P -> good", subjectivity=1.0)
    bad = Node(11, 14, "dictionary", -1.5, "N -> bad", subjectivity=1.0)
    assert said(text, glue([*faint, good, bad])).reason == 'Positive: "good" and other words outweigh "bad".'
    assert said(text, glue([*faint, bad])).reason == 'Positive: faint signs together outweigh "bad".'


def test_a_band_or_a_low_subjectivity_is_given_as_the_reason():
    slow = Node(0, 4, "dictionary", -0.6, "N -> slow", subjectivity=1.0)
    assert said("slow", slow).reason == 'Neutral: "slow" is too weak to count as an opinion.'
    assert said("slow", slow, band=0.0).reason == 'Negative: because of "slow".'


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


def test_every_quoted_phrase_is_in_the_text_on_the_side_that_is_claimed():
    rng, checked = random.Random(0), 0
    for _ in range(300):
        text = " ".join(rng.choices([*WORDS, *MODIFIERS, "but", "box", "."], k=rng.randint(1, 9)))
        found = verdict(text)
        assert found.reason.startswith(found.label.capitalize())
        if found.label == "neutral" or "…" in found.reason:
            continue
        sides = re.sub(r', after "but",', "", found.reason).split("outweigh")
        for side, sign in zip(sides, (1, -1), strict=False):
            for phrase in re.findall('"(.*?)"', side):
                logits = [x.logit for x in found.tree.walk() if text[x.start : x.end] == phrase]
                assert any(sign * logit * found.tree.logit > 0 for logit in logits), (text, found.reason)
                checked += 1
    assert checked > 300
