"""The published metrics of the opinion data sets. Each compares gold and predicted texts, pair by pair."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from jaxparse.evaluate.datasets.annotated import TARGET, Annotated, Marked, Span, overlap
from jaxparse.trees.printable import percent, table

Pairs = Sequence[tuple[Annotated, Annotated]]
Figures = dict[str, float]


def describe(report: Mapping[str, Any]) -> str:
    """An evaluation's figures as a plain table."""
    keys = ("precision", "recall", "f1", "accuracy")
    rows = (
        (name.replace("_", " "), *(percent(x.get(key)) for key in keys))
        for name, x in report["metrics"].items()
    )
    figures = table((f"{report['examples']:,} texts", "precision", "recall", "F1", "accuracy"), rows)
    return figures + ("\n\nFolds: " + " ".join(map(percent, report["folds"])) if "folds" in report else "")


def exact_spans(pairs: Pairs, role: str = TARGET) -> Figures:
    """SemEval-2014's aspect terms: both ends must be right."""
    return _figures(pairs, lambda text: set(text.spans[role]), _is_among)


def names(pairs: Pairs) -> dict[str, Figures]:
    """Both ends and the type must be right. Names of one character also count apart (Zhu et al. 2003)."""

    def items(text: Annotated, only: str = "", size: int = 0) -> set[tuple[str, int, int]]:
        every = ((kind, *span) for kind, spans in text.spans.items() for span in spans)
        return {(kind, a, b) for kind, a, b in every if only in ("", kind) and size in (0, b - a)}

    kinds, short = (sorted({x[0] for gold, _ in pairs for x in items(gold, size=size)}) for size in (0, 1))
    rows = {"all_names": partial(items)} | {kind: partial(items, only=kind) for kind in kinds}
    rows |= {f"{kind}_of_one_character": partial(items, only=kind, size=1) for kind in short}
    return {row: _figures(pairs, chosen, _is_among) for row, chosen in rows.items()}


def binary_overlap(pairs: Pairs, role: str) -> Figures:
    """Breck, Choi and Cardie (2007): a span counts if it touches one on the other side."""
    return _figures(
        pairs, lambda text: text.spans[role], lambda x, others: any(overlap(x, y) for y in others)
    )


def proportional_overlap(pairs: Pairs, role: str) -> Figures:
    """Johansson and Moschitti (2010): a span counts for the share of its tokens that the other side has."""
    return _figures(
        pairs,
        lambda text: [_tokens(text.text, [span]) for span in text.spans[role]],
        lambda tokens, others: sum(len(tokens & other) for other in others) / len(tokens),
    )


def marked_tokens(pairs: Pairs) -> Figures:
    """Each token of a target counts alone, so a long span counts for more than a short one."""
    return _figures(pairs, lambda text: _tokens(text.text, text.spans[TARGET]), _is_among)


def triplets(pairs: Pairs) -> Figures:
    """Xu et al. (2020): the target, the expression and the polarity must all be exact."""
    return _figures(
        pairs,
        lambda text: {(x.target, x.expression, x.label) for x in text.opinions if x.target and x.expression},
        _is_among,
    )


def sentiment_graph(pairs: Pairs) -> Figures:
    """SemEval-2022 task 10. An opinion matches one of its polarity that it touches in all three roles.

    It then counts for the mean share of its tokens in each role that are in its closest opinion. As in the
    task's own scorer, the closest may be of another polarity, and two absent roles match.
    """

    def graphs(text: Annotated) -> list[tuple[str, list[frozenset[int]]]]:
        return [
            (x.label, [_tokens(text.text, role) or frozenset([-1]) for role in x[:3]]) for x in text.opinions
        ]

    def credit(graph: Any, others: Any) -> float:
        shares = [
            (label, [len(own & other) / len(own) for own, other in zip(graph[1], roles, strict=True)])
            for label, roles in others
        ]
        touched = [(label, sum(each) / 3) for label, each in shares if all(each)]
        return max(share for _, share in touched) if graph[0] in dict(touched) else 0.0

    return _figures(pairs, graphs, credit)


def features(pairs: Pairs) -> Figures:
    """A product feature with its polarity. Features were named freely, so spans need only overlap."""
    return _figures(
        pairs,
        lambda text: {(x.target[0], x.label) for x in text.opinions if x.target and x.label != "neutral"},
        lambda own, others: any(own[1] == label and overlap(own[0], span) for span, label in others),
    )


def term_polarity(pairs: Pairs) -> float:
    """SemEval-2014's accuracy over the gold terms, in four classes."""
    right = [
        _stance(x for x in found.opinions if x.target == term.target) == term.label
        for gold, found in pairs
        for term in gold.opinions
    ]
    return sum(right) / max(len(right), 1)


def _stance(opinions: Iterable[Marked]) -> str:
    """A term with no polar opinion is neutral, and one with both polarities is a conflict."""
    labels = {opinion.label for opinion in opinions} - {"neutral"}
    return "conflict" if len(labels) > 1 else next(iter(labels), "neutral")


def _is_among(item: object, others: Collection[object]) -> float:
    return item in others


def _tokens(text: str, spans: Sequence[Span]) -> frozenset[int]:
    words = enumerate(word.span() for word in re.finditer(r"\S+", text))
    return frozenset(number for number, word in words if any(overlap(word, span) for span in spans))


def _figures(
    pairs: Pairs, items: Callable[[Annotated], Collection[Any]], credit: Callable[[Any, Any], float]
) -> Figures:
    sides = [(items(gold), items(found)) for gold, found in pairs]
    precise = [credit(item, gold) for gold, found in sides for item in found]
    recalled = [credit(item, found) for gold, found in sides for item in gold]
    precision, recall = (sum(credits) / max(len(credits), 1) for credits in (precise, recalled))
    f1 = 2 * precision * recall / (precision + recall) if precision and recall else 0.0
    return {"precision": precision, "recall": recall, "f1": f1}
