"""Dependency trees as one self-contained HTML page."""

from collections.abc import Iterable
from html import escape
from typing import IO

from jaxparse.io.reports.page import asset
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.arcs import arcs_svg
from jaxparse.trees.dependencies import spelt
from jaxparse.trees.printable import one_line

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """body { font-family: system-ui, sans-serif; }
section { margin-top: 12px; content-visibility: auto; contain-intrinsic-size: auto 220px; }
section p { margin: 0 0 8px; overflow-wrap: anywhere; }
section div { overflow-x: auto; }"""


def write_syntax_page(analyses: Iterable[Analysis], out: IO[str], title: str) -> None:
    title = escape(one_line(title))
    out.write(
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title} · jaxparse</title>\n<style>{asset('base.css')}{_STYLE}</style>\n<h1>{title}</h1>\n"
    )
    for analysis in analyses:
        for sentence in analysis.sentences:
            text = escape(one_line(spelt(sentence)))
            out.write(
                f"<section class=card><p>{text}</p><div tabindex=0>{arcs_svg(sentence)}</div></section>\n"
            )
    out.write("</html>\n")
