"""Sentences as the parser's network reads them: parts that fit a row, packed side by side."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.errors import InputError
from jaxparse.neural.encoder.packing import pack, plan_batches
from jaxparse.neural.features import Features
from jaxparse.neural.reading import Plan
from jaxparse.neural.units.network import Rows
from jaxparse.neural.units.words import units_of
from jaxparse.trees.dependencies import Sentence

ROW_LENGTH = 128
# The encoder reads only the beginning of a long word.
_MOST_PIECES, _MOST_UNITS = 6, 12
_PAUSES = frozenset(",;:，；：")


@dataclass
class Part:
    """A sentence, or some words of one that is too long. A unit is a word, unless the head segments.

    Attributes:
        first: The index of its first word in the sentence.
        sizes: The number of wordpieces in each unit.
        words: For each unit, the index of its word in this part.
    """

    sentence: int
    first: int
    ids: list[int]
    sizes: list[int]
    shapes: list[int]
    words: Int[np.ndarray, " units"]

    def __len__(self) -> int:
        return int(self.words[-1]) + 1


class Reading:
    def __init__(
        self, sentences: Sequence[Sentence], features: Features, segments: bool, batch_tokens: int
    ) -> None:
        if features.encoder.architecture.max_position_embeddings < ROW_LENGTH:
            raise InputError(f"this model needs an encoder that reads {ROW_LENGTH} wordpieces")
        wordpieces, self.count = features.wordpieces, fit_to_devices(max(1, batch_tokens // ROW_LENGTH))
        opening, closing = wordpieces.ids("", 2)

        @cache
        def spelling(word: str) -> list[tuple[list[int], int]]:
            units = (units_of(word)[:_MOST_UNITS] if segments else []) or [word]
            unknown = [wordpieces.unknown]
            return [(wordpieces.ids(_plain(x), _MOST_PIECES + 2)[1:-1] or unknown, _shape(x)) for x in units]

        self.parts: list[Part] = []
        for number, sentence in enumerate(sentences):
            words = [spelling(word.text) for word in sentence]
            for first, end in _fitting(sentence, [sum(len(ids) for ids, _ in word) for word in words]):
                pieces, shapes = zip(*(unit for word in words[first:end] for unit in word), strict=True)
                ids = [opening, *(piece for unit in pieces for piece in unit), closing]
                owners = np.arange(end - first).repeat(list(map(len, words[first:end])))
                self.parts.append(Part(number, first, ids, list(map(len, pieces)), list(shapes), owners))
        self._ids = [part.ids for part in self.parts]
        self.states = features.read(self._ids, ROW_LENGTH)

    def plans(self, order: Iterable[int]) -> list[Plan]:
        return plan_batches(list(map(len, self._ids)), order, self.count, ROW_LENGTH)

    def rows(self, plan: Plan) -> tuple[Rows, dict[int, int]]:
        """One batch, and for each of its parts the slot of the first unit, which is also the first word's."""
        batch, members = pack(self._ids, plan, self.count, ROW_LENGTH)
        features = np.zeros((batch.ids.size, *self.states[0].shape[1:]), np.float16)
        units, shapes, words = table = np.full((3, batch.ids.size), -1, np.int32)
        starts = np.flatnonzero((batch.positions == 0) & (batch.segments >= 0)) + 1
        for start, number in zip(starts, members, strict=True):
            part = self.parts[number]
            own = start + np.arange(len(part.sizes))
            features[start - 1 : start - 1 + len(part.ids)] = self.states[number]
            units[start : start + sum(part.sizes)] = own.repeat(part.sizes)
            shapes[own], words[own] = part.shapes, start + part.words
        shape = batch.ids.shape
        arrays: Any = features.reshape(*shape, -1), *table.reshape(3, *shape)
        return Rows(*arrays), dict(zip(members, starts.tolist(), strict=True))


def _fitting(sentence: Sentence, sizes: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Runs of words that fit a row, each ending at its last pause if it has one."""
    totals, first = np.cumsum([0, *sizes]), 0
    while first < len(sentence):
        end = int(totals.searchsorted(totals[first] + ROW_LENGTH - 2, "right")) - 1
        if end < len(sentence):
            end = next((at for at in range(end, first, -1) if sentence[at - 1].text in _PAUSES), end)
        yield first, end
        first = end


def _plain(unit: str) -> str:
    return unit.replace("’", "'").replace("“", '"').replace("”", '"')


def _shape(unit: str) -> int:
    """Capitals and digits, below `network.SHAPES`. An encoder may see only lower case."""
    return unit[:1].isupper() + 2 * any(map(str.isupper, unit[1:])) + 4 * any(map(str.isdigit, unit))
