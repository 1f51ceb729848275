"""What the encoder makes of each wordpiece. It is frozen, so training reads each text once."""

from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float16

from jaxparse.engines.jax.devices import fit_to_devices, shard
from jaxparse.neural.encoder.bert import Encoder, attend, nnx
from jaxparse.neural.encoder.packing import Batch, pack, plan_batches
from jaxparse.neural.encoder.pretrained import load_encoder, load_wordpieces, pinned
from jaxparse.neural.reading import ROW_LENGTH

# The states before the encoder's layers, half way through them, and after them.
TAPS = 3
_ROWS = 4


class Features:
    """An encoder, by its name or folder.

    Args:
        remember: Read no text twice, as the folds of one data set would have it.
        layers: Stop after this many of the encoder's layers. 0 is all.
    """

    def __init__(self, model: str, remember: bool = False, layers: int = 0) -> None:
        self.encoder, self.wordpieces = load_encoder(model), load_wordpieces(model)
        self.encoder.layers = nnx.List(list(self.encoder.layers)[: layers or None])
        self.model, self.pinned, self._remember = model, pinned(model), remember
        self.width = TAPS * self.encoder.architecture.hidden_size
        self._known: dict[tuple[int, ...], np.ndarray] = {}

    def read(
        self, texts: Sequence[Sequence[int]], length: int = ROW_LENGTH
    ) -> list[Float16[np.ndarray, "wordpieces taps width"]]:
        """`length` is that of the rows into which they are packed, and so the most that a text may have."""
        known = self._known if self._remember else {}
        new = sorted({tuple(ids) for ids in texts} - known.keys(), key=lambda ids: (-len(ids), ids))
        (graph, state), rows = nnx.split(self.encoder), fit_to_devices(_ROWS)
        for plan in plan_batches(list(map(len, new)), range(len(new)), rows, length):
            batch, members = pack(new, plan, rows, length)
            states = np.asarray(_taps(graph, state, shard(batch)))
            for segment, member in enumerate(members):
                known[new[member]] = states[batch.segments.ravel() == segment]
        return [known[tuple(ids)] for ids in texts]


@jax.jit(static_argnums=0)
def _taps(graph: nnx.GraphDef[Encoder], state: Any, batch: Batch) -> Array:
    encoder = nnx.merge(graph, state)
    layers, states = list(encoder.layers), encoder.embed(batch)
    middle = attend(layers[: len(layers) // 2], states, batch.segments)
    last = attend(layers[len(layers) // 2 :], middle, batch.segments)
    return jnp.stack([states, middle, last], axis=1).astype(jnp.float16)
