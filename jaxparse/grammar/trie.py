"""Token sequences as a trie in arrays, and as a hash table that a device reads with gathers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from jaxtyping import Int, Shaped

_MIN_CAPACITY = 1 << 17
_MULTIPLIERS = ((0x9E3779B1, 0x85EBCA77), (0xC2B2AE3D, 0x27D4EB2F))


@dataclass(frozen=True)
class Trie:
    """Node `i` is the sequence of node `parents[i]` and then token `lasts[i]`.

    A single token's node is the token's own number, with parent 0. Node 0 means no sequence: it is the
    empty one, the unknown word and every sequence that is not in the trie. Parents precede their children.
    """

    parents: Int[np.ndarray, " nodes"]
    lasts: Int[np.ndarray, " nodes"]

    @classmethod
    def of(cls, sequences: Int[np.ndarray, "sequences depth"], words: int) -> "Trie":
        """The trie of every single word and of `sequences`, whose rows are padded with 0."""
        parents, lasts = [np.zeros(words, np.int64)], [np.arange(words)]
        nodes = sequences[:, 0].astype(np.int64)
        for column in sequences.T[1:]:
            longer = column > 0
            keys, inverse = np.unique(nodes[longer] * words + column[longer], return_inverse=True)
            nodes[longer] = sum(map(len, parents)) + inverse
            parents.append(keys // words)
            lasts.append(keys % words)
        return cls(np.concatenate(parents).astype(np.int32), np.concatenate(lasts).astype(np.int32))

    def __len__(self) -> int:
        return len(self.parents)

    @property
    def capacity(self) -> int:
        """The size of arrays over its nodes. Rounding up lets grammars share compiled code."""
        return 1 << (max(len(self), _MIN_CAPACITY) - 1).bit_length()

    def padded(self, values: Shaped[np.ndarray, "size *rest"]) -> Shaped[np.ndarray, "capacity *rest"]:
        """Values for each node or word, with zeros up to the capacity."""
        return np.pad(values, [(0, self.capacity - len(values))] + [(0, 0)] * (values.ndim - 1))

    @cached_property
    def lengths(self) -> Int[np.ndarray, " nodes"]:
        lengths, nodes = np.zeros(len(self), np.int32), np.arange(len(self))
        while nodes.any():
            lengths += nodes > 0
            nodes = self.parents[nodes]
        return lengths

    @property
    def depth(self) -> int:
        return max(int(self.lengths.max()), 1)

    @cached_property
    def sequences(self) -> Int[np.ndarray, "nodes depth"]:
        """Each node's tokens, padded with 0."""
        tokens = np.zeros((len(self), self.depth), np.int32)
        for length in range(1, self.depth + 1):
            level = np.flatnonzero(self.lengths == length)
            tokens[level] = tokens[self.parents[level]]
            tokens[level, length - 1] = self.lasts[level]
        return tokens

    @cached_property
    def table(self) -> Int[np.ndarray, "slots 3"]:
        """A cuckoo table of (parent, last token, node) rows: each is in one of its two `slot`s."""
        nodes = np.flatnonzero(self.parents).astype(np.int32)
        size = 4 * self.capacity
        while (occupants := self._place(nodes, size)) is None:
            size *= 2
        return np.stack([self.parents[occupants], self.lasts[occupants], occupants], axis=1)

    def find(self, sequences: Int[np.ndarray, "sequences length"]) -> Int[np.ndarray, " sequences"]:
        """The node of each row, which is padded with 0."""
        nodes = sequences[:, 0]
        for column in sequences.T[1:]:
            nodes = np.where(column > 0, child(self.table, nodes, column), nodes)
        return nodes

    def _place(self, homeless: Int[np.ndarray, " some"], size: int) -> Int[np.ndarray, " slots"] | None:
        slots = np.stack([slot(self.parents, self.lasts, choice, size) for choice in (0, 1)])
        occupants, choices = np.zeros(size, np.int32), np.zeros(len(self), np.int8)
        for _ in range(500):
            if not len(homeless):
                return occupants
            wanted = slots[choices[homeless], homeless]
            evicted = occupants[wanted]
            occupants[wanted] = homeless
            won = occupants[wanted] == homeless
            homeless = np.concatenate([homeless[~won], evicted[won & (evicted > 0)]])
            choices[homeless] ^= 1
        return None


def slot(parent: Any, token: Any, choice: int, size: int) -> Any:
    """A 32-bit hash, the same for NumPy and JAX arrays. `size` is a power of two."""
    first, second = (np.uint32(multiplier) for multiplier in _MULTIPLIERS[choice])
    mixed = parent.astype(np.uint32) * first + token.astype(np.uint32) * second
    mixed = (mixed ^ (mixed >> 15)) * first
    return (mixed >> (33 - size.bit_length())).astype(np.int32)


def child(table: Any, parent: Any, token: Any) -> Any:
    """The node that extends `parent` by `token`, or 0. Takes NumPy or JAX arrays."""
    one, other = (table[slot(parent, token, choice, len(table))] for choice in (0, 1))
    # Both choices may name the same row, hence "or" and no sum.
    return one[..., 2] * ((one[..., 0] == parent) & (one[..., 1] == token)) | other[..., 2] * (
        (other[..., 0] == parent) & (other[..., 1] == token)
    )
