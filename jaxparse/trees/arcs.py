"""A dependency tree, drawn with characters or as a picture."""

from html import escape

from jaxparse.trees.dependencies import Sentence
from jaxparse.trees.printable import clip, columns, one_line

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
# By the sum of the directions in which a line leaves a cell.
_BOXES, _PLAIN = " │││─┘┐┤─└┌├─┴┬┼", " |||-+++-+++-+++"
_FONT = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
_CHARACTER, _STEP, _MARGIN = 9.0, 24, 14


def draw_arcs(sentence: Sentence, encoding: str = "utf-8") -> str:
    """A word on each line, with an arrow that comes from its head."""
    levels = _levels(sentence)
    width = 2 * max(levels.values(), default=0) + 1
    grid = [[0] * width for _ in sentence]
    for index, level in levels.items():
        (top, bottom), column = sorted((index, sentence[index].head - 1)), width - 1 - 2 * level
        for row in range(top, bottom + 1):
            grid[row][column] |= _UP * (row > top) | _DOWN * (row < bottom)
        for row in (top, bottom):
            for cell in range(column, width):
                grid[row][cell] |= _RIGHT | _LEFT * (cell > column)
    glyphs = _BOXES if _BOXES.encode(encoding, "replace").decode(encoding) == _BOXES else _PLAIN
    texts = [one_line(x.text).encode(encoding, "backslashreplace").decode(encoding) for x in sentence]
    texts = [clip(text, 40, "...") for text in texts]
    room, lines = max(map(columns, texts)), []
    for cells, word, text in zip(grid, sentence, texts, strict=True):
        arcs = "".join(glyphs[cell] for cell in cells[:-1]) + (">" if word.head else glyphs[cells[-1]])
        lines.append(
            f"{arcs} {text}{' ' * (room - columns(text))}  {one_line(word.upos):<5}  {one_line(word.deprel)}"
        )
    return "\n".join(lines)


def arcs_svg(sentence: Sentence) -> str:
    """On its own white card, so that it suits a dark page too."""
    levels, centres, right = _levels(sentence), [], float(_MARGIN)
    for word in sentence:
        size = max(_CHARACTER * columns(one_line(word.text)), 7.0 * len(word.deprel) + 12, 44) + 14
        centres.append(right + size / 2)
        right += size
    base = _MARGIN + _STEP * (max(levels.values(), default=0) + 1)
    lines, labels = [], []
    for index, (word, x) in enumerate(zip(sentence, centres, strict=True)):
        y = base - _STEP * levels[index] if word.head else _MARGIN + 6
        origin = centres[word.head - 1] + (7 if word.head <= index else -7) if word.head else x
        path = f"M{origin:.0f} {base if word.head else y}V{y}H{x:.0f}V{base}m-3 -6l3 6l3 -6"
        lines.append(f'<path d="{path}"/>')
        labels += [
            _label(word.deprel, (x + origin) / 2, y - 4, 11, "#2563eb"),
            _label(word.text, x, base + 18, 15, "#1d2430"),
            _label(word.upos, x, base + 34, 11, "#636c7a"),
        ]
    width, height = round(right + _MARGIN), base + 34 + _MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONT}" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" rx="12" fill="#fff"/>'
        f'<g fill="none" stroke="#7d8590" stroke-linejoin="round">{"".join(lines)}</g>{"".join(labels)}</svg>'
    )


def _label(text: str, x: float, y: int, size: int, color: str) -> str:
    return f'<text x="{x:.0f}" y="{y}" font-size="{size}" fill="{color}">{escape(one_line(text))}</text>'


def _levels(sentence: Sentence) -> dict[int, int]:
    """How far from the words each one's arc runs: one step further than any arc that it spans."""
    ends = {index: sorted((index, word.head - 1)) for index, word in enumerate(sentence) if word.head}
    levels: dict[int, int] = {}
    for index, (low, high) in sorted(ends.items(), key=lambda arc: arc[1][1] - arc[1][0]):
        # Arcs that only touch may share a level if they come from one head.
        under = [
            level
            for other, level in levels.items()
            if min(ends[other][1], high) - max(ends[other][0], low)
            >= (sentence[other].head == sentence[index].head)
        ]
        levels[index] = 1 + max(under, default=0)
    return levels
