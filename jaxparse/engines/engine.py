"""What `Parser` asks of an engine."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from jaxparse.engines.derivations import Derivations
from jaxparse.trees.columns import columns_of
from jaxparse.trees.nodes import Node, Verdict, decide

if TYPE_CHECKING:
    from jaxtyping import Float


class Scored(NamedTuple):
    """A tree, and the ranker's score of it."""

    score: float
    tree: Node


class Engine(Protocol):
    """Parses raw texts with one model. Each method gives one result for each text, blank ones included."""

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        """The log-odds that each text is positive."""

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        """`logits`, and each text's subjectivity if the model has three classes."""

    def derivations(self, texts: Sequence[str]) -> Derivations:
        """The deciding tree of each piece, in one table."""

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        """The deciding tree, and then up to `top_k - 1` runners-up. Offsets count characters."""

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        """Records in UTF-8, some whole lines at a time. `openings` hold each one's JSON up to its label."""


def find_columns(
    engine: Engine, texts: Sequence[str], names: Collection[str], band: float | None
) -> dict[str, Any]:
    """What `trees.columns.columns_of` gives, from the engine's own `columns` if it has a faster way."""
    if hasattr(engine, "columns"):
        return engine.columns(texts, names)
    best = (found[0] for found in engine.trees(texts, 1))
    verdicts = [
        Verdict(text, decide(tree.logit, tree.subjectivity, band), (tree,), (score,))
        for text, (score, tree) in zip(texts, best, strict=True)
    ]
    return columns_of(verdicts, names)
