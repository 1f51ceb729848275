import json
from itertools import combinations_with_replacement

import numpy as np
import pytest

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.sst import parse_tree
from jaxparse.evaluate.measures.negation import negated_phrases, negation_error


def negated(negator, argument, label, word="x"):
    return parse_tree(f"({label} (2 {negator}) ({argument} {word}))")


def test_negators_are_found_and_normalised():
    lines = [
        "(1 (2 it) (1 (2 (2 Wo) (2 n't)) (4 shine)))",
        "(3 (2 (2 's) (2 never)) (0 (2 so) (1 dull)))",
        "(1 (2 No) (3 fun))",
        "(1 (2 (2 but) (2 not)) (3 fun))",
        "(2 (3 fun) (2 not))",
    ]
    assert negated_phrases([parse_tree(line) for line in lines]) == [
        ("Wo n't shine", 0.3, "will not", 0.9),
        ("'s never so dull", 0.7, "is never", 0.1),
        ("No fun", 0.3, "no", 0.7),
    ]


def test_errors_of_a_worked_example():
    # Shifts toward the other pole. "not": 0.4 three times on positives and 0 on a negative; "never": 0.6.
    train = [*[negated("not", 3, 1)] * 3, negated("not", 1, 1), negated("never", 1, 4), negated("not", 2, 1)]
    test = [negated("not", 4, 2), negated("not", 0, 0), negated("never", 0, 3), negated("no", 2, 1)]
    report = negation_error(
        lambda texts: np.array([0.99 if "never" in t else 0.01 for t in texts]), train, test
    )
    errors = {
        "parser": [0.2, 0.2, 0.2, 0],
        "parser_unmapped": [0.49, 0.09, 0.29, 0.29],
        "constant": [0.2, 0.2, 0.4, 0],
        "reversing": [0.4, 0.8, 0.2, 0.2],
        "shifting": [0, 0.4, 0.2, 0.2],
        "negator_shifting": [0, 0.4, 0, 0.2],
        "polarity_shifting": [0, 0.3, 0.3, 0.2],
        "combined_shifting": [0, 0, 0, 0.2],
    }
    assert json.loads(json.dumps(report))["error"] == pytest.approx(
        {k: np.mean(v) for k, v in errors.items()}
    )
    assert (report["train_examples"], report["examples"]) == (6, 4)


@pytest.mark.parametrize("seed", range(10))
def test_no_monotone_map_fits_the_training_phrases_better(seed):
    random = np.random.default_rng(seed)
    ranks = random.integers(6, size=25)
    labels = np.clip(ranks + random.integers(-3, 3, size=25), 0, 4)
    trees = [negated("not", 2, label, rank) for label, rank in zip(labels, ranks, strict=True)]
    report = negation_error(lambda texts: np.array([int(text[-1]) / 5 for text in texts]), trees, trees)
    best = min(
        np.abs(np.take(steps, ranks) - labels).mean() for steps in combinations_with_replacement(range(5), 6)
    )
    assert report["error"]["parser"] == pytest.approx(0.2 * best)


def test_trees_without_negation_are_refused():
    with pytest.raises(InputError, match="test trees have no negated"):
        negation_error(np.zeros_like, [negated("not", 3, 1)], [parse_tree("(3 fun)")])
