"""Opinions as one self-contained HTML page, with no script: a chart of topics, and then each text."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from itertools import pairwise
from string import Template
from typing import IO

from jaxparse.reports.opinions import describe, totals
from jaxparse.reports.page import asset
from jaxparse.tasks.opinions.quotes import Quote
from jaxparse.tasks.opinions.records import Opinions
from jaxparse.tasks.opinions.summary import REQUEST, SAMPLE, SIDES, Summary, Topic
from jaxparse.trees.html import TONES, inline, tree_html, tree_style
from jaxparse.trees.outline import probability
from jaxparse.trees.printable import one_line, printable
from jaxparse.trees.words import widened

_CHARTED, _REQUESTS = 20, 30


def write_opinion_page(
    records: Iterable[Opinions],
    out: IO[str],
    title: str,
    with_texts: bool,
    summarise: Callable[[Iterable[Opinions]], Summary] = Summary,
) -> None:
    # The summary comes first and is known last, so the texts wait on disk.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:

        def spooled() -> Iterator[Opinions]:
            for number, record in enumerate(records, 1):
                if with_texts:
                    spool.write(_text(record, number))
                yield record

        summary = summarise(spooled())
        before, after = asset("opinions.html").split("<!-- texts -->\n")
        values = {
            "title": escape(one_line(title)),
            "style": tree_style() + asset("base.css") + asset("page.css") + asset("opinions.css"),
            "totals": totals(summary),
            "topics": "\n".join(_sections(summary, with_texts)),
            "hidden": "" if with_texts else " hidden",
        }
        out.write(Template(before).substitute(values))
        spool.seek(0)
        shutil.copyfileobj(spool, out)
        out.write(after)


def _sections(summary: Summary, linked: bool) -> Iterator[str]:
    charts = {"Topics": summary.topics(), "Categories": [] if summary.by_category else summary.categories()}
    for heading, topics in charts.items():
        if topics:
            most = max(1, *(topic.counts[side] for topic in topics for side in SIDES))
            rows = [_topic(topic, most, linked) for topic in topics]
            rest = "".join(rows[_CHARTED:])
            more = (
                rest
                and f"<details class=more><summary>{len(rows) - _CHARTED:,} more</summary>{rest}</details>"
            )
            yield (
                f'<section class="card chart"><h2>{heading}</h2>'
                "<div class=bars><span></span>"
                "<span class=neg>texts against</span><span class=pos>texts for</span></div>"
                f"{''.join(rows[:_CHARTED])}{more}</section>"
            )
    if asked := summary.asked_for(_REQUESTS):
        yield f"<section class=card><h2>What people ask for</h2>{_quotes(asked, linked)}</section>"


def _topic(topic: Topic, most: int, linked: bool) -> str:
    bars = "".join(
        f'<b class={TONES[side]} style="--share:{100 * count / most:.1f}%">{count:,}</b>'
        for side, count in ((side, topic.counts[side]) for side in reversed(SIDES))
    )
    notes = [f"With {', '.join(topic.merged[:20])}."] * bool(topic.merged)
    notes += [f"Neutral: {topic.counts['neutral']:,}."] * bool(topic.counts["neutral"])
    if max(topic.counts[side] for side in SIDES) > SAMPLE:
        notes.append(f"Below is a sample of up to {SAMPLE} for each side, the most typical first.")
    against, pro, asked = (_quotes(topic.quotes(x, SAMPLE), linked) for x in (*reversed(SIDES), REQUEST))
    return (
        f"<details><summary class=bars><span>{inline(topic.name)}</span>{bars}</summary>"
        f"<div class=bars><p class=note>{inline(' '.join(notes))}</p>"
        f"<div>{against}</div><div>{pro}</div></div>"
        f"{asked and f'<h2>Asked for</h2>{asked}'}</details>\n"
    )


def _quotes(quotes: Sequence[Quote], linked: bool) -> str:
    items = (f"<a href=#t{x.row}>{inline(x.text)}</a>" if linked else inline(x.text) for x in quotes)
    return "".join(["<ul class=quotes>", *(f"<li>{item}" for item in items), "</ul>"]) if quotes else ""


def _text(record: Opinions, number: int) -> str:
    opinions = "".join(
        f"<p class=said><b class={TONES[x.label]}>{x.label} {probability(x.p_positive)}</b> "
        f"{inline(describe(x))}</p>{tree_html(x.tree, record.text) if x.tree.logit else ''}"
        for x in record.opinions
    )
    verdict = f"{record.label} <span>{probability(record.p_positive)}</span>"
    return (
        f"<details id=t{number}><summary><span class=number>{number}</span>"
        f'<span class="badge {TONES[record.label]}">{verdict}</span>'
        f"<span class=text>{_marked(record)}</span></summary>"
        f"<div class=detail>{opinions or 'No opinions found.'}</div></details>\n"
    )


def _marked(record: Opinions) -> str:
    """Mentions may overlap, so the text is cut at all their ends, and a part takes its last tag."""
    tags = [
        *((x.holder, "i", "") for x in record.opinions),
        *((x.target, "b", "") for x in record.opinions),
        *((x.expression, "mark", f" class={TONES[x.label]}") for x in record.opinions),
    ]
    spans = [(widened(x.start, x.end, record.text), tag, tone) for x, tag, tone in tags if x]
    cuts = sorted({0, len(record.text), *(cut for span, _, _ in spans for cut in span)})
    places = {cut: place for place, cut in enumerate(cuts)}
    plain = [escape(printable(record.text[start:end], keep_lines=True)) for start, end in pairwise(cuts)]
    parts = plain.copy()
    for (start, end), tag, tone in spans:
        for place in range(places[start], places[end]):
            parts[place] = f"<{tag}{tone}>{plain[place]}</{tag}>"
    return "".join(parts)
