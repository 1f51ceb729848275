"""How well a parser does below the sentence, against the treebank's labelled phrases."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxparse.evaluate.datasets.sst import NEUTRAL, SentimentTree
from jaxparse.evaluate.measures.metrics import correct, wilson
from jaxparse.trees.nodes import RULE_KINDS, Node, Verdict

PredictProba = Callable[[list[str]], Float[np.ndarray, " texts"]]
Parse = Callable[[list[str]], Sequence[Verdict]]

LENGTHS = {
    "all": (1, np.inf),
    "1": (1, 1),
    "2": (2, 2),
    "3-4": (3, 4),
    "5-8": (5, 8),
    "9-16": (9, 16),
    "17+": (17, np.inf),
}
_FAMILIES = {"dictionary": "leaves", "override": "leaves", "unknown": "unknown", "glue": "glue"}
_FAMILIES["sentences"] = "glue"
_FAMILIES |= dict.fromkeys(RULE_KINDS, "rules")


def accuracy_by_length(
    predict_proba: PredictProba, trees: Sequence[SentimentTree], tie: int = 1
) -> dict[str, dict[str, float]]:
    """Binary accuracy on the non-neutral phrases of `trees`, each parsed alone, by length in treebank words.

    A phrase counts as often as it occurs. Short test phrases often occur in the training trees too.

    Args:
        tie: The class of a probability of one half. Most polar training phrases are positive.

    Returns:
        For each of `LENGTHS` that has phrases: `examples`, `accuracy`, and its interval's `low` and `high`.
        The interval is too narrow, since the phrases of a sentence are not independent.
    """
    nodes = [node for tree in trees for node in tree.walk() if node.label != NEUTRAL]
    if not nodes:
        return {}
    distinct = list(dict.fromkeys(node.text for node in nodes))
    p_positive = dict(zip(distinct, predict_proba(distinct), strict=True))
    hits = correct(
        np.array([p_positive[node.text] for node in nodes]),
        np.array([node.label > NEUTRAL for node in nodes], float),
        tie,
    )
    lengths = np.array([len(node.words) for node in nodes])
    report = {}
    for name, (shortest, longest) in LENGTHS.items():
        chosen = hits[(shortest <= lengths) & (lengths <= longest)]
        if len(chosen):
            value, low, high = wilson(int(chosen.sum()), len(chosen))
            report[name] = {"examples": len(chosen), "accuracy": value, "low": low, "high": high}
    return report


def node_agreement(parse: Parse, trees: Sequence[SentimentTree]) -> dict[str, dict[str, dict[str, Any]]]:
    """How often a node of a parsed sentence has the polarity that the treebank gives the same span.

    Spans match if their character offsets are equal. A glue node is matched as a whole, however many
    children it has, and glue over a single child is no node of its own. A node with no evidence either way
    disagrees with any polar label.

    Returns:
        `with_root` and `without_root` (no node that spans the whole parse). Each has an entry for `all`
        nodes, dictionary `leaves`, `unknown` words, combination `rules` and `glue`, which holds:

        - `nodes`: how many there are;
        - `matched` and `coverage`: the number and share whose span is a treebank phrase;
        - `polar`: the matched ones whose phrase is not neutral;
        - `agreement`: the share of the polar ones with the same polarity.

        A share of nothing is None.
    """
    families = ("all", "leaves", "unknown", "rules", "glue")
    counts: dict[str, dict[str, Counter[str]]] = {
        scope: {family: Counter() for family in families} for scope in ("with_root", "without_root")
    }
    for gold, verdict in zip(trees, parse([tree.text for tree in trees]), strict=True):
        labels = _labels_by_offsets(gold)
        root = verdict.tree
        for node in root.walk():
            if node.kind in ("glue", "sentences") and len(node.children) == 1:
                continue
            outcome = _outcome(node, labels.get((node.start, node.end)))
            at_root = (node.start, node.end) == (root.start, root.end)
            for scope in ("with_root",) if at_root else counts:
                counts[scope]["all"].update(outcome)
                counts[scope][_FAMILIES[node.kind]].update(outcome)
    return {
        scope: {family: _summary(count) for family, count in by_family.items()}
        for scope, by_family in counts.items()
    }


def _labels_by_offsets(tree: SentimentTree) -> dict[tuple[int, int], int]:
    starts = [0, *accumulate(len(word) + 1 for word in tree.words)]
    return {(starts[first], starts[last] - 1): node.label for first, last, node in tree.spans()}


def _outcome(node: Node, label: int | None) -> dict[str, int]:
    return {
        "nodes": 1,
        "matched": int(label is not None),
        "polar": int(label not in (None, NEUTRAL)),
        "agreeing": int(label is not None and node.logit * (label - NEUTRAL) > 0),
    }


def _summary(count: Counter[str]) -> dict[str, Any]:
    return {
        "nodes": count["nodes"],
        "matched": count["matched"],
        "coverage": count["matched"] / count["nodes"] if count["nodes"] else None,
        "polar": count["polar"],
        "agreement": count["agreeing"] / count["polar"] if count["polar"] else None,
    }
