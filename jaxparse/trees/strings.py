"""A column of strings in Arrow's layout, which the native engine fills without making Python objects."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from jaxtyping import Int


@dataclass(frozen=True, eq=False)
class Strings:
    """String `i` is the UTF-8 in `data[offsets[i] : offsets[i + 1]]`."""

    offsets: Int[np.ndarray, " strings+1"]
    data: bytes

    @classmethod
    def of(cls, strings: Sequence[str] | Strings, mend: Callable[[str], str] | None = None) -> Strings:
        """`mend` rewrites the strings if any holds half of a surrogate pair, which UTF-8 cannot."""
        if isinstance(strings, Strings):
            return strings
        joined = "".join(strings)
        try:
            data = joined.encode()
        except UnicodeEncodeError:
            if mend is None:
                raise
            return cls.of(list(map(mend, strings)))
        offsets = np.zeros(len(strings) + 1, np.int64)
        sizes = map(len, strings if len(data) == len(joined) else map(str.encode, strings))
        np.cumsum(np.fromiter(sizes, np.int64, len(strings)), out=offsets[1:])
        return cls(offsets, data)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[str]:
        return iter(self.tolist())

    def tolist(self) -> list[str]:
        data = self.data
        return [data[start:end].decode() for start, end in pairwise(self.offsets.tolist())]
