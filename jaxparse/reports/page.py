"""A page of trees, with a summary, search and filters."""

import base64
import hashlib
from collections.abc import Iterable
from functools import cache
from html import escape
from importlib.resources import files
from itertools import pairwise
from string import Template
from typing import IO

from jaxparse.reports.records import Record, cell_text
from jaxparse.trees.drivers import Driver, drivers_of
from jaxparse.trees.html import tree_style, trees_html
from jaxparse.trees.json import to_json
from jaxparse.trees.outline import probability
from jaxparse.trees.printable import one_line, printable


def write_page(records: Iterable[Record], out: IO[str], title: str) -> None:
    """One self-contained page. Each record is written as it comes, and the browser adds them up."""
    script = asset("page.js")
    before, after = asset("page.html").split("<!-- records -->\n")
    values = {
        "title": escape(one_line(title)),
        "style": tree_style() + asset("page.css"),
        "script": script,
        "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }
    out.write(Template(before).substitute(values))
    for verdict, fields in records:
        found = drivers_of(verdict)
        record = {
            "label": verdict.label,
            "p": verdict.p_positive,
            "shown": probability(verdict.p_positive),
            "parts": _parts(verdict.text, found),
            "drivers": [(driver.phrase.lower(), driver.weight) for driver in found],
            "fields": [(one_line(k), one_line(cell)) for k, v in fields.items() if (cell := cell_text(v))],
            "trees": trees_html(verdict),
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


@cache
def asset(name: str) -> str:
    return (files("jaxparse.reports") / "assets" / name).read_text(encoding="utf-8")
