"""A text's meaning by a sentence encoder, which is slower and more accurate than word vectors."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from jaxtyping import Array

from jaxparse.engines.jax.devices import has_fast_bfloat16
from jaxparse.neural.encoder.bert import Encoder, nnx
from jaxparse.neural.encoder.packing import Batch, pack, plan_batches
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces
from jaxparse.store.word_vectors import Vectors, only_words, unit

_ROWS, _ROW_LENGTH = 8, 64


class SentenceEncoder:
    """The mean of a BERT model's last states, over a text's first 64 wordpieces."""

    def __init__(self, model: str) -> None:
        encoder, self.wordpieces = load_encoder(model), load_wordpieces(model)
        if has_fast_bfloat16():
            encoder.use_bfloat16()
        self._width = encoder.architecture.hidden_size
        self._graph, state = nnx.split(encoder)
        self._weights, self._structure = jax.tree.flatten(state)

    def __call__(self, texts: Sequence[str]) -> Vectors:
        return self.read([self.wordpieces.ids(only_words(text), _ROW_LENGTH) for text in texts])

    def read(self, ids: Sequence[Sequence[int]]) -> Vectors:
        sums, lengths = np.zeros((len(ids), self._width), np.float32), list(map(len, ids))
        for plan in plan_batches(lengths, np.argsort(lengths)[::-1].tolist(), _ROWS, _ROW_LENGTH):
            batch, members = pack(ids, plan, _ROWS, _ROW_LENGTH)
            states = np.asarray(_states(self._graph, self._structure, self._weights, batch))[
                batch.segments >= 0
            ]
            sums[members] = np.add.reduceat(states, np.flatnonzero(batch.positions[batch.segments >= 0] == 0))
        return unit(sums)


@jax.jit(static_argnums=(0, 1))
def _states(graph: nnx.GraphDef[Encoder], structure: Any, weights: list[Array], batch: Batch) -> Array:
    return nnx.merge(graph, jax.tree.unflatten(structure, weights))(batch)
