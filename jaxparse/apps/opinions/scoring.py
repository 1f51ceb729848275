"""Measuring a head on annotated texts, by the metrics that suit what is marked in them."""

from collections.abc import Iterable, Sequence
from typing import Any

from jaxparse.apps.opinions.extraction import BATCH_TOKENS, Extraction, Found
from jaxparse.apps.opinions.head import Head
from jaxparse.apps.opinions.passages import Passages
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import EXPRESSION, HOLDER, MPQA_ROLES, TARGET, Annotated, Marked
from jaxparse.evaluate.measures import spans as metrics
from jaxparse.trees.nodes import label_of, sigmoid


def measure(head: Head, engine: JaxEngine, gold: Sequence[Annotated], by_feature: bool) -> dict[str, Any]:
    """Each metric's figures, the data set's main one first.

    Args:
        by_feature: Only the targets of opinions are marked, as in Hu and Liu's reviews, and not every aspect.
    """
    marked = gold[0].spans.keys()
    if missing := [role for role in marked if role not in head.roles and role != HOLDER]:
        raise InputError(f"the texts are marked for {', '.join(missing)}, which the model has not learned")
    passages = Passages([text.text for text in gold], engine, head.features, BATCH_TOKENS)
    extraction = Extraction(head, passages)

    def pairs(opinions: Iterable[Found]) -> metrics.Pairs:
        return list(zip(gold, _annotated(extraction, opinions), strict=True))

    if TARGET not in marked:
        found, kinds = pairs([]), (metrics.binary_overlap, metrics.proportional_overlap)
        return {f"{role}_{metric.__name__}": metric(found, role) for metric in kinds for role in MPQA_ROLES}
    if all(text.spans[TARGET] and not text.opinions for text in gold):
        found = pairs([])
        return {"target_tokens": metrics.marked_tokens(found), "targets": metrics.exact_spans(found)}
    if EXPRESSION not in marked and not by_feature:
        terms = {
            run
            for number, text in enumerate(gold)
            for span in text.spans[TARGET]
            if (run := passages.run_of(number, span))
        }
        judged = pairs(extraction.judge([Found(None, run, None) for run in sorted(terms)]))
        # A term that ends inside a token is judged as that token.
        renamed = [(_as_tokens(own, number, passages), found) for number, (own, found) in enumerate(judged)]
        return {
            "aspect_terms": metrics.exact_spans(judged),
            "term_polarity": {"accuracy": metrics.term_polarity(renamed)},
        }
    metric = (
        metrics.features if by_feature else metrics.sentiment_graph if HOLDER in marked else metrics.triplets
    )
    found = pairs(extraction.opinions())
    figures = {
        metric.__name__: metric(found),
        f"{metric.__name__}_by_nearest_target": metric(pairs(extraction.opinions(nearest=True))),
    }
    return figures | {f"{role}s": metrics.exact_spans(found, role) for role in marked if role in head.roles}


def _annotated(extraction: Extraction, opinions: Iterable[Found]) -> list[Annotated]:
    passages = extraction.passages
    spans: list[dict[str, Any]] = [{role: [] for role in extraction.spans} for _ in passages.texts]
    marked: list[list[Marked]] = [[] for _ in passages.texts]
    for role, runs in extraction.spans.items():
        for run in runs:
            spans[passages.text_of[run[0]]][role].append(passages.span_of(run))
    for opinion in opinions:
        expression, target, holder = ((passages.span_of(run),) if run else () for run in opinion[:3])
        text = passages.text_of[(opinion.expression or opinion.target or (0, 0))[0]]
        marked[text].append(Marked(expression, target, holder, label_of(sigmoid(opinion.logit))))
    return list(map(Annotated, passages.texts, spans, map(tuple, marked)))


def _as_tokens(text: Annotated, number: int, passages: Passages) -> Annotated:
    runs = [passages.run_of(number, opinion.target[0]) for opinion in text.opinions]
    targets = [(passages.span_of(run),) if run else () for run in runs]
    return text._replace(
        opinions=tuple(x._replace(target=y) for x, y in zip(text.opinions, targets, strict=True))
    )
