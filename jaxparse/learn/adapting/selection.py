"""Which unlabelled texts to label next: those whose two likeliest classes are closest (margin sampling)."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

import numpy as np
from jaxtyping import Float

from jaxparse.parser import Parser


class HasText(Protocol):
    @property
    def text(self) -> str: ...


Row = TypeVar("Row", bound=HasText)


def margins(parser: Parser, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
    """The probability of each text's likeliest class, minus that of the next."""
    found = parser.columns(texts)
    positive, neutral = found["p_positive"], np.nan_to_num(found["p_neutral"])
    shares = np.sort([(1 - neutral) * positive, (1 - neutral) * (1 - positive), neutral], axis=0)
    return shares[2] - shares[1]


def least_sure(parser: Parser, chunks: Iterable[list[Row]], count: int) -> list[Row]:
    """The `count` rows with the smallest margins, from the smallest up. Blanks and repeats are left out."""
    kept: dict[str, tuple[float, Row]] = {}
    for rows in chunks:
        for row, margin in zip(rows, margins(parser, [x.text for x in rows]).tolist(), strict=True):
            if row.text.strip():
                kept.setdefault(row.text, (margin, row))
        kept = dict(sorted(kept.items(), key=lambda item: item[1][0])[:count])
    return [row for _, row in kept.values()]
