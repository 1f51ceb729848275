"""All that is asked of an engine."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from jaxparse.engines.derivations import Derivations
from jaxparse.text.pieces import Pieces
from jaxparse.trees.nodes import Node

if TYPE_CHECKING:
    from jaxtyping import Float, Int


class Scored(NamedTuple):
    """A tree, and the ranker's score of it."""

    score: float
    tree: Node


class Engine(Protocol):
    """What a `Parser` needs. Each method gives one result for each text, blank ones included."""

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        """The log-odds that each text is positive."""

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        """`logits`, and each text's subjectivity if the model has three classes."""

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        """The deciding tree, and then up to `top_k - 1` runners-up. Offsets count characters."""

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        """What `trees.columns.columns_of` makes of the deciding trees."""

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        """Records in UTF-8, some whole lines at a time. `openings` hold each one's JSON up to its label."""


class GrammarEngine(Engine, Protocol):
    """An engine that parses every text with one grammar, whose tokens and rules it can therefore number."""

    def derivations(self, texts: Sequence[str]) -> Derivations:
        """The deciding tree of each piece, in one table."""

    def piece_logits(self, pieces: Pieces) -> Float[np.ndarray, " pieces"]:
        """The logit of each piece's tree, for tokens that are already numbered."""

    def piece_trees(self, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]) -> list[Node]:
        """The trees behind `piece_logits`."""
