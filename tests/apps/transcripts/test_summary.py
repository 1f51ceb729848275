import json
from importlib.resources import files

import numpy as np

from jaxparse.apps.transcripts import clauses, summary
from jaxparse.apps.transcripts.summary import longest, summarise

BUDGET = "The budget for the new warehouse will be two million pounds."
TEXTS = [
    "Okay.",
    BUDGET,
    "Yeah, yeah, no, that's, you know, that's right, it is, I don't know, so, oh, okay then.",
    BUDGET,
    "The deliveries to the northern shops will be moved to Monday.",
]


def test_substance_beats_length_and_is_said_once():
    assert summarise(TEXTS, "ABABA", [0] * 5, 2) == [1, 4]
    assert longest(TEXTS, 1) == [2]


def test_an_opinion_decides_between_equals():
    texts = ["Okay.", "Okay.", "The lid is red.", "The box is bad.", "Okay.", "Okay."]
    assert summarise(texts, "AAAAAA", [0, 0, 0, 1, 0, 0], 1) == [3]


def test_texts_without_words():
    assert summarise(["", "um"], [None, None], [0, 0], 2) == [0, 1]


def test_the_bundled_weights_are_of_this_version():
    folder = files("jaxparse.apps.transcripts")
    assert json.loads((folder / "summary.json").read_bytes())["version"] == summary.VERSION
    assert np.load(folder / "clauses.npz")["version"] == clauses.VERSION
