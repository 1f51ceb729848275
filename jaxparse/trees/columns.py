"""Many verdicts as columns, made from their tree objects. The native engine gives the same without them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jaxparse.trees.drivers import Driver, drivers_of, strongest
from jaxparse.trees.html import trees_html
from jaxparse.trees.nodes import Node, Verdict
from jaxparse.trees.outline import Part, detailed, fold
from jaxparse.trees.phrases import plain
from jaxparse.trees.strings import Strings
from jaxparse.trees.words import with_whole_words

if TYPE_CHECKING:
    from jaxtyping import Float, Int

# What an engine can be asked for, beside `label`, `p_positive`, `p_neutral` and `mixed`.
STRING_COLUMNS, DRIVER_COLUMNS = ("reason", "evidence", "tree", "html"), ("drivers", "strongest")


class Drivers(NamedTuple):
    """The fields of each `Driver`. Those of text `i` are at `bounds[i] : bounds[i + 1]`."""

    bounds: Int[np.ndarray, " texts+1"]
    start: Int[np.ndarray, " drivers"]
    end: Int[np.ndarray, " drivers"]
    weight: Float[np.ndarray, " drivers"]
    phrase: Strings


def columns_of(verdicts: Sequence[Verdict], names: Collection[str], details: bool = False) -> dict[str, Any]:
    """A list `label`, arrays `p_positive` and `p_neutral`, and each of `names`.

    Args:
        names: `drivers` (all, in text order) and `strongest` (the first five by weight) are `Drivers`.
            `mixed` is an array of truth values. The rest are `Strings`: `reason`, `evidence` (the strongest
            drivers with their weights), `tree` (in brackets), `html`, and `alternatives` (the runners-up,
            in brackets).
        details: Whether `tree` and `html` are the detailed drawing.
    """
    makers: dict[str, Callable[[Verdict], Any]] = {
        "reason": lambda verdict: verdict.reason,
        "evidence": lambda verdict: "; ".join(f"{x.phrase} ({x.weight:+.2f})" for x in strongest(verdict)),
        "tree": lambda verdict: _tree(verdict, details or len(verdict.trees) > 1),
        "html": lambda verdict: trees_html(verdict, details),
        "alternatives": _alternatives,
        "drivers": drivers_of,
        "strongest": strongest,
    }
    found: dict[str, Any] = {
        "label": [verdict.label for verdict in verdicts],
        "p_positive": np.array([verdict.p_positive for verdict in verdicts], float),
        "p_neutral": np.array([verdict.p_neutral for verdict in verdicts], float),
    }
    for name in names:
        if name == "mixed":
            found[name] = np.array([verdict.mixed for verdict in verdicts], bool)
            continue
        cells = list(map(makers[name], verdicts))
        found[name] = _drivers(cells) if name in DRIVER_COLUMNS else Strings.of(cells)
    return found


def joined_columns(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """The columns of several runs of texts, end to end. There must be at least one run."""
    return parts[0] if len(parts) == 1 else {name: _joined([x[name] for x in parts]) for name in parts[0]}


def _joined(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], Drivers):
        bounds, *fields = zip(*parts, strict=True)
        return Drivers._make([_joined_bounds(bounds), *map(_joined, fields)])
    if isinstance(parts[0], Strings):
        return Strings(_joined_bounds([x.offsets for x in parts]), b"".join(x.data for x in parts))
    return np.concatenate(parts) if isinstance(parts[0], np.ndarray) else [x for part in parts for x in part]


def _joined_bounds(parts: Sequence[Int[np.ndarray, " bounds"]]) -> Int[np.ndarray, " all_bounds"]:
    return np.append(0, np.concatenate([np.diff(bounds) for bounds in parts]).cumsum())


def _drivers(lists: list[list[Driver]]) -> Drivers:
    rows = [driver for each in lists for driver in each]
    starts, ends = np.array([row[:2] for row in rows], np.int64).reshape(-1, 2).T
    weights, phrases = np.array([row.weight for row in rows], float), Strings.of([row.phrase for row in rows])
    return Drivers(np.cumsum([0, *map(len, lists)]), starts, ends, weights, phrases)


def _tree(verdict: Verdict, details: bool) -> str:
    tree, text = verdict.tree, verdict.text
    return _detailed(fold(tree, text), text) if details else _bracketed(plain(tree, text), ", ")


def _alternatives(verdict: Verdict) -> str:
    return "\n".join(_detailed(with_whole_words(x, verdict.text), verdict.text) for x in verdict.trees[1:])


def _detailed(tree: Node, text: str) -> str:
    return _bracketed([detailed(tree, text, glyphs=("->", "x"))], " ")


def _bracketed(parts: Iterable[Part], separator: str) -> str:
    """Such as `The plot is [negative 0.23, negated: not [positive 0.82: good]]`."""
    cells: list[str] = []
    for part in parts:
        inside = _bracketed(part.parts, separator) if part.parts else part.words
        heading = separator.join(filter(None, (part.heading, part.p_neutral, part.note)))
        cells += (
            " " if cells and not part.is_attached else "",
            f"[{heading}: {inside}]" if heading else inside,
        )
    return "".join(cells)
