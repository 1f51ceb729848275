"""Opinions as one self-contained HTML page, with no script: the targets, and then each text."""

import shutil
import tempfile
from collections.abc import Iterable
from html import escape
from itertools import pairwise
from string import Template
from typing import IO

from jaxparse.reports.opinions import describe, totals
from jaxparse.reports.page import asset
from jaxparse.tasks.opinions.records import Opinions
from jaxparse.tasks.opinions.summary import SIDES, Summary, Topic
from jaxparse.trees.html import TONES, inline, tree_html, tree_style
from jaxparse.trees.outline import probability
from jaxparse.trees.printable import one_line, printable
from jaxparse.trees.words import widened


def write_opinion_page(records: Iterable[Opinions], out: IO[str], title: str, with_texts: bool) -> None:
    summary = Summary()
    # The summary comes first and is known last, so the texts wait on disk.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        for record in records:
            summary.add(record)
            if with_texts:
                spool.write(_text(record, summary.texts))
        topics = summary.topics()
        most = max((topic.counts[side] for topic in topics for side in SIDES), default=0)
        before, after = asset("opinions.html").split("<!-- texts -->\n")
        values = {
            "title": escape(one_line(title)),
            "style": tree_style() + asset("base.css") + asset("page.css") + asset("opinions.css"),
            "totals": totals(summary),
            "topics": "\n".join(_topic(topic, max(most, 1), with_texts) for topic in topics),
            "hidden": "" if with_texts else " hidden",
        }
        out.write(Template(before).substitute(values))
        spool.seek(0)
        shutil.copyfileobj(spool, out)
        out.write(after)


def _topic(topic: Topic, most: int, linked: bool) -> str:
    def cell(side: str) -> str:
        quotes = "".join(
            f"<li><q>{inline(quote.text)}</q>" + (f" <a href=#t{quote.row}>{quote.row}</a>" if linked else "")
            for quote in topic.quotes[side]
        )
        bar = f'<b style="--share:{100 * topic.counts[side] / most:.0f}%">{topic.counts[side]:,}</b>'
        return f"<td class={TONES[side]}>{bar}<ul>{quotes}</ul>"

    return f"<tr><th>{inline(topic.name)}{''.join(map(cell, SIDES))}<td>{topic.counts['neutral']:,}"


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
