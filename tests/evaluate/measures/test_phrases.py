import json

import numpy as np
import pytest

from jaxparse.evaluate.datasets.sst import parse_tree
from jaxparse.evaluate.measures.phrases import accuracy_by_length, node_agreement
from jaxparse.trees.nodes import Node, Verdict

# Offsets: a 0-1, fine 2-6, cast 7-11, not 12-15, fun 16-19.
GOLD = parse_tree("(1 (3 (2 a) (3 (3 fine) (3 cast))) (1 (2 not) (4 fun)))")


def agreement(tree, gold=GOLD):
    return node_agreement(lambda texts: [Verdict(texts[0], tree.label, (tree,), (0.0,))], [gold])


def test_accuracy_by_length_of_a_worked_example():
    def predict_proba(texts):
        return np.array([0.9 if "fun" in text else 0.5 for text in texts])

    report = accuracy_by_length(predict_proba, [GOLD, parse_tree("(4 fun)")], tie=0)
    assert {
        name: (row["examples"], row["accuracy"]) for name, row in json.loads(json.dumps(report)).items()
    } == {
        "all": (8, 0.25),
        "1": (4, 0.5),
        "2": (2, 0),
        "3-4": (1, 0),
        "5-8": (1, 0),
    }
    assert accuracy_by_length(predict_proba, [GOLD], tie=1)["1"]["accuracy"] == 1


def test_node_agreement_of_a_worked_example():
    units = (
        Node(0, 6, "dictionary", 2.0),  # No phrase of the treebank.
        Node(7, 11, "unknown", 0.0),  # Positive there.
        Node(12, 19, "negation", -1.0, children=(Node(16, 19, "dictionary", 3.0),)),
    )
    report = json.loads(json.dumps(agreement(Node(0, 19, "glue", 1.0, children=units))))
    assert report["with_root"]["all"] == {
        "nodes": 5,
        "matched": 4,
        "coverage": 0.8,
        "polar": 4,
        "agreement": 0.5,
    }
    assert report["with_root"]["glue"]["agreement"] == 0
    assert {name: (row["coverage"], row["agreement"]) for name, row in report["without_root"].items()} == {
        "all": (0.75, pytest.approx(2 / 3)),
        "leaves": (0.5, 1),
        "unknown": (1, 0),
        "rules": (1, 1),
        "glue": (None, None),
    }


def test_a_neutral_phrase_is_covered_but_not_scored():
    tree = Node(0, 19, "glue", 1.0, children=(Node(0, 1, "dictionary", 1.0), Node(2, 19, "unknown", 0.0)))
    leaves = agreement(tree)["without_root"]["leaves"]
    assert (leaves["coverage"], leaves["polar"], leaves["agreement"]) == (1, 0, None)


def test_glue_over_one_child_is_not_counted_and_leaves_it_the_root():
    report = agreement(Node(0, 19, "glue", -1.0, children=(Node(0, 19, "dictionary", -1.0),)))
    assert (report["with_root"]["all"]["nodes"], report["without_root"]["all"]["nodes"]) == (1, 0)
