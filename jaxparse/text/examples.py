"""Labelled texts, as every reader returns them and every learner takes them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from jaxtyping import Float, Int

_NOT_A_LETTER = re.compile(r"-[lr][rsc]b-|[\W_]")

# The targets of one to five stars, and of a treebank's five grades.
GRADED_TARGETS = (0.0, 0.15, 0.5, 0.85, 1.0)


@dataclass(frozen=True)
class Examples:
    """Texts with the probability that each is positive.

    Attributes:
        targets: 0 for negative and 1 for positive. Graded and model-made labels lie between.
        groups: Texts cut from one source, such as the phrases of a sentence, share a number. A group
            votes once in a count, and is never divided between training and held-out data.
    """

    texts: list[str]
    targets: Float[np.ndarray, " texts"]
    groups: Int[np.ndarray, " texts"]

    @classmethod
    def of(
        cls,
        texts: Sequence[str],
        targets: Sequence[float] | Float[np.ndarray, " texts"],
        groups: Sequence[int] | Int[np.ndarray, " texts"] | None = None,
    ) -> "Examples":
        """Without `groups`, each text is a group of its own."""
        numbers = np.arange(len(texts)) if groups is None else groups
        return cls(list(texts), np.asarray(targets, np.float32), np.asarray(numbers, np.int64))

    @classmethod
    def join(cls, examples: Iterable["Examples"]) -> "Examples":
        """All of `examples` in order, with their groups kept apart."""
        parts = list(examples)
        firsts = np.cumsum([0, *(part.groups.max(initial=-1) + 1 for part in parts[:-1])])
        return cls.of(
            [text for part in parts for text in part.texts],
            np.concatenate([part.targets for part in parts]),
            np.concatenate([part.groups + first for part, first in zip(parts, firsts, strict=True)]),
        )

    def __len__(self) -> int:
        return len(self.texts)

    def take(self, indices: Int[np.ndarray, " chosen"]) -> "Examples":
        return Examples([self.texts[i] for i in indices], self.targets[indices], self.groups[indices])


@dataclass(frozen=True)
class Split:
    """One way to divide a data set. Without `dev`, a learner holds out part of `train` itself."""

    train: Examples
    dev: Examples | None
    test: Examples


def majority(targets: Float[np.ndarray, " texts"]) -> int:
    """The commoner class, or positive if they are level. Neutral targets have no vote."""
    return int(np.sum(targets > 0.5) >= np.sum(targets < 0.5))


def text_key(text: str) -> str:
    """What two copies of a text share, however each was cased, spaced and punctuated."""
    return _NOT_A_LETTER.sub("", text.lower())
