"""What the evidence network is trained to do, for one packed batch.

Its rules are linear, so a sentence's logit is the sum of its wordpieces' logits, each times the gain that the
rules above it give. Training computes that sum directly, and fills no chart.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import optax
from jaxtyping import Array, Float, Int

from jaxparse.learn.objective import verdict_losses
from jaxparse.neural.best.layout import Layout
from jaxparse.neural.best.network import Evidence
from jaxparse.trees.verdict import levelled, text_logits, text_subjectivities

# A marked span is told its side with this probability, which is a logit of about 2.
_SPAN_TARGET = 0.9


class Marks(NamedTuple):
    """The marked evidence in a batch.

    Attributes:
        tags: For each place, 0 if it is no evidence, 1 for negative evidence and 2 for positive.
        weights: The sample weight of each tag. It is 0 in a text that was not marked.
        spans: The number of the marked span that each place lies in, or -1.
    """

    tags: Int[Array, " places"]
    weights: Float[Array, " places"]
    spans: Int[Array, " places"]


def text_values(
    evidence: Evidence, layout: Layout, sentence_weights: Float[Array, " 4"], threshold: float
) -> tuple[Float[Array, " places"], Float[Array, " places"]]:
    """Each text's logit and subjectivity, as its trees would give them, and then zeros."""
    places = len(layout.gains)
    logits = jax.ops.segment_sum(layout.gains * evidence.logit, layout.sentences, places)
    subjectivities = jax.ops.segment_sum(evidence.subjectivity, layout.sentences, places)
    return (
        text_logits(sentence_weights, levelled(logits), layout.owners, threshold),
        text_subjectivities(subjectivities, layout.owners),
    )


def verdict_loss(
    logits: Float[Array, " texts"],
    subjectivities: Float[Array, " texts"],
    targets: Float[Array, "texts 2"],
    weights: Float[Array, "texts 2"],
) -> Float[Array, ""]:
    return jnp.sum(weights * verdict_losses(logits, subjectivities, targets))


def tag_loss(evidence: Evidence, marks: Marks) -> Float[Array, ""]:
    """The cross-entropy of where the evidence lies."""
    return jnp.sum(marks.weights * optax.softmax_cross_entropy_with_integer_labels(evidence.tags, marks.tags))


def span_loss(evidence: Evidence, marks: Marks) -> Float[Array, ""]:
    """The cross-entropy of each marked span's side, so that it is a clear leaf even where it loses."""
    places = len(marks.tags)
    signs = jnp.where(marks.tags == 1, -1.0, 1.0)
    margins = jax.ops.segment_sum(signs * evidence.logit, marks.spans, places)
    exists = jax.ops.segment_sum(jnp.ones(places), marks.spans, places) > 0
    return jnp.sum(exists * optax.sigmoid_binary_cross_entropy(margins, jnp.full(places, _SPAN_TARGET)))
