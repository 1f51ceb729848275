"""An agenda or slides' text, and which of its items each turn belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from jaxparse.apps.transcripts.speech import folded, known
from jaxparse.apps.transcripts.words import WORD, idf, term_counts, unit_rows
from jaxparse.errors import InputError
from jaxparse.text.encoding import read_text
from jaxparse.text.streams import open_source

# The cut is quadratic in its columns, so more turns than this are taken a few at a time.
MAX_COLUMNS = 2048
MAX_DEPTH = 20
# Chosen on development lectures and meetings. The penalties are divided by the number of items.
BALANCE, LENGTH_PENALTY, SKIP_PENALTY = 0.8, 0.8, 0.5

_LINE = re.compile(
    r"(?m)^(?P<indent> *)(?:(?P<heading>#+) |(?P<bullet>[-*+] |[•◦▪–])"
    r"|(?P<number>\d+(?:\.\d+)+\.?|\d+[.)]) |(?P<letter>\(?[a-z][.)]) )?(?P<title>.*)"
)
_EMPHASIS = re.compile(r"\*\*|__|^\*|\*$")


@dataclass
class Item:
    """`body` is a slide's text, other than its title and its bullets, or the remarks below an item."""

    title: str
    body: str = ""
    children: list["Item"] = field(default_factory=list)

    def whole_text(self) -> str:
        return " ".join([self.title, self.body, *(child.whole_text() for child in self.children)])


def read_outline(path: str, encoding: str | None = None) -> list[Item]:
    """An item for each line, nested by headings, indentation and numbering. Form feeds separate slides."""
    with open_source(path) as source:
        if source.binary_format or source.head.startswith(b"%PDF"):
            raise InputError(f"the outline {source.name} is not plain text; save it as .txt or .md")
        text = "".join(read_text(source, encoding))
    root, has_slides = Item(""), "\f" in text.strip()
    parents: list[tuple[tuple[int, ...], Item]] = [((-1,), root)]
    for page in text.split("\f"):
        lines = [x for x in _LINE.finditer(page.expandtabs(4)) if WORD.search(x["title"])]
        remarks = set() if has_slides else _remarks(lines)
        for line in lines if has_slides else _without_preamble(lines):
            depth: tuple[int, ...]
            if has_slides and line is lines[0]:
                depth = (0,)
            elif line["heading"]:
                depth = (1, len(line["heading"]))
            elif not _is_listed(line) and (has_slides or line in remarks):
                parents[-1][1].body += " " + line["title"]
                continue
            else:
                level = len(re.findall(r"\d+", line["number"] or ""))
                depth = (2, len(line["indent"]), 10 if line["bullet"] else 9 if line["letter"] else level)
            while parents[-1][0] >= depth or len(parents) > MAX_DEPTH:
                parents.pop()
            parents[-1][1].children.append(item := Item(_title(line)))
            parents.append((depth, item))
    if not root.children:
        raise InputError(f"the outline {source.name} has no items; write one on each line")
    # A lone item above all the others is the outline's title.
    items = root.children
    while len(items) == 1 and items[0].children:
        items = items[0].children
    return items


def paths_of(items: Sequence[Item]) -> list[tuple[str, ...]]:
    """The titles that lead to each item at any depth, in order."""
    return [(item.title, *below) for item in items for below in [(), *paths_of(item.children)]]


def _title(line: re.Match[str]) -> str:
    return _EMPHASIS.sub("", line["title"]).strip()


def _is_listed(line: re.Match[str]) -> bool:
    return bool(line["bullet"] or line["number"] or line["letter"])


def _without_preamble(lines: Sequence[re.Match[str]]) -> list[re.Match[str]]:
    """Without facts such as the date and the attendees, nor plain lines above an agenda's one list."""
    kept, lists_names = [], False
    for before, line in zip([None, *lines], lines, strict=False):
        label, colon, value = _title(line).replace("：", ":").partition(":")
        is_fact = folded(label) in known("facts") and bool(colon or line["heading"])
        follows_closely = before is not None and (not before["bullet"] or line.start() == before.end() + 1)
        if is_fact and not (line["number"] or line["letter"]):
            lists_names = not value.strip()
        elif not (lists_names and line["bullet"] and follows_closely):
            kept.append(line)
            lists_names = False
    first = next((at for at, line in enumerate(kept) if _is_listed(line)), 0)
    # Where plain lines head later lists too, they are the items.
    below = pairwise(kept[first:])
    heads_lists = any(_is_plain(line) and _is_listed(after) and not _goes_on(after) for line, after in below)
    has_later_items = bool(kept) and _is_plain(kept[-1]) and not kept[first]["number"]
    if heads_lists or has_later_items:
        return kept
    return [line for at, line in enumerate(kept) if at >= first or not _is_plain(line)] or list(lines)


def _remarks(lines: Sequence[re.Match[str]]) -> set[re.Match[str]]:
    """The plain lines between one numbered item and the next, which describe the first."""
    remarks, waiting = set[re.Match[str]](), []
    for line in lines:
        if _is_plain(line):
            waiting += [line] * (not line["indent"])
        elif line["number"] or line["heading"]:
            remarks.update(waiting if _goes_on(line) else ())
            waiting = []
    return remarks


def _is_plain(line: re.Match[str]) -> bool:
    return not (line["heading"] or _is_listed(line))


def _goes_on(line: re.Match[str]) -> bool:
    """Whether its number continues a list."""
    return line["number"] is not None and re.findall(r"\d+", line["number"])[-1].lstrip("0") not in ("", "1")


def align(items: Sequence[Item], texts: Sequence[str]) -> list[tuple[str, ...]]:
    """For each text, the titles from an item of `items` down to the nested item that the text belongs to."""
    paths: list[tuple[str, ...]] = []
    for item, end in zip(items, divide([item.whole_text() for item in items], texts), strict=True):
        own = texts[len(paths) : end]
        if own and item.children:
            # A speaker may talk about the item itself before its first child.
            below = align([Item("", f"{item.title} {item.body}"), *item.children], own)
            paths += [(item.title, *filter(None, path)) for path in below]
        else:
            paths += [(item.title,)] * len(own)
    return paths


def divide(items: Sequence[str], texts: Sequence[str], method: str = "cut") -> list[int]:
    """Where in `texts` each of `items` ends, by `cut` or `monotone`. Similarity is a product of TF-IDFs."""
    from jaxparse.chart.alignment import monotone_alignment, normalised_cut

    rows, step = len(items), -(-len(texts) // MAX_COLUMNS) or 1
    counts = term_counts([*items, *texts], pairs=True)
    weights = idf(counts[:rows]) * idf(counts[rows:])
    found = (unit_rows(counts[:rows] * weights) @ (counts[rows:] * weights).T).tocoo()
    length = -(-len(texts) // step)
    # Few shapes mean few compilations, however many nested items there are.
    similarities = np.zeros((_padded(rows, 16), _padded(length, 256)), np.float32)
    np.add.at(similarities, (found.row, found.col // step), found.data)
    if method == "monotone":
        ends = monotone_alignment(similarities, rows, length)
    else:
        sizes = np.sqrt([len(WORD.findall(item)) + 5 for item in items])
        shares = np.resize(sizes / sizes.sum(), len(similarities))
        penalties = LENGTH_PENALTY / rows, SKIP_PENALTY / rows
        ends = normalised_cut(similarities, shares, rows, length, BALANCE, *penalties)
    return np.minimum(np.asarray(ends)[:rows] * step, len(texts)).tolist()


def _padded(size: int, least: int) -> int:
    return max(least, 1 << (size - 1).bit_length())
