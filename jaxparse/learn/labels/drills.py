"""Composed texts with marked evidence, for kinds that are rare in real text. `CODE/drills.toml` has them."""

import re
from collections.abc import Iterator, Sequence
from random import Random

from jaxparse.evaluate.datasets.evidence import Marked, Span
from jaxparse.languages import read_table, written

_CHOICE = re.compile(r"\(([^()]*\|[^()]*)\)")
_PART = re.compile(r"<(\w+)>")
_SLOT = re.compile(r"\{([+-]?)(\w+)\}")
# The characters that open positive and negative evidence, and that close either, while a text is composed.
_POSITIVE, _NEGATIVE, _END = "\x01", "\x02", "\x03"
_MARK = re.compile(f"([{_POSITIVE}{_NEGATIVE}{_END}])")
# A real sentence fills a slot, or is misspelt, only if it has at most this many characters.
_SHORT = 70
_LONG_WORD = re.compile(r"[a-z]{6,}")


def drills(code: str, marked: Sequence[Marked], count: int, random: Random) -> Iterator[Marked]:
    """`count` texts, each from a template drawn at random. `marked` supplies real praise and complaints."""
    table = read_table(code, "drills")
    fillers: dict[tuple[str, str], list[str]] = {}
    for entry in written.read(code, "words"):
        sign = "+" if entry.logit > 0 else "-" if entry.logit < 0 else ""
        fillers.setdefault((sign, entry.section), []).append(entry.text)
    for slot, label in (("praise", "positive"), ("complaint", "negative")):
        whole = (x for x in marked if x.label == label and len(x.text) <= _SHORT and x.text[-1] in ".!")
        fillers["", slot] = [_with_marks(row) for row in whole]

    templates = [(label, template) for label, own in table["templates"].items() for template in own]
    for label, template in random.choices(templates, k=count):
        text = template.replace("+[", _POSITIVE).replace("-[", _NEGATIVE).replace("]", _END)
        text = _PART.sub(lambda part: random.choice(table["parts"][part[1]]), text)
        while _CHOICE.search(text):
            text = _CHOICE.sub(lambda choice: random.choice(choice[1].split("|")), text)
        yield _read_marks(_SLOT.sub(lambda slot: random.choice(fillers[slot[1], slot[2]]), text), label)


def misspelt(marked: Sequence[Marked], count: int, random: Random) -> Iterator[Marked]:
    """Short sentences in which each long word of the evidence has lost, doubled or swapped a letter."""

    def slip(word: re.Match[str]) -> str:
        at, letters = random.randrange(2, len(word[0]) - 1), word[0]
        slipped = random.choice(["", 2 * letters[at], None])
        if slipped is None:
            return letters[: at - 1] + letters[at] + letters[at - 1] + letters[at + 1 :]
        return letters[:at] + slipped + letters[at + 1 :]

    evidence = re.compile(f"[{_POSITIVE}{_NEGATIVE}][^{_END}]*")
    usable = [
        x for x in marked if len(x.text) <= _SHORT and any(_LONG_WORD.search(x.text, *y[1:]) for y in x.spans)
    ]
    for row in random.sample(usable, min(count, len(usable))):
        yield _read_marks(
            evidence.sub(lambda span: _LONG_WORD.sub(slip, span[0]), _with_marks(row)), row.label
        )


def _with_marks(row: Marked) -> str:
    text, reached = "", 0
    for side, start, end in sorted(row.spans, key=lambda span: span.start):
        if start >= reached:
            text += (
                row.text[reached:start] + (_POSITIVE if side > 0 else _NEGATIVE) + row.text[start:end] + _END
            )
            reached = end
    return text + row.text[reached:]


def _read_marks(composed: str, label: str) -> Marked:
    text, spans, side, start = "", list[Span](), 0, 0
    for part in _MARK.split(composed):
        if part == _END:
            spans.append(Span(side, start, len(text)))
        elif part in (_POSITIVE, _NEGATIVE):
            side, start = 1 if part == _POSITIVE else -1, len(text)
        else:
            text += part
    return Marked(text, label, tuple(spans), (), "composed", "random")
