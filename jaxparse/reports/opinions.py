"""Opinions and their summary, in the terminal and as CSV."""

import csv
from collections.abc import Iterator, Sequence
from typing import IO

from jaxparse.reports.records import fit_cell, inert
from jaxparse.tasks.opinions.records import Opinion, Opinions
from jaxparse.tasks.opinions.summary import SIDES, Summary
from jaxparse.trees.outline import fold, probability
from jaxparse.trees.printable import clip, one_line, table
from jaxparse.trees.terminal import Pen

# A terminal shows this many targets. The other formats have them all.
SHOWN_TOPICS = 30
COLUMNS = ("opinions", "liked", "disliked")
_COUNTED = (*SIDES, "neutral")
SUMMARY_COLUMNS = ["target", *_COUNTED, *(f"{side}_examples" for side in SIDES)]


def describe(opinion: Opinion) -> str:
    """Such as `case: "hates" (my wife)`."""
    target = f"{opinion.target.text}: " if opinion.target else ""
    holder = f" ({opinion.holder.text})" if opinion.holder else ""
    return one_line(f'{target}"{opinion.expression.text}"{holder}')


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
    topics = summary.topics()
    rows = (
        (
            clip(one_line(topic.name), 24),
            *(f"{topic.counts[label]:,}" for label in _COUNTED),
            *(_quoted([clip(x.text, 38) for x in topic.quotes[side][:1]]) for side in SIDES),
        )
        for topic in topics[:SHOWN_TOPICS]
    )
    note = totals(summary)
    if topics[SHOWN_TOPICS:]:
        note += f" The first {SHOWN_TOPICS} targets are shown; --format csv or html lists all."
    header = ("target", "for", "against", "neutral", "said for", "said against")
    return f"{table(header, rows)}\n\n{note}" if topics else note


def totals(summary: Summary) -> str:
    counts = f"Texts: {summary.texts:,}. Targets: {len(summary.topics()):,}."
    return f"{counts} Opinions that name no target: {summary.untargeted:,}."


def summary_rows(summary: Summary) -> Iterator[list[str]]:
    """The cells of `SUMMARY_COLUMNS` for each target."""
    for topic in summary.topics():
        quotes = (_quoted([quote.text for quote in topic.quotes[side]]) for side in SIDES)
        yield [topic.name, *(str(topic.counts[label]) for label in _COUNTED), *quotes]


def write_summary_csv(summary: Summary, out: IO[str]) -> None:
    csv.writer(out).writerows(map(inert, row) for row in [SUMMARY_COLUMNS, *summary_rows(summary)])


def write_summary_parquet(summary: Summary, out: IO[bytes]) -> None:
    import pyarrow as pa

    from jaxparse.reports.parquet import write_rows

    types = {name: pa.int64() if name in _COUNTED else pa.string() for name in SUMMARY_COLUMNS}
    write_rows((({}, row) for row in summary_rows(summary)), out, (), types)


def _quoted(quotes: Sequence[str]) -> str:
    return "\n".join(f'"{quote}"' for quote in quotes)
