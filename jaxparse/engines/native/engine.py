"""The engine that finds a grammar's best trees in C++."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxparse.engines.derivations import Derivations
from jaxparse.engines.engine import Scored
from jaxparse.engines.native import _core  # type: ignore[attr-defined]
from jaxparse.engines.native.host import NativeHost
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.pieces import Pieces
from jaxparse.trees.nodes import Node
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Float, Int

# JSON is some 50 times the size of its text, so it is written for this many characters at a time. A lone
# thread's stays in the processor's cache. Several need more each, to be worth starting.
_JSON_CHARACTERS, _JSON_CHARACTERS_EACH = 8_000, 32_000


class NativeEngine:
    """A `GrammarEngine` for a grammar whose beam is 1. It gives no runners-up.

    Args:
        threads: The most that one call uses. By default, one for each core that the process may run on.
    """

    def __init__(self, grammar: Grammar, threads: int | None = None) -> None:
        self.grammar, self.host = grammar, NativeHost(grammar, threads)
        self.threads, self._core = self.host.threads, self.host.core

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        return self._core.verdicts(texts, False, self.threads)[0]

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        logits, subjectivity = self._core.verdicts(texts, True, self.threads)
        return logits, None if self.grammar.subjectivity is None else subjectivity

    def derivations(self, texts: Sequence[str]) -> Derivations:
        table = Derivations(**self._core.derivations(texts, self.threads))
        return table._replace(offsets=table.offsets.reshape(-1, 2))

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        if top_k > 1:
            raise ValueError("the native engine finds only the best tree")
        return [[found] for found in self.host.trees(texts, None)]

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        return self.host.columns(texts, None, names)

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        most = _JSON_CHARACTERS if self.threads == 1 else _JSON_CHARACTERS_EACH * min(self.threads, 8)
        start = size = 0
        for end, text in enumerate(texts, 1):
            size += len(text) + 1
            if size >= most or end == len(texts):
                yield from self.host.json_lines(texts[start:end], None, openings[start:end])
                start, size = end, 0

    def piece_logits(self, pieces: Pieces) -> Float[np.ndarray, " pieces"]:
        """The chart alone, on one thread."""
        return self._core.piece_logits(pieces.tokens, pieces.starts, pieces.lengths)

    def piece_trees(self, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]) -> list[Node]:
        flat = offsets.astype(np.int32).ravel()
        return self._core.piece_trees(pieces.tokens, pieces.starts, pieces.lengths, flat)


def csv_lines(
    columns: Sequence[Strings | list[str] | Float[np.ndarray, " rows"]], inert: Callable[[str], str]
) -> bytes:
    """The columns as CSV. Each cell that may hold a formula or a control character passes through `inert`."""
    given = [(x.offsets, x.data) if isinstance(x, Strings) else x for x in columns]
    return _core.csv_lines(given, len(columns[0]), lambda cell: inert(cell.decode()).encode())
