"""A verdict's tree, drawn with characters."""

import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, NamedTuple, TypeVar

from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import (
    Part,
    caption,
    fold,
    is_quiet,
    neutral_note,
    numbers,
    probability,
    weighted,
    words_of,
)
from jaxparse.trees.phrases import plain
from jaxparse.trees.printable import clip, columns, one_line
from jaxparse.trees.reason import Stretch, marked_reason
from jaxparse.trees.words import with_whole_words
from jaxparse.trees.wrapping import wrapped, wrapped_stretches

_BOLD, _DIM = "1", "2"
_COLORS = {"positive": "32", "negative": "31", "neutral": "39"}
_RULE_COLOR = "36"
_LEAST_PHRASE_WIDTH = 16
_RULE_WIDTH = 36
_Item = TypeVar("_Item")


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


def draw(
    verdict: Verdict,
    color: bool,
    width: int | None = None,
    encoding: str | None = None,
    details: bool = False,
) -> str:
    """The label and text, the reason, then a line for each phrase that counts.

    Args:
        width: The columns to fit in. By default, the terminal's.
        encoding: What the drawing must be encodable in. By default, that of standard output.
        details: Give each node its probabilities and its rule instead, as is always done with runners-up.
    """
    pen = Pen(verdict.text, color, width, encoding)
    if not details and len(verdict.trees) == 1:
        return "\n".join([*pen.heading(verdict), *pen.reason(verdict), *pen.phrases(verdict.tree)])
    lines = pen.heading(verdict, details=True)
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
        return self.encodable(one_line(text))

    def encodable(self, text: str) -> str:
        return text.encode(self.encoding, "backslashreplace").decode(self.encoding)

    def paint(self, text: str, *codes: str) -> str:
        return f"\x1b[{';'.join(codes)}m{text}\x1b[0m" if self.color and text else text

    def verdict(self, label: str, p_positive: float) -> str:
        return self.paint(f"{label:<8} {probability(p_positive)}", _BOLD, _COLORS[label])

    def heading(self, verdict: Verdict, details: bool = False) -> list[str]:
        lead = f"{verdict.label:<8} {numbers(verdict.tree) if details else probability(verdict.p_positive)}"
        text = self.show(verdict.text) or "(blank)"
        first, *rest = wrapped(text, max(_LEAST_PHRASE_WIDTH, self.width - len(lead) - 2))
        indent = " " * (len(lead) + 2)
        return [
            f"{self.paint(lead, _BOLD, _COLORS[verdict.label])}  {first}",
            *(indent + each for each in rest),
        ]

    def reason(self, verdict: Verdict) -> list[str]:
        """Wrapped, with the words that count in bold and in the colour of their side."""
        stretches = [
            Stretch(self.encodable(each.words.replace("…", self.glyphs.ellipsis)), each.label)
            for each in marked_reason(verdict)
        ]
        return [
            "".join(self.paint(x.words, _BOLD, _COLORS[x.label]) if x.label else x.words for x in line)
            for line in wrapped_stretches(stretches, max(_LEAST_PHRASE_WIDTH, self.width))
        ]

    def phrases(self, tree: Node) -> list[str]:
        """The plain drawing."""

        def headed(parts: Iterable[Part]) -> list[Part]:
            return [part for part in parts if part.heading]

        rows = [
            (guide, part, self.show(part.words), self.show(part.note))
            for guide, part in self.branches(headed(plain(tree, self.text)), lambda part: headed(part.parts))
        ]
        if not rows:
            return []
        heading_width = max(len(part.heading) for _, part, *_ in rows)
        room = self.width - heading_width - 4 - max(columns(note) for *_, note in rows)
        left = min(room, max(len(guide) + columns(phrase[: self.width]) for guide, _, phrase, _ in rows))
        lines = []
        for guide, part, phrase, note in rows:
            phrase, gap = self.fit(phrase, left - len(guide))
            tint = _DIM if part.role == "aside" else _COLORS[part.label]
            words = phrase if part.parts else self.paint(phrase, _BOLD, tint)
            line = f"{self.paint(guide, _DIM)}{words}{gap}  {self.paint(part.heading, tint)}"
            lines.append(
                f"{line}{' ' * (heading_width - len(part.heading))}  {self.paint(note, _RULE_COLOR)}".rstrip()
            )
        return lines

    def fit(self, phrase: str, width: int) -> tuple[str, str]:
        """`phrase` cut to about `width`, and the spaces that fill the rest."""
        phrase = clip(phrase, max(_LEAST_PHRASE_WIDTH, width), self.glyphs.ellipsis)
        return phrase, " " * max(0, width - columns(phrase))

    def tree(self, root: Node) -> list[str]:
        """The detailed drawing."""
        top: list[tuple[Node, float | None]] = [(root, None)]
        rows = [
            (guide, node, self.show(words_of(node, self.text)), self.rule(node, weight))
            for guide, (node, weight) in self.branches(top, lambda each: list(weighted(each[0])))
        ]
        note_width = 0 if root.subjectivity is None else len("n=0.00  ")
        room = self.width - len("  0.500  ") - note_width - max(columns(rule) for *_, rule in rows)
        left = min(room, max(len(guide) + columns(phrase[: self.width]) for guide, _, phrase, _ in rows))
        lines = []
        for guide, node, phrase, rule in rows:
            phrase, gap = self.fit(phrase, left - len(guide))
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
        self, items: Sequence[_Item], below: Callable[[_Item], Sequence[_Item]], stems: str = ""
    ) -> Iterator[tuple[str, _Item]]:
        """Each item and all that are below it, after the lines that lead to it."""
        for number, item in enumerate(items, 1):
            last = number == len(items)
            yield stems + (self.glyphs.last if last else self.glyphs.branch), item
            yield from self.branches(below(item), below, stems + ("   " if last else self.glyphs.stem))
