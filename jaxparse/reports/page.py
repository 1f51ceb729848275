"""A page of trees, with a summary, search and filters."""

import base64
import gzip
import hashlib
from collections.abc import Iterable
from functools import cache
from html import escape
from importlib.resources import files
from itertools import pairwise
from string import Template
from typing import IO

from jaxparse.reports.agreement import GivenLabels
from jaxparse.reports.groups import Groups
from jaxparse.reports.records import Record, cell_text
from jaxparse.reports.subjects import subjects
from jaxparse.trees.drivers import Driver, drivers_of
from jaxparse.trees.html import tree_style, trees_html
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Verdict
from jaxparse.trees.outline import probability
from jaxparse.trees.printable import one_line, printable

# Trees are most of a page's bytes, so after the first block they are compressed until they are wanted.
BLOCK_ROWS = 500


def write_page(records: Iterable[Record], out: IO[str], title: str, groups: Groups | None = None) -> None:
    """One self-contained page. Each record is written as it comes, and the browser adds them up."""
    script = "".join(map(asset, ("data.js", "panels.js", "groups.js", "page.js")))
    before, after = asset("page.html").split("<!-- records -->\n")
    values = {
        "title": escape(one_line(title)),
        "style": tree_style() + asset("base.css") + asset("page.css"),
        "script": script,
        "script_hash": script_hash(script),
    }
    out.write(Template(before).substitute(values))
    given, three_classes = GivenLabels(), False
    block: list[str] = []
    for number, (verdict, fields) in enumerate(records):
        cells = {one_line(name): one_line(cell_text(value)) for name, value in fields.items()}
        given.add(cells)
        three_classes |= verdict.tree.subjectivity is not None
        record = _record(verdict, cells)
        if groups:
            record["group"], day = groups.add(cells)
            record |= {"day": day} if day != record["group"] else {}
        if number < BLOCK_ROWS:
            record["trees"] = trees_html(verdict)
        else:
            block.append(trees_html(verdict))
        _write_line(record, out)
        if len(block) == BLOCK_ROWS:
            _write_block(block, out)
    if block:
        _write_block(block, out)
    whole = {"given": given.reading(), "groups": groups and groups.reading()}
    _write_line({**whole, "blockRows": BLOCK_ROWS, "threeClasses": three_classes}, out)
    out.write(Template(after).substitute(values))


def _record(verdict: Verdict, cells: dict[str, str]) -> dict[str, object]:
    found = drivers_of(verdict)
    return {
        "label": verdict.label,
        "p": float(f"{verdict.p_positive:.8g}"),
        "shown": probability(verdict.p_positive),
        "parts": _parts(verdict.text, found),
        "drivers": [
            (driver.phrase.lower(), driver.weight > 0, subject)
            for driver, subject in zip(found, subjects(found, verdict.text), strict=True)
        ],
        "fields": [(name, cell) for name, cell in cells.items() if cell],
    }


def _parts(text: str, found: list[Driver]) -> list[str]:
    """The text cut at its drivers, which are the odd parts. JavaScript's offsets are not Python's."""
    cuts = [0, *(cut for driver in found for cut in (driver.start, driver.end)), len(text)]
    return [printable(text[start:end], keep_lines=True) for start, end in pairwise(cuts)]


def _write_block(trees: list[str], out: IO[str]) -> None:
    """Empties `trees`."""
    _write_line(base64.b64encode(gzip.compress(to_json(trees).encode(), 6, mtime=0)).decode(), out)
    trees.clear()


def _write_line(value: object, out: IO[str]) -> None:
    # Only these two can end a script element or change how its end is found.
    out.write(to_json(value).replace("</s", "<\\/s").replace("</S", "<\\/S").replace("<!", "\\u003c!") + "\n")


def script_hash(script: str) -> str:
    """What a content security policy calls this script."""
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def asset(name: str) -> str:
    return (files("jaxparse.reports") / "assets" / name).read_text(encoding="utf-8")
