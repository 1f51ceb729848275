"""An agenda or slides' text, and which of its items each turn belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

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


@dataclass
class Item:
    """`body` is a slide's text, other than its title and its bullets."""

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
        for line in lines:
            depth: tuple[int, ...]
            if has_slides and line is lines[0]:
                depth = (0,)
            elif line["heading"]:
                depth = (1, len(line["heading"]))
            elif has_slides and not (line["bullet"] or line["number"] or line["letter"]):
                parents[-1][1].body += " " + line["title"]
                continue
            else:
                level = len(re.findall(r"\d+", line["number"] or ""))
                depth = (2, len(line["indent"]), 10 if line["bullet"] else 9 if line["letter"] else level)
            while parents[-1][0] >= depth or len(parents) > MAX_DEPTH:
                parents.pop()
            parents[-1][1].children.append(item := Item(line["title"].strip()))
            parents.append((depth, item))
    if not root.children:
        raise InputError(f"the outline {source.name} has no items; write one on each line")
    # A lone item above all the others is the outline's title.
    return root.children[0].children or root.children if len(root.children) == 1 else root.children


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
