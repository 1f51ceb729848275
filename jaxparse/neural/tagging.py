"""One role's spans as a segmentation: a span is a `FIRST` segment, and `MORE` if it is too long for one."""

from collections.abc import Iterable

import numpy as np
from jaxtyping import Int

from jaxparse.evaluate.datasets.annotated import Span

OUTSIDE, FIRST, MORE = TAGS = range(3)


def segments(spans: Iterable[Span], length: int, depth: int) -> Int[np.ndarray, "2 length"]:
    """The labels and sizes of a `Segmentation`. Of spans that overlap, the shortest is kept."""
    labels, sizes = tags = np.stack([np.full(length, OUTSIDE), np.ones(length)]).astype(np.int32)
    for first, end in sorted(spans, key=lambda span: span[1] - span[0]):
        if (labels[first:end] == OUTSIDE).all():
            for start in range(first, end, depth):
                stop = min(start + depth, end)
                labels[start:stop], sizes[start:stop] = FIRST if start == first else MORE, 0
                sizes[stop - 1] = stop - start
    return tags


def spans_of(labels: Int[np.ndarray, " length"], sizes: Int[np.ndarray, " length"]) -> list[Span]:
    spans: list[Span] = []
    for last in np.flatnonzero((sizes > 0) & (labels != OUTSIDE)).tolist():
        spans.append((spans.pop()[0] if labels[last] == MORE else last + 1 - int(sizes[last]), last + 1))
    return spans
