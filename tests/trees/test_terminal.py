import io
import re

import pytest
from toy import glue, verdict

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import probability
from jaxparse.trees.printable import columns, printable
from jaxparse.trees.terminal import draw, wants_color


def test_shows_the_reason_and_the_phrases_that_count():
    assert draw(verdict("The plot is not very good but funny."), False, 80, "utf-8").splitlines() == [
        "positive 0.83  The plot is not very good but funny.",
        'Positive: "funny", after "but", outweighs "The plot is not very good".',
        "└─ The plot is not very good but funny.  positive 0.83  contrast",
        "   ├─ not very good                      negative 0.14  negated",
        "   │  └─ very good                       positive 0.90  stronger",
        "   │     └─ good                         positive 0.82",
        "   └─ funny                              positive 0.88",
    ]


def test_details_show_rules_and_fold_filler():
    assert draw(verdict("The plot is not very good."), False, 80, "utf-8", details=True).splitlines() == [
        "negative 0.13  The plot is not very good.",
        "└─ The plot is not very good.  0.13   sum",
        "   ├─ The plot is              0.48",
        "   ├─ not very good            0.14   N → not P",
        "   │  └─ very good             0.90   P → very P",
        "   │     └─ good               0.82   P → good",
        "   └─ .",
    ]


def test_a_faint_word_is_shown_when_it_is_all_the_evidence():
    assert "└─ plot  negative 0.48" in draw(verdict("the plot"), False, 80, "utf-8")
    assert "N → plot" in draw(verdict("the plot"), False, 80, "utf-8", details=True)


def test_an_override_is_never_folded():
    tree = glue([Node(0, 4, "override", 0.0), Node(5, 9, "dictionary", 2.0, "P -> beat")])
    for details in (False, True):
        drawing = draw(Verdict("sick beat", "positive", (tree,), (0.0,)), False, details=details)
        assert re.search(r"─ sick .* 0\.50 +override", drawing)


def test_no_evidence_has_no_tree():
    assert draw(verdict(" "), False) == "neutral  0.50  (blank)\nNeutral: there is no text."
    assert draw(verdict("some words"), False, details=True) == "neutral  0.50  some words"


def test_colour_adds_only_escape_codes():
    said = verdict("slow but very funny indeed")
    coloured = draw(said, True, 80)
    assert "\x1b[1;32mfunny" in coloured
    assert re.sub(r"\x1b\[[\d;]+m", "", coloured) == draw(said, False, 80)


def test_the_words_that_count_are_marked_in_a_reason_across_its_lines():
    drawing = draw(verdict("The long plot was not very good but the cast is superb"), True, 60, "utf-8")
    reason = drawing[drawing.index("Positive") : drawing.index("└─")]
    assert re.findall(r"\x1b\[1;(3\d)m(.*?)\x1b", reason) == [("32", "superb"), ("31", "not very good")]
    narrow = draw(verdict("It is not very good"), True, 36, "utf-8")
    assert '"It is \x1b[1;31mnot very\x1b[0m\n\x1b[1;31mgood\x1b[0m".' in narrow


def test_runners_up_follow_the_best_tree():
    drawing = draw(verdict("good", top_k=2), False)
    assert drawing.index("best tree, score 2.00") < drawing.index("runner-up 1, neutral, score 1.00")


@pytest.mark.parametrize("filler", ["words and ", "很好吃", "x"])
def test_fits_the_width_and_keeps_the_whole_text(filler):
    text = filler * 60 + " not good"
    for details in (False, True):
        drawing = draw(verdict(text), False, 60, "utf-8", details)
        assert max(map(columns, drawing.splitlines())) <= 60
        assert "".join(text.split()) in "".join(drawing.split())


def test_control_characters_are_spelt_out():
    assert printable("a\x1b[2J\x9b\n\u202e\ud800é") == r"a\x1b[2J\x9b\n\u202e\ud800é"
    drawing = draw(verdict("good \x1b]0;title\x07"), False)
    assert r"\x1b]0;title\x07" in drawing and "\x1b" not in drawing


def test_survives_an_ascii_terminal(monkeypatch):
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    for details, rule in [(False, "negated"), (True, "N -> not P")]:
        drawing = draw(verdict("café not good"), False, details=details)
        assert drawing.isascii() and r"caf\xe9" in drawing and rule in drawing


def test_colour_is_for_terminals_without_no_color(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert wants_color(terminal) and not wants_color(io.StringIO())
    monkeypatch.setenv("NO_COLOR", "1")
    assert not wants_color(terminal)


def test_rounding_does_not_hide_the_side():
    assert [probability(p) for p in (0.5, 0.503, 0.497, 0.51, 1.0)] == [
        "0.50",
        "0.503",
        "0.497",
        "0.51",
        "1.00",
    ]
