"""The network of `--quality best`: which wordpieces are evidence, how much they count, and the theme."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.neural.encoder.bert import Encoder, nnx

# A wordpiece counts only by as much as its probability of being evidence passes this, so most do not count.
GATE = 0.2

# The heads are new, so they have further to go than the encoder at the same learning rate.
_HEAD_GAIN = 6.0
# Before training, a wordpiece is evidence for each side with a probability of about 0.1.
_TAG_PRIOR = (2.0, 0.0, 0.0)
# What a wordpiece that is surely evidence adds at least, so that the losing side of a contrast stays visible.
_LEAST_STRENGTH = 0.3
# The slope that training sees in a shut gate. With none, a text that is wrongly neutral would stay so.
_LEAK = 0.5


class Evidence(NamedTuple):
    """What the network makes of each wordpiece.

    Attributes:
        tags: The logits of being no evidence, negative evidence and positive evidence.
        logit: What it adds to its leaf's log-odds of being positive. Its sign is the side that the writer
            means, so "good" in "not good" is negative here.
        subjectivity: What it adds to its leaf's subjectivity.
    """

    tags: Float[Array, "places 3"]
    logit: Float[Array, " places"]
    subjectivity: Float[Array, " places"]


class EvidenceNetwork(nnx.Module):
    """An encoder under two linear heads, and the weights of a text's sentences."""

    def __init__(self, encoder: Encoder, themes: int, rngs: nnx.Rngs) -> None:
        width, zeros = encoder.architecture.hidden_size, nnx.initializers.zeros
        self.encoder = encoder
        self.words = nnx.Linear(width, 5, kernel_init=zeros, rngs=rngs)
        self.themes = nnx.Linear(width, themes, kernel_init=zeros, rngs=rngs)
        self.sentences = nnx.Param(jnp.zeros(4))

    @jax.default_matmul_precision("highest")
    def evidence(self, states: Float[Array, "places width"]) -> Evidence:
        outputs = _HEAD_GAIN * self.words(states)
        tags, strength, subjectivity = outputs[:, :3] + jnp.array([_TAG_PRIOR]), outputs[:, 3], outputs[:, 4]
        negative, positive = _gated(jax.nn.softmax(tags)[:, 1:]).T
        return Evidence(
            tags,
            (positive - negative) * (_LEAST_STRENGTH + jax.nn.softplus(strength + 1)),
            (positive + negative) * (1 + subjectivity),
        )

    @jax.default_matmul_precision("highest")
    def theme_logits(
        self, states: Float[Array, "places width"], segments: Int[Array, " places"]
    ) -> Float[Array, "places themes"]:
        """Those of each segment's mean state, and then zeros: there cannot be more segments than places."""
        sums = jax.ops.segment_sum(_HEAD_GAIN * self.themes(states), segments, len(segments))
        sizes = jax.ops.segment_sum(jnp.ones((len(segments), 1)), segments, len(segments))
        return sums / jnp.maximum(sizes, 1)

    def sentence_weights(self) -> Float[Array, " 4"]:
        """As `jaxparse.trees.verdict.SentenceWeights` describes them."""
        return _HEAD_GAIN * self.sentences[...]


def _gated(probabilities: Float[Array, "places 2"]) -> Float[Array, "places 2"]:
    leak = _LEAK * (probabilities - jax.lax.stop_gradient(probabilities))
    return jnp.where(probabilities > GATE, (probabilities - GATE) / (1 - GATE), leak)
