"""An engine for texts in several languages, which passes each to the engine of its language."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxparse.engines.engine import Engine, Scored
from jaxparse.trees.columns import Drivers, columns_of
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import UNREAD, Node, Verdict
from jaxparse.trees.strings import Strings

if TYPE_CHECKING:
    from jaxtyping import Float, Int


class MixedEngine:
    """An `Engine` over models of three classes that share their neutral band.

    Args:
        engine_of: From a language's code to its engine. It is asked only for languages that some text is in.
        detect: From texts to their languages. A text that gets None is not read.
    """

    def __init__(
        self,
        engine_of: Callable[[str], Engine],
        detect: Callable[[Sequence[str]], Sequence[str | None]],
    ) -> None:
        self._engine_of, self._detect = engine_of, detect

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        return self.verdicts(texts)[0]

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"]]:
        parts, order = self._divided(texts)
        logits, subjectivity = zip(*(engine.verdicts(own) for engine, own, _ in parts), strict=True)
        return _merged(logits, order), _merged(subjectivity, order)

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        parts, order = self._divided(texts)
        return _merged([engine.trees(own, top_k) for engine, own, _ in parts], order)

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        parts, order = self._divided(texts)
        found = [engine.columns(own, names) for engine, own, _ in parts]
        return {name: _merged([each[name] for each in found], order) for name in found[0]}

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        parts, order = self._divided(texts)
        blocks = (engine.json_lines(own, [openings[at] for at in places]) for engine, own, places in parts)
        return iter(_merged([b"".join(block).splitlines(keepends=True) for block in blocks], order))

    def _divided(
        self, texts: Sequence[str]
    ) -> tuple[list[tuple[Engine, list[str], list[int]]], Int[np.ndarray, " texts"]]:
        """Each language's engine, texts and their places, and the order that puts the results back."""
        places = places_by_language(self._detect(texts)) or {None: []}
        parts = [
            (self._engine_of(code) if code else UnreadEngine(), [texts[at] for at in own], own)
            for code, own in places.items()
        ]
        return parts, np.argsort([place for own in places.values() for place in own])


class UnreadEngine:
    """An `Engine` that reads nothing. Each text is neutral, and its tree and reason say why."""

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        return np.zeros(len(texts))

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"]]:
        return self.logits(texts), np.zeros(len(texts))

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        return [[Scored(0.0, unread(text).tree)] for text in texts]

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        return columns_of(list(map(unread, texts)), names)

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        for text, opening in zip(texts, openings, strict=True):
            record = unread(text).to_dict()
            del record["text"]
            yield f"{opening}, {to_json(record)[1:]}\n".encode()


def unread(text: str) -> Verdict:
    """The verdict on a text in a language that is not read. Its tree is one leaf."""
    leaf = Node(0, len(text), "unknown", 0.0, UNREAD, subjectivity=0.0)
    return Verdict(text, "neutral", (leaf,), (0.0,))


def places_by_language(codes: Sequence[str | None]) -> dict[str | None, list[int]]:
    """Where each code stands in `codes`."""
    places: dict[str | None, list[int]] = {}
    for place, code in enumerate(codes):
        places.setdefault(code, []).append(place)
    return places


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
