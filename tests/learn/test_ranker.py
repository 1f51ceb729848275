"""The ranker of a given grammar learns where a scope ends from marked evidence."""

import numpy as np
import pytest

from jaxparse.evaluate.datasets.evidence import Marked, Span
from jaxparse.learn.bundled import evidence_targets, ranked
from jaxparse.learn.settings import BundledSettings
from jaxparse.parser import Parser

pytestmark = pytest.mark.slow
NOUNS = ("room", "phone", "film", "lid", "desk", "course", "car", "app")
FAULTS = ("dirty", "slow", "noisy", "ugly")


def sentence(noun, fault):
    """Praise if "not" reaches the last word, and a complaint if it stops after the first."""
    return f"The {noun} was not {fault} terrible awful"


@pytest.mark.parametrize(("label", "side"), [("positive", 1), ("negative", -1)])
def test_a_scope_moves_to_where_the_marks_put_it_and_no_polarity_moves(bundled, label, side):
    texts = [sentence(noun, fault) for noun in NOUNS for fault in FAULTS]
    rows = [Marked(x, label, (Span(side, x.index("terrible"), len(x)),), (), "inns", "random") for x in texts]
    start = bundled.model.grammar

    trained = ranked(start, evidence_targets(rows, 1.0), BundledSettings(ranker_rounds=25, ranker_l2=0.1), 0)

    assert Parser(trained).predict([sentence("kettle", "rude")]).tolist() == [label]
    np.testing.assert_array_equal(trained.logits, start.logits)
