"""The work on either side of a device's chart: texts to tokens, and a table of derivations to results."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from jaxparse.engines.available import native_is_built
from jaxparse.engines.derivations import Derivations
from jaxparse.engines.engine import Scored
from jaxparse.engines.joining import by_text, text_trees
from jaxparse.engines.nodes import NodeBuilder
from jaxparse.grammar.grammar import Grammar
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Encoder, Pieces
from jaxparse.trees.columns import columns_of
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Verdict
from jaxparse.trees.verdict import decide

if TYPE_CHECKING:
    from jaxtyping import Int


class Host(Protocol):
    """`table` has one tree for each piece of `texts`. The results are those of `Engine`'s methods."""

    def encode(self, texts: Sequence[str]) -> Pieces: ...

    def locate(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        """The pieces, and where each of their tokens starts and ends in its own text."""

    def widths(self, pieces: Pieces) -> Int[np.ndarray, " pieces"] | None:
        """The width of chart that each piece needs, or None to leave it to `jax.widths.measure_widths`."""

    def trees(self, texts: Sequence[str], table: Derivations) -> list[Scored]: ...

    def columns(self, texts: Sequence[str], table: Derivations, names: Collection[str]) -> dict[str, Any]: ...

    def json_lines(
        self, texts: Sequence[str], table: Derivations, openings: Sequence[str]
    ) -> Iterator[bytes]: ...


def host_for(grammar: Grammar) -> Host:
    """The native module where it is built, and otherwise Python."""
    if not native_is_built():
        return PythonHost(grammar)
    from jaxparse.engines.native.host import NativeHost

    return NativeHost(grammar)


class PythonHost:
    """The definition of a `Host`, against which the native one is tested."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._builder = grammar, NodeBuilder(grammar)
        self._encoder, self._locator = Encoder(grammar.vocabulary), Locator(grammar.vocabulary)

    def encode(self, texts: Sequence[str]) -> Pieces:
        return self._encoder.encode(texts)

    def locate(self, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
        return self._locator.locate(texts)

    def widths(self, pieces: Pieces) -> None:
        return None

    def trees(self, texts: Sequence[str], table: Derivations) -> list[Scored]:
        pieces = by_text([[tree] for tree in self._builder.trees(table)], table.owners, len(texts))
        return [text_trees(self._grammar, text, own, 1)[0] for text, own in zip(texts, pieces, strict=True)]

    def columns(self, texts: Sequence[str], table: Derivations, names: Collection[str]) -> dict[str, Any]:
        return columns_of(self._verdicts(texts, table), names)

    def json_lines(
        self, texts: Sequence[str], table: Derivations, openings: Sequence[str]
    ) -> Iterator[bytes]:
        for opening, verdict in zip(openings, self._verdicts(texts, table), strict=True):
            record = verdict.to_dict()
            del record["text"]
            yield f"{opening}, {to_json(record).removeprefix('{')}\n".encode()

    def _verdicts(self, texts: Sequence[str], table: Derivations) -> list[Verdict]:
        return [
            Verdict(text, decide(tree.logit, tree.subjectivity, self._grammar.band), (tree,), (score,))
            for text, (score, tree) in zip(texts, self.trees(texts, table), strict=True)
        ]
