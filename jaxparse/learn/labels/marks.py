"""Which characters of a text hold its opinion, and from those which of its tokens do."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.engines.derivations import Derivations


class Marks(NamedTuple):
    """The evidence in one text. Whatever lies outside `spans` is known to be no evidence.

    Attributes:
        spans: The start and the end of each stretch, in characters.
        sides: The probability that each is negative evidence, and that it is positive evidence.
        weight: The text's sample weight in the loss on position.
    """

    spans: Int[np.ndarray, "spans 2"]
    sides: Float[np.ndarray, "spans 2"]
    weight: float = 1.0

    @classmethod
    def certain(cls, spans: Iterable[tuple[int, int, int]], weight: float = 1.0) -> "Marks":
        """From each span's side, which is -1 or 1, its start and its end."""
        rows = np.array(list(spans), np.int32).reshape(-1, 3)
        return cls(rows[:, 1:], (rows[:, :1] == [-1, 1]).astype(np.float32), weight)


class TokenMarks(NamedTuple):
    """The same for the tokens of many texts, laid end to end. A text that has no marks has the weight 0."""

    sides: Float[np.ndarray, "tokens 2"]
    weights: Float[np.ndarray, " texts"]


def token_marks(texts: Sequence[str], marks: Sequence[Marks | None], table: Derivations) -> TokenMarks:
    """For the tokens of the texts' trees in `table`.

    A token's marks are the mean of its characters', since whoever marked a text may cut it differently.
    """
    owners = table.owners.repeat((table.end - table.start)[table.parent < 0])
    origins = np.cumsum([0, *map(len, texts)])
    of_characters = np.zeros((origins[-1], 2))
    known = [(origin, own) for origin, own in zip(origins[:-1], marks, strict=True) if own is not None]
    if known:
        starts, ends = np.concatenate([own.spans + origin for origin, own in known]).T
        lengths = ends - starts
        inside = np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)
        sides = np.concatenate([own.sides for _, own in known])
        of_characters[starts.repeat(lengths) + inside] = sides.repeat(lengths, axis=0)
    before = np.concatenate([np.zeros((1, 2)), of_characters.cumsum(axis=0)])
    starts, ends = (table.offsets + origins[owners, None]).T
    means = (before[ends] - before[starts]) / np.maximum(ends - starts, 1)[:, None]
    weights = [0.0 if own is None else own.weight for own in marks]
    return TokenMarks(means.astype(np.float32), np.array(weights, np.float32))
