"""JSON Lines written straight from the chart, with no `Node` objects between. The text is `write_jsonl`'s."""

import math
from collections.abc import Iterator
from itertools import pairwise, repeat

import numpy as np
from jaxtyping import Bool, Float, Int, Shaped

from jaxparse.chart.derivations import LEAF
from jaxparse.engines.jax.nodes import Leaves, characters
from jaxparse.engines.jax.tables import Forest
from jaxparse.grammar.grammar import Grammar
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import label_of, sigmoid

# By the sign of the probability's lead over one half.
_LABELS = ("neutral", "positive", "negative")


class JsonBuilder:
    """Writes trees as JSON, nearly all of which is strings that recur."""

    def __init__(self, grammar: Grammar) -> None:
        self._leaves = Leaves(grammar, _leaf)
        # `GLUE` and `LEAF` count from the end.
        rules = [*((rule.kind, str(rule)) for rule in grammar.rules), ("glue", None), ("", None)]
        self._openers = np.array(
            [
                [f'"kind": "{kind}", "label": "{label}", "p_positive": ' for label in _LABELS]
                for kind, _ in rules
            ],
            object,
        )
        self._middles = np.array([f', "rule": {to_json(rule)}, "children": [' for _, rule in rules], object)
        closers = [f'], "coefficients": {to_json(rule.coefficients)}}}' for rule in grammar.rules]
        self._closers = np.array([*closers, "]}", ""], object)

    def blank(self, text: str) -> str:
        return f'{{"start": 0, "end": {len(text)}, {_leaf("unknown", 0.0, None)}'

    def build(
        self, forest: Forest, tokens: Int[np.ndarray, " tokens"], offsets: Int[np.ndarray, "tokens 2"]
    ) -> Iterator[tuple[float, str]]:
        """Each tree's logit and JSON. A node is two strings, and an inner one has a third that closes it."""
        table = forest.nodes
        is_leaf = table.rule == LEAF
        inner = np.flatnonzero(~is_leaf)
        # The inner of two nodes that end together closes first.
        closing = inner[np.lexsort((-inner, table.end[inner]))]
        places = 2 * np.arange(len(is_leaf)) + table.end[closing].searchsorted(table.start, "right")
        closes = 2 * table.start.searchsorted(table.end[closing]) + np.arange(len(closing))
        is_root = table.start >= np.maximum.accumulate(np.append(0, table.end))[:-1]

        strings = np.empty(2 * len(places) + len(closes), object)
        strings[places] = _spans(*characters(forest, offsets), np.roll(is_leaf, 1) & ~is_root)
        strings[places[is_leaf] + 1] = np.fromiter(self._leaves.of(forest, tokens), object)
        strings[places[inner] + 1] = np.fromiter(self._inner(table.rule[inner], table.logit[inner]), object)
        strings[closes] = self._closers[table.rule[closing]]
        listed, bounds = strings.tolist(), pairwise([*places[is_root].tolist(), len(strings)])
        return zip(table.logit[is_root].tolist(), ("".join(listed[a:b]) for a, b in bounds), strict=True)

    def _inner(self, rules: Int[np.ndarray, " inner"], logits: Float[np.ndarray, " inner"]) -> Iterator[str]:
        """`_polarity` and the rest, with no Python frame for each node."""
        listed = logits.tolist()
        # NumPy's exponential may differ from that of `sigmoid` in the last digit.
        small = np.fromiter(map(math.exp, (-np.abs(logits)).tolist()), float, len(listed))
        p_positive = np.where(logits >= 0, 1.0, small) / (1 + small)
        openers = self._openers[rules, np.sign(p_positive - 0.5).astype(int)].tolist()
        numbers = map(repr, p_positive.tolist()), repeat(', "logit": '), map(repr, listed)
        return map("".join, zip(openers, *numbers, self._middles[rules].tolist(), strict=False))


def _spans(
    starts: Int[np.ndarray, " nodes"], ends: Int[np.ndarray, " nodes"], follows: Bool[np.ndarray, " nodes"]
) -> Shaped[np.ndarray, " nodes"]:
    """How each node begins, with a comma if it `follows` a sibling."""
    base = int(ends.max(initial=0)) + 1
    distinct, which = np.unique(2 * (base * starts.astype(np.int64) + ends) + follows, return_inverse=True)
    heads = [
        f'{", " * (key & 1)}{{"start": {key // 2 // base}, "end": {key // 2 % base}, '
        for key in distinct.tolist()
    ]
    return np.array(heads, object)[which]


def _leaf(kind: str, logit: float, rule: str | None) -> str:
    return f'"kind": "{kind}", {_polarity(logit)}, "rule": {to_json(rule)}, "children": []}}'


def _polarity(logit: float) -> str:
    p_positive = sigmoid(logit)
    return f'"label": "{label_of(p_positive)}", "p_positive": {p_positive!r}, "logit": {logit!r}'
