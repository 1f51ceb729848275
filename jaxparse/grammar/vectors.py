"""The open dictionary: numbers for phrases of two or three words, computed from the words' vectors.

A phrase's logit and subjectivity are the sums of its words', plus a correction:

    correction = relu(first word's vector + middle word's vector + last word's vector) @ output

The phrase may be a leaf only if the sizes of its two corrections add up to more than a threshold, so most
phrases are left to their words. The weights are small whole numbers, so every engine gets the same result.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from jaxtyping import Bool, Float, Int8, Int16

WIDTH, LONGEST = 32, 3
# What a whole number of `vectors` and of `output` stands for. With `output` bounded, float32 sums are exact.
VECTOR_UNIT, OUTPUT_UNIT, _LARGEST_OUTPUT = 1 / 16, 1 / 256, 1023
# A vector of this number turns the hidden layer off, which keeps a word out of that place in a phrase.
BARRED = -127 * VECTOR_UNIT
# What the ranker adds for each unit of a correction's size. That is enough to choose between phrases which
# overlap, and too little to outrank a rule or an idiom.
SCORE = 1 / 16


class PhraseVectors(NamedTuple):
    """The weights of the open dictionary.

    Attributes:
        vectors: For each of the vocabulary's first words, its vector as the first, the middle and the last
            word of a phrase. A word whose vectors are all zero, or that has none, is in no phrase.
        output: From the hidden layer to the corrections of the logit and the subjectivity.
        threshold: The size that a phrase's correction must exceed.
    """

    vectors: Int8[np.ndarray, "words 3 width"]
    output: Int16[np.ndarray, "width 2"]
    threshold: float

    @classmethod
    def of(
        cls, vectors: Float[Any, "words 3 width"], output: Float[Any, "width 2"], threshold: float
    ) -> PhraseVectors:
        """From real numbers, which are rounded to the nearest that can be stored."""
        return cls(
            np.rint(np.asarray(vectors) / VECTOR_UNIT).clip(-127, 127).astype(np.int8),
            np.rint(np.asarray(output) / OUTPUT_UNIT)
            .clip(-_LARGEST_OUTPUT, _LARGEST_OUTPUT)
            .astype(np.int16),
            threshold,
        )

    def real(self) -> tuple[Float[np.ndarray, "words 3 width"], Float[np.ndarray, "width 2"]]:
        """`vectors` and `output` as the numbers that they stand for."""
        return self.vectors * np.float32(VECTOR_UNIT), self.output * np.float32(OUTPUT_UNIT)

    def has_vector(self, words: int) -> Bool[np.ndarray, " words"]:
        """For each word of a vocabulary of that size."""
        return np.pad(self.vectors.any(axis=(1, 2)), (0, words - len(self.vectors)))

    def correction(self, words: np.ndarray) -> Float[np.ndarray, "phrases 2"]:
        """That of each row of two or three words, before the threshold. The words must have vectors."""
        roles = [0, 2] if words.shape[1] == 2 else [0, 1, 2]
        hidden = self.vectors[words, roles].sum(axis=1, dtype=np.int32).clip(0)
        return (hidden @ self.output).astype(np.float32) * np.float32(VECTOR_UNIT * OUTPUT_UNIT)
