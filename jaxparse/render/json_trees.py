"""JSON Lines written straight from the chart, with no `Node` objects between. The text is `write_jsonl`'s."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from jaxparse.render.records import other_columns, to_json
from jaxparse.tree import label_of, sigmoid


class JsonMaker:
    """A `jaxparse.chart.nodes.Maker` whose nodes are their own JSON."""

    def prepare_leaf(self, kind: str, logit: float, rule: str | None) -> str:
        return f'"kind": "{kind}", {_polarity(logit)}, "rule": {to_json(rule)}, "children": []}}'

    def prepare_rule(
        self, kind: str, rule: str | None, coefficients: tuple[float, ...]
    ) -> tuple[str, str, str]:
        return (
            to_json(kind),
            to_json(rule),
            f', "coefficients": {to_json(coefficients)}' if coefficients else "",
        )

    def leaves(self, starts: list[int], ends: list[int], prepared: Iterable[str]) -> list[str]:
        # Offsets recur, and looking one up is quicker than writing it.
        heads = {start: f'{{"start": {start}, "end": ' for start in set(starts)}
        tails = {end: f"{end}, " for end in set(ends)}
        spans = zip(starts, ends, prepared, strict=True)
        return [f"{heads[start]}{tails[end]}{rest}" for start, end, rest in spans]

    def inner(
        self, start: int, end: int, rule: tuple[str, str, str], logit: float, children: Sequence[str]
    ) -> str:
        return (
            f'{{"start": {start}, "end": {end}, "kind": {rule[0]}, {_polarity(logit)}, "rule": {rule[1]}, '
            f'"children": [{", ".join(children)}]{rule[2]}}}'
        )


def json_line(text: str, fields: Mapping[str, Any], label: str, p_positive: float, tree: str) -> str:
    others = to_json(other_columns(fields))[1:-1] + ", " if fields else ""
    verdict = f'"label": "{label}", "p_positive": {p_positive!r}'
    return f'{{{others}"text": {to_json(text)}, {verdict}, "tree": {tree}}}\n'


def _polarity(logit: float) -> str:
    p_positive = sigmoid(logit)
    return f'"label": "{label_of(p_positive)}", "p_positive": {p_positive!r}, "logit": {logit!r}'
