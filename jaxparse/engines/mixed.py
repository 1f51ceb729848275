"""An engine for texts in several languages, which passes each to the engine of its language."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxparse.engines.derivations import Derivations
from jaxparse.engines.engine import Engine, Scored, find_columns
from jaxparse.trees.columns import Drivers
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Float, Int


class MixedEngine:
    """An `Engine` over models of three classes that share their neutral band.

    Args:
        engines: One for each value that `detect` can give.
        detect: From texts to their languages.
    """

    def __init__(
        self,
        engines: Mapping[str | None, Engine],
        detect: Callable[[Sequence[str]], Sequence[str | None]],
        band: float | None,
    ) -> None:
        self._engines, self._detect, self._band = engines, detect, band

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        return self.verdicts(texts)[0]

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"]]:
        parts, order = self._divided(texts)
        logits, subjectivity = zip(*(engine.verdicts(own) for engine, own, _ in parts), strict=True)
        return _merged(logits, order), _merged(subjectivity, order)

    def derivations(self, texts: Sequence[str]) -> Derivations:
        raise NotImplementedError("a table of derivations numbers the rules of one grammar")

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        parts, order = self._divided(texts)
        return _merged([engine.trees(own, top_k) for engine, own, _ in parts], order)

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        parts, order = self._divided(texts)
        found = [find_columns(engine, own, names, self._band) for engine, own, _ in parts]
        return {name: _merged([each[name] for each in found], order) for name in found[0]}

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        parts, order = self._divided(texts)
        blocks = (engine.json_lines(own, [openings[at] for at in places]) for engine, own, places in parts)
        return iter(_merged([b"".join(block).splitlines(keepends=True) for block in blocks], order))

    def _divided(
        self, texts: Sequence[str]
    ) -> tuple[list[tuple[Engine, list[str], list[int]]], Int[np.ndarray, " texts"]]:
        """Each language's engine, texts and their places, and the order that puts the results back."""
        places: dict[str | None, list[int]] = {} if texts else {None: []}
        for place, code in enumerate(self._detect(texts)):
            places.setdefault(code, []).append(place)
        parts = [(self._engines[code], [texts[at] for at in own], own) for code, own in places.items()]
        return parts, np.argsort([place for own in places.values() for place in own])


def _merged(parts: Sequence[Any], order: Int[np.ndarray, " rows"]) -> Any:
    """The rows of `parts`, which are arrays, lists, `Strings` or `Drivers`, joined and taken in `order`."""
    if isinstance(parts[0], np.ndarray):
        return np.concatenate(parts)[order]
    if isinstance(parts[0], Drivers):
        sizes = np.concatenate([np.diff(part.bounds) for part in parts])
        bounds = np.concatenate([[0], sizes[order].cumsum()])
        rows = np.arange(bounds[-1]) + (sizes.cumsum()[order] - bounds[1:]).repeat(sizes[order])
        fields = (_merged(field, rows) for field in list(zip(*parts, strict=True))[1:])
        return Drivers._make([bounds, *fields])
    joined = [row for part in parts for row in part]
    taken = [joined[at] for at in order.tolist()]
    return Strings.of(taken) if isinstance(parts[0], Strings) else taken
