"""An opinion's scope is the stretch of its sentence that the sentiment parser reads to give its polarity."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.apps.opinions.network import Questions
from jaxparse.apps.opinions.passages import Passages, Run
from jaxparse.evaluate.datasets.annotated import overlap
from jaxparse.text.markers import CON, PRO

SCOPES = 128
# How far a scope may reach before and after its expression, and how long it may be without one.
_BEFORE, _AFTER, _LONGEST = 6, 4, 6
# These weigh one opinion against another: "despite a weak script" leans positive, but not about the script.
_TURNS = frozenset(("but", "yet", "although", "though", "while", "whereas", "however", "despite", "spite"))
_PAUSES = frozenset((",", ";"))


class Question(NamedTuple):
    """An opinion's target or expression or both, its possible scopes, and the parser's logit for each."""

    target: Run | None
    expression: Run | None
    scopes: Int[np.ndarray, "scopes 2"]
    logits: Float[np.ndarray, " scopes"]


def ask(passages: Passages, opinions: Sequence[tuple[Run | None, Run | None]]) -> list[Question]:
    """A question for each target and expression."""
    scopes = [
        _around(passages, expression) if expression else _near(passages, target or (0, 0))
        for target, expression in opinions
    ]
    if not scopes:
        return []
    distinct, places = np.unique(np.concatenate(scopes), axis=0, return_inverse=True)
    logits = passages.logits_of(distinct)[places].astype(np.float32)
    parts = np.split(logits, np.cumsum(list(map(len, scopes)))[:-1])
    return [Question(*opinion, *own) for opinion, *own in zip(opinions, scopes, parts, strict=True)]


def stack(
    questions: Sequence[Question], passages: Passages, shifts: Mapping[int, int], size: int
) -> Questions:
    """At most `size` questions about one batch, in its slots."""
    spans, scopes = np.full((2, size, 2), -1, np.int32), np.full((size, SCOPES, 2), -1, np.int32)
    logits = np.zeros((size, SCOPES), np.float32)
    for row, question in enumerate(questions):
        shift = shifts[passages.piece_of[question.scopes[0, 0]]] - np.arange(2)
        for role, run in enumerate(question[:2]):
            spans[role, row] = -1 if run is None else shift + run
        scopes[row, : len(question.scopes)] = shift + question.scopes
        logits[row, : len(question.scopes)] = question.logits
    arrays: Any = (*spans, scopes, logits)
    return Questions(*arrays)


def _around(passages: Passages, expression: Run) -> Int[np.ndarray, "scopes 2"]:
    """Every scope holds the expression, and the negator or the heading that the text's tree puts over it."""
    (first, end), (low, high) = expression, passages.sentence(expression[0])
    text, span = passages.text_of[first], passages.span_of(expression)
    for node in passages.parses[text].tree.walk():
        if node.kind == "negation" and overlap((node.start, node.end), span):
            negator = (passages.run_of(text, (node.start, node.end)) or expression)[0]
            first = first if passages.reading.words[negator] in _TURNS else min(first, negator)
    if passages.reading.words[low] in (PRO, CON):
        return np.array([(low, stop) for stop in range(end, min(high, end + _AFTER) + 1)])
    for at in range(low, high):
        if passages.reading.words[at] in _TURNS or passages.reading.words[at] in _PAUSES:
            low, high = at + 1 if at < first else low, min(high, at) if at >= end else high
    starts = [at for at in range(max(low, first - _BEFORE), first + 1) if not passages.is_clitic[at]] or [
        first
    ]
    return np.array([(start, stop) for start in starts for stop in range(end, min(high, end + _AFTER) + 1)])


def _near(passages: Passages, target: Run) -> Int[np.ndarray, "scopes 2"]:
    low, high = passages.sentence(target[0])
    starts, sizes = (grid.ravel() for grid in np.meshgrid(np.arange(low, high), np.arange(1, _LONGEST + 1)))
    scopes = np.column_stack([starts, starts + sizes])
    scopes = scopes[(scopes[:, 1] <= high) & (~passages.is_clitic[starts] | (starts == low))]
    gaps = np.maximum(scopes[:, 0] - target[1], target[0] - scopes[:, 1])
    return scopes[np.argsort(gaps + 2 * np.diff(scopes)[:, 0], kind="stable")[:SCOPES]]
