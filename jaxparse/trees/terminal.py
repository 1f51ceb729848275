"""A verdict's tree, drawn with characters."""

import os
import shutil
import sys
from collections.abc import Iterator
from typing import IO, NamedTuple

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import (
    caption,
    fold,
    is_quiet,
    neutral_note,
    numbers,
    probability,
    weighted,
    words_of,
)
from jaxparse.trees.printable import clip, columns, leading, one_line
from jaxparse.trees.words import with_whole_words

_BOLD, _DIM = "1", "2"
_COLORS = {"positive": "32", "negative": "31", "neutral": "39"}
_RULE_COLOR = "36"
_LEAST_PHRASE_WIDTH = 16
_RULE_WIDTH = 36


class _Glyphs(NamedTuple):
    branch: str
    last: str
    stem: str
    arrow: str
    ellipsis: str
    times: str


_UNICODE = _Glyphs("├─ ", "└─ ", "│  ", "→", "…", "×")
_ASCII = _Glyphs("|- ", "`- ", "|  ", "->", "...", "x")


def wants_color(stream: IO[str]) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def draw(verdict: Verdict, color: bool, width: int | None = None, encoding: str | None = None) -> str:
    """The label and text, then a line for each node with its probabilities and its rule.

    Args:
        width: The columns to fit in. By default, the terminal's.
        encoding: What the drawing must be encodable in. By default, that of standard output.
    """
    pen = Pen(verdict.text, color, width, encoding)
    lines = pen.heading(verdict)
    for rank, tree in enumerate(verdict.trees):
        if len(verdict.trees) > 1:
            title = f"runner-up {rank}, {tree.label}" if rank else "best tree"
            lines.append(pen.paint(f"{title}, score {verdict.scores[rank]:.2f}", _DIM))
        # Runners-up often differ only in their filler, and folded they would look the same.
        shown = (fold if len(verdict.trees) == 1 else with_whole_words)(tree, verdict.text)
        is_plain = is_quiet(shown) and shown.label == "neutral"
        if not is_plain or len(verdict.trees) > 1:
            lines += pen.tree(shown)
    return "\n".join(lines)


class Pen:
    def __init__(self, text: str, color: bool, width: int | None, encoding: str | None) -> None:
        self.text, self.color, self.width = text, color, width or shutil.get_terminal_size((100, 24)).columns
        self.encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
        drawable = "".join(_UNICODE)
        self.glyphs = _UNICODE if self.show(drawable) == one_line(drawable) else _ASCII

    def show(self, text: str) -> str:
        return one_line(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def paint(self, text: str, *codes: str) -> str:
        return f"\x1b[{';'.join(codes)}m{text}\x1b[0m" if self.color and text else text

    def verdict(self, label: str, p_positive: float) -> str:
        return self.paint(f"{label:<8} {probability(p_positive)}", _BOLD, _COLORS[label])

    def heading(self, verdict: Verdict) -> list[str]:
        lead = f"{verdict.label:<8} {numbers(verdict.tree)}"
        text = self.show(verdict.text) or "(blank)"
        first, *rest = _wrap(text, max(_LEAST_PHRASE_WIDTH, self.width - len(lead) - 2))
        indent = " " * (len(lead) + 2)
        return [
            f"{self.paint(lead, _BOLD, _COLORS[verdict.label])}  {first}",
            *(indent + each for each in rest),
        ]

    def tree(self, root: Node) -> list[str]:
        rows = [
            (guide, node, self.show(words_of(node, self.text)), self.rule(node, weight))
            for guide, node, weight in self.branches(root, None, "", last=True)
        ]
        note_width = 0 if root.subjectivity is None else len("n=0.00  ")
        room = self.width - len("  0.500  ") - note_width - max(columns(rule) for *_, rule in rows)
        left = min(room, max(len(guide) + columns(phrase[: self.width]) for guide, _, phrase, _ in rows))
        lines = []
        for guide, node, phrase, rule in rows:
            phrase = clip(phrase, max(_LEAST_PHRASE_WIDTH, left - len(guide)), self.glyphs.ellipsis)
            gap = " " * max(0, left - len(guide) - columns(phrase))
            quiet = is_quiet(node)
            tint = _DIM if quiet else _COLORS[node.label]
            words = phrase if node.children else self.paint(phrase, *([_DIM] if quiet else [_BOLD, tint]))
            is_nothing = quiet and not node.logit and not node.subjectivity
            number, note = ("", "") if is_nothing else (probability(node.p_positive), neutral_note(node))
            line = f"{self.paint(guide, _DIM)}{words}{gap}  {self.paint(number, tint)}"
            line += " " * (7 - len(number)) + self.paint(note, _DIM) + " " * (note_width - len(note))
            lines.append((line + self.paint(rule, _DIM if node.kind == "glue" else _RULE_COLOR)).rstrip())
        return lines

    def rule(self, node: Node, weight: float | None) -> str:
        rule = caption(node, weight, self.glyphs.arrow, self.glyphs.times)
        if node.kind == "dictionary" and node.rule:
            rule += " " + node.rule.replace("->", self.glyphs.arrow, 1)
        return clip(self.show(rule), _RULE_WIDTH, self.glyphs.ellipsis)

    def branches(
        self, node: Node, weight: float | None, stems: str, last: bool
    ) -> Iterator[tuple[str, Node, float | None]]:
        yield stems + (self.glyphs.last if last else self.glyphs.branch), node, weight
        stems += "   " if last else self.glyphs.stem
        for number, (child, own) in enumerate(weighted(node), 1):
            yield from self.branches(child, own, stems, number == len(node.children))


def _wrap(text: str, width: int) -> Iterator[str]:
    """Unlike `textwrap`, this counts a wide character as two columns."""
    position = 0
    while position < len(text):
        line = leading(text[position : position + 4 * width], width)
        if text[position + len(line) : position + len(line) + 1] not in ("", " ") and " " in line:
            line = line[: line.rindex(" ") + 1]
        position += len(line)
        yield line.strip()
