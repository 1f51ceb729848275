"""The native module as the `Host` of any engine: it reads texts, and writes from tables of derivations."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxparse.engines.derivations import Derivations
from jaxparse.engines.engine import Scored
from jaxparse.engines.native import _core  # type: ignore[attr-defined]
from jaxparse.engines.native.compiling import native_grammar
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.characters import Characters
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Pieces
from jaxparse.text.tokens import rewrite_across_spaces
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.columns import DRIVER_COLUMNS, STRING_COLUMNS, Drivers
from jaxparse.trees.nodes import Node
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Int

_LABELS = LABELS.astype(object)
# The types in which src/table.h takes the columns of `Derivations`. The rest are int64.
_TABLE_TYPES = {
    **dict.fromkeys(["logit", "subjectivity", "scores"], "float64"),
    **dict.fromkeys(["tokens", "offsets"], "int32"),
    "kind": "int8",
}


class NativeHost:
    """Where `table` is None, the native chart parses the texts, and no table leaves C++.

    Args:
        threads: The most that one call uses. By default, one for each core that the process may run on.
    """

    def __init__(self, grammar: Grammar, threads: int | None = None) -> None:
        self._grammar, self.threads = grammar, int(threads or _cores())
        locator, describe = Locator(grammar.vocabulary), Characters(grammar.vocabulary.language).describe
        self.core = _core.Engine(native_grammar(grammar), rewrite_across_spaces, locator, describe, Node)

    def encode(self, texts: Sequence[str]) -> Pieces:
        return self._read(texts, with_offsets=False)[0]

    def locate(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        return self._read(texts, with_offsets=True)

    def widths(self, pieces: Pieces) -> Int[np.ndarray, " pieces"]:
        return self.core.piece_widths(pieces.tokens, pieces.starts, pieces.lengths)

    def trees(self, texts: Sequence[str], table: Derivations | None) -> list[Scored]:
        return [Scored(*found) for found in self.core.trees(texts, _arrays(table))]

    def columns(
        self, texts: Sequence[str], table: Derivations | None, names: Collection[str]
    ) -> dict[str, Any]:
        known = (*STRING_COLUMNS, *DRIVER_COLUMNS)
        wanted = [name in names for name in known]
        labels, p_positive, p_neutral, mixed, *made = self.core.columns(
            texts, _arrays(table), wanted, "mixed" in names, self._grammar.band, self.threads
        )
        found = {"label": _LABELS[labels].tolist(), "p_positive": p_positive, "p_neutral": p_neutral}
        for name in names:
            if name == "mixed":
                found[name] = mixed.view(bool)
                continue
            offsets, data, *arrays = made[known.index(name)]
            strings = Strings(offsets, data)
            found[name] = Drivers._make([*arrays, strings]) if name in DRIVER_COLUMNS else strings
        return found

    def json_lines(
        self, texts: Sequence[str], table: Derivations | None, openings: Sequence[str]
    ) -> Iterator[bytes]:
        return iter(self.core.json_lines(texts, _arrays(table), openings, self._grammar.band, self.threads))

    def _read(self, texts: Sequence[str], with_offsets: bool) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        found = self.core.read(texts, with_offsets, self.threads)
        lengths = found["lengths"]
        starts = lengths.cumsum() - lengths
        pieces = Pieces(found["tokens"], starts, lengths, found["owners"], self._grammar.vocabulary)
        return pieces, found["offsets"].reshape(-1, 2)


def _arrays(table: Derivations | None) -> dict[str, np.ndarray] | None:
    if table is None:
        return None
    return {
        name: np.ascontiguousarray(column, _TABLE_TYPES.get(name, "int64")).ravel()
        for name, column in table._asdict().items()
    }


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
