"""One tree as a standalone picture, laid out like the tree on a page but on a single line."""

from html import escape
from typing import NamedTuple

from jaxparse.trees.nodes import Verdict
from jaxparse.trees.outline import Part, detailed, fold
from jaxparse.trees.phrases import plain
from jaxparse.trees.printable import columns, one_line
from jaxparse.trees.reason import marked_reason
from jaxparse.trees.wrapping import wrapped_stretches

_COLORS = {"positive": "#0a7358", "negative": "#bf3526", "neutral": "#5d6672"}
_INK, _FAINT = "#1d2430", "#5d6672"
# Nothing here can measure text, so the font is fixed-width: a character is 0.6 of its size wide.
_FONT = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
_WORD_SIZE, _HEADING_SIZE, _CHARACTER = 15, 13, 0.602
_GAP, _WORD_HEIGHT, _HEADING_HEIGHT, _MARGIN = 7, 26, 21, 20
# A reason wraps at the tree's width, or at this many columns if the tree is narrower.
_LEAST_COLUMNS = 72


class _Box(NamedTuple):
    """Markup whose origin is its bottom left corner."""

    width: float
    height: float
    markup: str


def svg(verdict: Verdict, details: bool = False) -> str:
    """An SVG document of the deciding tree, on its own white card so that it suits a dark page too."""
    if details:
        root = detailed(fold(verdict.tree, verdict.text), verdict.text, headed=True)
        box = _part(root._replace(heading=f"{verdict.label} {root.heading}"))
    else:
        tree = _row([_part(each) for each in plain(verdict.tree, verdict.text)] or [_word("")])
        caption = _caption(verdict, tree.width)
        wider, above = max(tree.width, caption.width), caption.height + _GAP
        markup = _moved(tree, (wider - tree.width) / 2, -above) + _moved(
            caption, (wider - caption.width) / 2, 0
        )
        box = _Box(wider, tree.height + above, markup)
    width, height = round(box.width + 2 * _MARGIN), round(box.height + 2 * _MARGIN)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{_FONT}" text-anchor="middle" role="img">\n'
        f"<title>{verdict.label}: {escape(one_line(verdict.text))}</title>\n"
        f'<rect x=".5" y=".5" width="{width - 1}" height="{height - 1}" rx="12" '
        'fill="#fff" stroke="#e2e5ea"/>\n'
        f"{_moved(box, _MARGIN, height - _MARGIN)}</svg>\n"
    )


def _caption(verdict: Verdict, room: float) -> _Box:
    """The reason in centred lines, with the words that count in bold and in the colour of their side."""
    column = _WORD_SIZE * _CHARACTER
    lines = list(wrapped_stretches(marked_reason(verdict), max(_LEAST_COLUMNS, int(room / column))))
    width = column * max(sum(columns(each.words) for each in line) for line in lines)
    markup = ""
    for number, line in enumerate(lines, 1):
        words = "".join(
            f'<tspan fill="{_COLORS[label]}" font-weight="bold">{escape(words)}</tspan>'
            if label
            else escape(words)
            for words, label in line
        )
        baseline = (number - len(lines)) * _HEADING_HEIGHT - 8
        place = f'x="{width / 2:.1f}" y="{baseline}"'
        markup += f'<text {place} font-size="{_WORD_SIZE}" fill="{_FAINT}">{words}</text>\n'
    return _Box(width, _WORD_HEIGHT + (len(lines) - 1) * _HEADING_HEIGHT, markup)


def _part(part: Part) -> _Box:
    color = _COLORS[part.label]
    chips = {"phrase": f'fill="{color}" fill-opacity=".17"', "own": f'fill="none" stroke="{color}"'}
    inner = [each._replace(label=part.label) if each.role == "own" else each for each in part.parts]
    below = _row(list(map(_part, inner))) if inner else _word(part.words, chips.get(part.role))
    if not part.heading:
        return below

    number, rule = part.heading, f"{part.p_neutral} {part.note}".strip()
    width = max(below.width, columns(f"{number} {rule}".strip()) * _HEADING_SIZE * _CHARACTER)
    height, markup = below.height, _moved(below, (width - below.width) / 2, 0)
    if part.parts:
        height += _GAP
        markup += (
            f'<path d="M1 {8 - height}q0-8 8-8H{width - 9:.1f}q8 0 8 8" '
            f'fill="none" stroke="{color}" stroke-width="1.6"/>\n'
        )
    markup += (
        f'<text x="{width / 2:.1f}" y="{-height - 6}" font-size="{_HEADING_SIZE}" fill="{color}">'
        f'<tspan font-weight="bold">{number}</tspan> {escape(rule)}</text>\n'
    )
    return _Box(width, height + _HEADING_HEIGHT, markup)


def _word(words: str, chip: str | None = None) -> _Box:
    """`chip` styles the box behind words that count. Filler has none."""
    width = columns(words) * _WORD_SIZE * _CHARACTER + (2 * _GAP if chip else 2)
    style = f'fill="{_INK}" font-weight="bold"' if chip else f'fill="{_FAINT}"'
    behind = (
        f'<rect y="{-_WORD_HEIGHT}" width="{width:.1f}" height="{_WORD_HEIGHT}" rx="6" {chip}/>'
        if chip
        else ""
    )
    label = f'<text x="{width / 2:.1f}" y="-8" font-size="{_WORD_SIZE}" {style}>{escape(words)}</text>\n'
    return _Box(width, _WORD_HEIGHT, behind + label)


def _row(boxes: list[_Box]) -> _Box:
    position, parts = float(_GAP), []
    for box in boxes:
        parts.append(_moved(box, position, 0))
        position += box.width + _GAP
    return _Box(position, max(box.height for box in boxes), "".join(parts))


def _moved(box: _Box, right: float, down: float) -> str:
    return f'<g transform="translate({right:.1f} {down:.1f})">\n{box.markup}</g>\n'
