"""A column of stars or of scores from 0 to 10, on whose mean the report shows each complaint's impact."""

import re
from collections import Counter
from collections.abc import Collection

from jaxparse.errors import InputError
from jaxparse.io.files.labels import is_missing, stars_of
from jaxparse.text.messages import listed

_HIGHEST = 10
# Such as "8", "4,5", "8/10", "4.0 out of 5 stars" or "10 - Extremely likely".
_SCORE = re.compile(r"\s*(\d\d?(?:[.,]\d+)?)(?![\d.,]|\s*%)(?:\s*[/(\s★⭐*-].*)?")


def read_scores(cells: Counter[str], skipped: Collection[str] = ()) -> dict[str, float]:
    """The score in each cell that holds one. A column in which half or fewer do is refused.

    Args:
        cells: How often each value occurs in the column.
        skipped: Values that stand for no score, such as a 0 for "not rated".

    >>> read_scores(Counter({"4 stars": 2, "★★☆☆☆": 1, "99": 1, "": 5}))
    {'4 stars': 4.0, '★★☆☆☆': 2.0}
    """
    filled = {
        cell: times for cell, times in cells.items() if not (is_missing(cell) or cell.strip() in skipped)
    }
    scores = {cell: score for cell in filled if (score := _score(cell)) is not None}
    if 2 * sum(filled[cell] for cell in scores) <= sum(filled.values()):
        found = f"it has {listed(filled, 6)}" if filled else "it is empty"
        raise InputError(f"it holds no stars or scores from 0 to {_HIGHEST}; {found}")
    return scores


def _score(cell: str) -> float | None:
    written = _SCORE.fullmatch(cell)
    score = float(written[1].replace(",", ".")) if written else stars_of(cell)
    return float(score) if score is not None and score <= _HIGHEST else None
