"""Trees as HTML: one for a notebook, or a page of them with a summary, search and filters."""

import base64
import hashlib
from collections.abc import Iterable
from functools import cache
from html import escape
from importlib.resources import files
from itertools import pairwise
from string import Template
from typing import IO

from jaxparse.reports.records import Record, cell_text, to_json
from jaxparse.trees.drivers import Driver, drivers
from jaxparse.trees.nodes import RULE_KINDS, Node, Verdict
from jaxparse.trees.outline import FILLER, caption, fold, pieces, probability
from jaxparse.trees.printable import one_line, printable

TONES = {"positive": "pos", "negative": "neg", "neutral": "neu"}


def notebook(verdict: Verdict) -> str:
    """A fragment with its own style and no script, for `_repr_html_`."""
    lead = f"{verdict.label} {probability(verdict.p_positive)}"
    return (
        f'<style>{asset("tree.css")}</style><div class="jaxparse">'
        f'<p class="said"><b class="{TONES[verdict.label]}">{lead}</b> {inline(verdict.text)}</p>'
        f"{_trees(verdict)}</div>"
    )


def write_page(records: Iterable[Record], out: IO[str], title: str) -> None:
    """One self-contained page. Each record is written as it comes, and the browser adds them up."""
    script = asset("page.js")
    before, after = asset("page.html").split("<!-- records -->\n")
    values = {
        "title": escape(one_line(title)),
        "style": asset("tree.css") + asset("page.css"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    out.write(Template(before).substitute(values))
    for verdict, fields in records:
        found = drivers(verdict.tree, verdict.text)
        record = {
            "label": verdict.label,
            "p": verdict.p_positive,
            "shown": probability(verdict.p_positive),
            "parts": _parts(verdict.text, found),
            "drivers": [(driver.phrase.lower(), driver.weight) for driver in found],
            "fields": [(one_line(k), one_line(cell)) for k, v in fields.items() if (cell := cell_text(v))],
            "trees": _trees(verdict),
        }
        # Only these two can end a script element or change how its end is found.
        out.write(
            to_json(record).replace("</s", "<\\/s").replace("</S", "<\\/S").replace("<!", "\\u003c!") + "\n"
        )
    out.write(Template(after).substitute(values))


def _parts(text: str, found: list[Driver]) -> list[str]:
    """The text cut at its drivers, which are the odd parts. JavaScript's offsets are not Python's."""
    cuts = [0, *(cut for driver in found for cut in (driver.start, driver.end)), len(text)]
    return [printable(text[start:end], keep_lines=True) for start, end in pairwise(cuts)]


def tree_html(tree: Node, text: str) -> str:
    return f"<div class=tree>{_node(fold(tree), text)}</div>"


def _trees(verdict: Verdict) -> str:
    if len(verdict.trees) == 1:
        return tree_html(verdict.tree, verdict.text)
    return "".join(
        f"<p class=rank>{f'Runner-up {rank}' if rank else 'Best tree'}, score {score:.2f}</p>"
        f"<div class=tree>{_node(tree, verdict.text)}</div>"
        for rank, (tree, score) in enumerate(zip(verdict.trees, verdict.scores, strict=True))
    )


def _node(node: Node, text: str) -> str:
    """Markup is terse because a page repeats it for every node: `b` is a node's heading, `q` its words."""
    if node.kind in (FILLER, "unknown"):
        hint = f" title={probability(node.p_positive)}" if node.logit else ""
        return f"<q class=filler{hint}>{inline(text[node.start : node.end])}</q>"
    heading = f"<b>{probability(node.p_positive)}"
    heading += f" <i>{inline(rule)}</i></b>" if (rule := caption(node)) else "</b>"
    if not node.children:
        return f"<div class={TONES[node.label]}>{heading}<q>{inline(text[node.start : node.end])}</q></div>"
    own = "own" if node.kind in RULE_KINDS else "filler"
    inside = "".join(
        f"<q class={own}>{inline(piece)}</q>" if isinstance(piece, str) else _node(piece, text)
        for piece in pieces(node, text)
    )
    return f"<div class={TONES[node.label]}>{heading}<div class=under>{inside}</div></div>"


def inline(text: str) -> str:
    # A notebook would typeset whatever lies between two dollar signs in one run of text.
    return escape(one_line(text)).replace("$", "<span>$</span>")


@cache
def asset(name: str) -> str:
    return (files("jaxparse.reports") / "assets" / name).read_text(encoding="utf-8")
