"""The chart's pieces as packed wordpieces, with each wordpiece's token."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.errors import InputError
from jaxparse.neural.encoder.bert import Architecture
from jaxparse.neural.encoder.packing import pack, plan_batches
from jaxparse.neural.encoder.wordpieces import PLACEHOLDERS, WordPieces
from jaxparse.neural.network import Sentences
from jaxparse.text.pieces import MAX_PIECE_LENGTH, Pieces
from jaxparse.text.tokens import words

ROW_LENGTH = 96
# A shorter piece takes this much of its row all the same, which bounds the chart's batch.
_LEAST_ROOM = 6

Plan = list[list[int]]


class Reading:
    """Pieces of `texts`, ready to batch. Nothing is cut off: at worst each token keeps one wordpiece.

    Args:
        written: By token number, what the encoder reads in place of a marker such as `<name>`.
    """

    def __init__(
        self,
        texts: Sequence[str],
        pieces: Pieces,
        architecture: Architecture,
        wordpieces: WordPieces,
        batch_tokens: int,
        written: Mapping[int, str] | None = None,
    ) -> None:
        if architecture.max_position_embeddings < ROW_LENGTH:
            raise InputError(f"this model needs an encoder that reads {ROW_LENGTH} wordpieces")
        self.pieces, self.rows = pieces, fit_to_devices(max(1, batch_tokens // ROW_LENGTH))
        self.words = [word for text in texts for word in words(text, pieces.vocabulary)]
        forms = [written.get(at, word) for at, word in enumerate(self.words)] if written else self.words
        first, last = wordpieces.ids("", 2)
        spellings = {
            word: wordpieces.ids(PLACEHOLDERS.get(word, word), 10)[1:-1] or [wordpieces.unknown]
            for word in set(forms)
        }
        self.ids, self.sizes = [], []
        for start, length in zip(pieces.starts.tolist(), pieces.lengths.tolist(), strict=True):
            parts = [spellings[word] for word in forms[start : start + length]]
            while sum(map(len, parts)) > ROW_LENGTH - 2:
                most = max(map(len, parts)) - 1
                parts = [part[:most] for part in parts]
            self.ids.append([first, *(number for part in parts for number in part), last])
            self.sizes.append(list(map(len, parts)))
        self.lengths = [max(len(ids), _LEAST_ROOM) for ids in self.ids]

    def plans(self, order: Iterable[int]) -> list[Plan]:
        return plan_batches(self.lengths, order, self.rows, ROW_LENGTH)

    def batch(self, plan: Plan) -> tuple[Sentences, Int[np.ndarray, " batch"]]:
        """The batch, and the number of the piece in each row of its chart, or -1."""
        packed, members = pack(self.ids, plan, self.rows, ROW_LENGTH)
        places = np.full_like(packed.segments, -1)
        for segment, piece in enumerate(members):
            tokens = segment * MAX_PIECE_LENGTH + np.repeat(
                np.arange(len(self.sizes[piece])), self.sizes[piece]
            )
            places[packed.segments == segment] = [-1, *tokens, -1]
        chosen = np.pad(
            members, (0, self.rows * (ROW_LENGTH // _LEAST_ROOM) - len(members)), constant_values=-1
        )
        arrays: Any = (packed, places, self.pieces.padded(chosen, MAX_PIECE_LENGTH))
        return Sentences(*arrays), chosen
