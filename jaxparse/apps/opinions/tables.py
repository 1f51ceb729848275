"""Opinions and their summary, in the terminal and as CSV."""

import csv
from collections.abc import Iterator, Sequence
from typing import IO

from jaxparse.apps.opinions.records import Opinion, Opinions
from jaxparse.apps.opinions.summary import REQUEST, SIDES, Summary, Topic
from jaxparse.io.reports.records import fit_cell, inert
from jaxparse.trees.outline import fold, probability
from jaxparse.trees.printable import clip, one_line, table
from jaxparse.trees.terminal import Pen

# A terminal shows this many targets and requests.
SHOWN_TOPICS, SHOWN_REQUESTS = 30, 10
COLUMNS = ("opinions", "liked", "disliked")
_COUNTED = (*SIDES, "neutral")
SUMMARY_COLUMNS = [
    "target",
    *_COUNTED,
    *(f"{side}_examples" for side in SIDES),
    "requests",
    "request_examples",
    "merged",
]


def describe(opinion: Opinion) -> str:
    """Such as `case: "hates" (my wife) [design, anger]`."""
    target = f"{opinion.target.text}: " if opinion.target else ""
    holder = f" ({opinion.holder.text})" if opinion.holder else ""
    facets = ", ".join(filter(None, (opinion.category or opinion.theme, opinion.emotion or opinion.type)))
    return one_line(f'{target}"{opinion.expression.text}"{holder}' + (f" [{facets}]" if facets else ""))


def opinion_cells(record: Opinions) -> list[str]:
    """A text's `COLUMNS`: each opinion on a line, and the targets that are liked and disliked."""
    lines = "\n".join(f"{x.label} {probability(x.p_positive)} {describe(x)}" for x in record.opinions)
    sides = (
        "; ".join(
            dict.fromkeys(one_line(x.target.text) for x in record.opinions if x.target and x.label == side)
        )
        for side in SIDES
    )
    return [fit_cell(cell) for cell in (lines, *sides)]


def draw_opinions(
    record: Opinions, color: bool, width: int | None = None, encoding: str | None = None
) -> str:
    """The text, and under it each opinion with its tree."""
    pen = Pen(record.text, color, width, encoding)
    lines = pen.heading(record)
    for opinion in record.opinions:
        lines.append(f"  {pen.verdict(opinion.label, opinion.p_positive)}  {pen.show(describe(opinion))}")
        if opinion.tree.logit:
            lines += ["  " + line for line in pen.tree(fold(opinion.tree, record.text))]
    return "\n".join(lines if record.opinions else [*lines, "  no opinions found"])


def draw_summary(summary: Summary) -> str:
    topics, note = [topic for topic in summary.topics() if topic.counts.keys() - {REQUEST}], totals(summary)
    shown, parts = topics[:SHOWN_TOPICS], []
    if shown:
        parts.append(_topic_table("category" if summary.by_category else "target", shown))
    if merged := [
        f"  {_short(x.name, 24)}: {_short(', '.join(x.merged[:6]), 70)}" for x in shown if x.merged
    ]:
        parts.append("\n".join(["Counted together:", *merged]))
    if summary.categories() and not summary.by_category:
        parts.append(_topic_table("theme", summary.categories()))
    if asked := [f'  "{_short(quote.text, 94)}"' for quote in summary.asked_for(SHOWN_REQUESTS)]:
        parts.append("\n".join(["What people ask for:", *asked]))
    if topics[SHOWN_TOPICS:]:
        note += f" The first {SHOWN_TOPICS} topics are shown; --format csv or html lists all."
    return "\n\n".join([*parts, note])


def _topic_table(heading: str, topics: Sequence[Topic]) -> str:
    rows = (
        (
            _short(topic.name, 24),
            *(f"{topic.counts[label]:,}" for label in _COUNTED),
            *(_quoted([clip(x.text, 38) for x in topic.quotes(side, 1)]) for side in SIDES),
        )
        for topic in topics
    )
    return table((heading, "for", "against", "neutral", "said for", "said against"), rows)


def _short(text: str, width: int) -> str:
    return clip(one_line(text), width)


def totals(summary: Summary) -> str:
    counts = f"Texts: {summary.texts:,}. Topics: {len(summary.topics()):,}."
    return f"{counts} Opinions with no topic: {summary.untargeted:,}. Texts that ask: {summary.requests:,}."


def summary_rows(summary: Summary) -> Iterator[list[str]]:
    """The cells of `SUMMARY_COLUMNS` for each topic."""
    for topic in summary.topics():
        *sides, asked = (_quoted([quote.text for quote in topic.quotes(x)]) for x in (*SIDES, REQUEST))
        *counts, requests = (str(topic.counts[stance]) for stance in (*_COUNTED, REQUEST))
        yield [topic.name, *counts, *sides, requests, asked, fit_cell("; ".join(topic.merged))]


def write_summary_csv(summary: Summary, out: IO[str]) -> None:
    csv.writer(out).writerows(map(inert, row) for row in [SUMMARY_COLUMNS, *summary_rows(summary)])


def write_summary_parquet(summary: Summary, out: IO[bytes]) -> None:
    import pyarrow as pa

    from jaxparse.io.reports.parquet import write_rows

    types = {name: pa.int64() if name in (*_COUNTED, "requests") else pa.string() for name in SUMMARY_COLUMNS}
    write_rows((({}, row) for row in summary_rows(summary)), out, (), types)


def _quoted(quotes: Sequence[str]) -> str:
    return "\n".join(f'"{quote}"' for quote in quotes)
