"""The neural parser's network: the encoder reads a sentence, and gives the chart its leaves."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.chart import Leaves, Trees, dictionary_leaves, parse
from jaxparse.chart.matching import find_nodes
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.learn.encoder_settings import SpanSettings
from jaxparse.neural.encoder.bert import Architecture, Encoder, nnx
from jaxparse.neural.encoder.packing import Batch
from jaxparse.neural.encoder.wordpieces import WordPieces

_HIDDEN = 96
# The head is new, so it has further to go than the encoder at the same learning rate.
_HEAD_GAIN = 4.0
# Logits within this of zero are pressed flat, or a verdict could be spread thinly over neutral words.
_DEAD_ZONE = 0.4


class Sentences(NamedTuple):
    """Sentences as the encoder and as the chart see them.

    Attributes:
        places: For each wordpiece, the flat index of its token in `tokens`; -1 if it has none.
    """

    wordpieces: Batch
    places: Int[Array, "rows wordpieces"]
    tokens: Int[Array, "batch length"]


class Network(nnx.Module):
    def __init__(self, encoder: Encoder, settings: SpanSettings, rngs: nnx.Rngs) -> None:
        self.encoder, self.settings = encoder, settings
        self.project = nnx.Linear(encoder.architecture.hidden_size, _HIDDEN + 1, rngs=rngs)
        self.lengths = nnx.Param(jnp.zeros((settings.max_length, _HIDDEN)))
        self.output = nnx.Linear(_HIDDEN, 2, kernel_init=nnx.initializers.zeros, rngs=rngs)

    def __call__(self, sentences: Sentences) -> Leaves:
        return self.leaves(self.encoder(sentences.wordpieces), sentences)

    @jax.default_matmul_precision("highest")
    def leaves(self, encoded: Float[Array, "rows wordpieces width"], sentences: Sentences) -> Leaves:
        """Each span's score and its unshrunk logit, from the sum of its tokens' states."""
        places, shape = sentences.places.ravel(), sentences.tokens.shape
        states = self.project(encoded).reshape(len(places), -1)
        sums, sizes = (
            jax.ops.segment_sum(x, places, shape[0] * shape[1]) for x in (states, states[:, :1] * 0 + 1)
        )
        tokens = (sums / jnp.maximum(sizes, 1)).reshape(*shape, -1)
        spans = jnp.stack([jnp.roll(tokens, -d, axis=1) for d in range(self.settings.max_length)], 2).cumsum(
            2
        )
        hidden = jax.nn.gelu(spans[..., 1:] + self.lengths[...][None, None])
        score, change = jnp.moveaxis(_HEAD_GAIN * self.output(hidden), -1, 0)
        return Leaves(score, spans[..., 0] + change)

    def trees(
        self,
        leaves: Leaves,
        tokens: Int[Array, "batch length"],
        grammar: GrammarTensors,
        scale: float,
        beam: int,
        width: int,
    ) -> Trees:
        limit = self.settings.max_logit
        logits = limit * jnp.tanh((leaves.logits - _DEAD_ZONE * jnp.tanh(leaves.logits / _DEAD_ZONE)) / limit)
        own = _with_overrides(Leaves(leaves.scores, scale * logits), grammar, tokens)
        return parse(grammar, tokens, beam, width, own)


def _with_overrides(leaves: Leaves, grammar: GrammarTensors, tokens: Int[Array, "batch length"]) -> Leaves:
    """A neural grammar's dictionary holds only the user's overrides, which replace the encoder's leaves."""
    listed = grammar.structure.is_entry[jax.vmap(partial(find_nodes, grammar.structure))(tokens)]
    depth, entries = max(listed.shape[2], leaves.scores.shape[2]), dictionary_leaves(grammar, tokens)

    def deepen(values: Array, fill: float) -> Array:
        return jnp.pad(values, ((0, 0), (0, 0), (0, depth - values.shape[2])), constant_values=fill)

    return Leaves(
        jnp.where(deepen(listed, 0), deepen(entries.scores, 0), deepen(leaves.scores, -jnp.inf)),
        jnp.where(deepen(listed, 0), deepen(entries.logits, 0), deepen(leaves.logits, 0)),
    )


def to_arrays(network: Network, wordpieces: WordPieces, scale: float) -> dict[str, Float[np.ndarray, "..."]]:
    """Everything that `from_arrays` needs, so that a saved model downloads nothing."""
    header = {
        "architecture": asdict(network.encoder.architecture),
        "settings": asdict(network.settings),
        "tokenizer": wordpieces.definition,
        "scale": scale,
    }
    weights = {
        ".".join(map(str, place)): np.asarray(variable[...], np.float16)
        for place, variable in nnx.to_flat_state(nnx.state(network))
    }
    return {"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **weights}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> tuple[Network, WordPieces, float]:
    header = json.loads(arrays["header"].tobytes())
    architecture, settings = Architecture(**header["architecture"]), SpanSettings(**header["settings"])
    network = nnx.eval_shape(lambda: Network(Encoder(architecture, nnx.Rngs(0)), settings, nnx.Rngs(0)))
    for place, variable in nnx.to_flat_state(state := nnx.state(network)):
        variable.set_value(jnp.asarray(arrays[".".join(map(str, place))].astype(np.float32)))
    nnx.update(network, state)
    if "wordpieces" in header:
        return network, WordPieces.of_bert(*header["wordpieces"]), header["scale"]
    return network, WordPieces(header["tokenizer"]), header["scale"]
