"""Opinions in the HTML report: their targets are its topics, and their trees stand under each text."""

from collections.abc import Iterable, Iterator
from itertools import islice

from jaxparse.apps.opinions.records import Opinion, Opinions
from jaxparse.apps.opinions.summary import AT_ONCE, REQUEST, Summary
from jaxparse.apps.opinions.tables import describe
from jaxparse.io.reports.page import Batch, Mention, record_batch
from jaxparse.io.reports.records import Record
from jaxparse.trees.html import TONES, inline, tree_html
from jaxparse.trees.outline import probability


def opinion_batches(records: Iterable[Record], summary: Summary) -> Iterator[Batch]:
    """Each verdict is an `Opinions`. `summary` takes them in, and then has the names of the topics."""
    records = iter(records)
    while some := list(islice(records, AT_ONCE)):
        found: list[Opinions] = [record for record, _ in some]  # type: ignore[misc]
        summary.extend(found)
        mentions = [[_mention(each, record, summary) for each in record.opinions] for record in found]
        yield record_batch(some)._replace(mentions=mentions, drawings=list(map(_drawing, found)))


def _mention(opinion: Opinion, record: Opinions, summary: Summary) -> Mention:
    """A request is its whole sentence, since its own words, such as "needs attention", may lack a subject."""
    spans = [(x.start, x.end) for x in (opinion.tree, opinion.expression, opinion.target) if x]
    if opinion.asks:
        sentences = record.tree.children if record.tree.kind == "sentences" else [record.tree]
        own = opinion.expression
        spans += [(x.start, x.end) for x in sentences if x.start < own.end and own.start < x.end]
    start, end = min(start for start, _ in spans), max(end for _, end in spans)
    theme = None if summary.by_category else opinion.theme
    return Mention(summary.key_of(opinion), start, end, REQUEST if opinion.asks else opinion.label, theme)


def _drawing(record: Opinions) -> str:
    opinions = "".join(
        f"<p class=said><b class={TONES[x.label]}>{x.label} {probability(x.p_positive)}</b> "
        f"{inline(describe(x))}</p>{tree_html(x.tree, record.text) if x.tree.logit else ''}"
        for x in record.opinions
    )
    return opinions or "No opinions found."
