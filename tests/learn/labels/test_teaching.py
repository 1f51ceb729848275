from types import SimpleNamespace

import numpy as np

from jaxparse.engines.choice import engine_for
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.labels.marks import Marks, token_marks
from jaxparse.learn.labels.teaching import Lessons, Teacher
from jaxparse.store.model import Model


def test_only_texts_that_are_not_on_disk_are_asked(tmp_path):
    asked = []

    def label(texts):
        asked.append(list(texts))
        return SimpleNamespace(
            classes=np.array([[0.1, 0.5, 0.4]] * len(texts)),
            spans=np.array([[0, len(text)] for text in texts]),
            sides=np.array([[0.0, 1.0]] * len(texts)),
            starts=np.arange(len(texts) + 1),
        )

    Lessons(tmp_path).labels(["a", "bb"], lambda: Teacher(label, None))
    labels = Lessons(tmp_path).labels(["ccc", "bb", "ccc"], lambda: Teacher(label, None))
    assert asked == [["a", "bb"], ["ccc"]]
    assert [marks.spans.tolist() for marks in labels.marks] == [[[0, 3]], [[0, 2]], [[0, 3]]]
    np.testing.assert_allclose(labels.logits, [[np.log(4), 0]] * 3, atol=1e-6)


def test_a_token_has_the_mean_mark_of_its_characters():
    texts = ["so dirty", "fine", "很好吃"]
    marks = [Marks.certain([(-1, 1, 8)], 2.0), None, Marks.certain([(1, 1, 3)])]
    table = engine_for(Model(Grammar.empty())).derivations(texts)
    found = token_marks(texts, marks, table)
    assert found.sides.tolist() == [[0.5, 0], [1, 0], [0, 0], [0, 0], [0, 1], [0, 1]]
    assert found.weights.tolist() == [2, 0, 1]
