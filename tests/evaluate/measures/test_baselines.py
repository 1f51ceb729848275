import csv
import os
from pathlib import Path

import numpy as np
import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.catalogue import DATA_SETS, load_splits
from jaxparse.evaluate.datasets.folds import cross_validation
from jaxparse.evaluate.measures.baselines import naive_bayes, svm
from jaxparse.text.examples import Examples

BASELINES = [naive_bayes, lambda train, texts: svm(train, None, texts)]


def test_naive_bayes_of_a_worked_example():
    # Five features. Positive has {good, good good}, and negative {not, good, not good} and {bad}.
    train = Examples.of(["good good", "not good", "bad", "left out"], [0.85, 0.15, 0, 0.5])
    positive = 1 / 3 * (1 / 7) * (2 / 7) * (1 / 7)
    negative = 2 / 3 * (2 / 9) * (2 / 9) * (2 / 9)
    assert naive_bayes(train, ["Not good", "left out", ""]) == pytest.approx(
        [positive / (positive + negative), 1 / 3, 1 / 3]
    )


@pytest.mark.parametrize("dev", [None, Examples.of(["not good", "good", "not bad", "bad"], [0, 1, 1, 0])])
def test_bigrams_let_the_svm_learn_negation(dev):
    texts = ["good", "bad", "not good", "not bad"]
    train = Examples.of([f"{text} {i}" for i in range(20) for text in texts], [1, 0, 0, 1] * 20)
    assert (svm(train, dev, texts) > 0.5).tolist() == [True, False, False, True]


@pytest.mark.parametrize("baseline", BASELINES)
def test_two_chinese_texts_are_enough_to_train(baseline):
    train = Examples.of(["汤很好", "汤很差"], [1, 0])
    assert (baseline(train, ["好面", "差面"]) > 0.5).tolist() == [True, False]
    assert baseline(train, []).shape == (0,)


@pytest.mark.parametrize("baseline", BASELINES)
@pytest.mark.parametrize(
    ("texts", "targets", "cause"), [(["a", "b"], [1, 0.5], "both positive"), (["", " "], [1, 0], "blank")]
)
def test_nothing_to_learn_from_is_an_input_error(baseline, texts, targets, cause):
    with pytest.raises(InputError, match=cause):
        baseline(Examples.of(texts, targets), ["a"])


def test_the_sample_reviews_can_be_learned():
    with (Path(__file__).parents[3] / "examples" / "reviews.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    examples = Examples.of([row["text"] for row in rows], [row["label"] == "positive" for row in rows])
    assert examples.targets.mean() == 0.5
    splits = cross_validation(examples, 5)
    assert (
        np.mean([np.mean((svm(s.train, None, s.test.texts) > 0.5) == s.test.targets) for s in splits]) > 0.6
    )


def test_naive_bayes_on_the_real_treebank():
    root = os.environ.get("JAXPARSE_DATA")
    if not root or not all(Path(root, "sst", file).is_file() for file in DATA_SETS["sst"].files):
        pytest.skip("needs JAXPARSE_DATA set to a folder with sst/ in it")
    [split] = load_splits("sst")
    hits = (naive_bayes(split.train, split.test.texts) > 0.5) == split.test.targets
    # Table 4 of Dong et al. (2015).
    assert hits.mean() == pytest.approx(0.833, abs=0.01)
