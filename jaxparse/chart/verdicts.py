"""From the chart's trees to a text's verdict: subjectivity, the weighing of sentences, and three classes."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import LEAF, Units
from jaxparse.chart.matching import find_nodes
from jaxparse.chart.phrases import leaf_values
from jaxparse.grammar.sentences import levelled
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.trees.nodes import OPINION


def subjectivity(grammar: GrammarTensors, tokens: Int[Array, " length"], units: Units) -> Float[Array, ""]:
    """The subjectivity of one tree of one sentence. The grammar must have three classes.

    Each leaf's and each rule's own term is multiplied by the slot weights of all the rules above it.
    """
    assert grammar.weights.rule_subjectivity is not None
    leaves = leaf_values(grammar, tokens, find_nodes(grammar.structure, tokens))[2][..., 1]
    constant, own, first, last = grammar.weights.rule_subjectivity[units.pattern, units.variant].T
    is_rule, used = units.site != LEAF, units.end > 0
    at = units.start, jnp.where(is_rule | ~used, 0, units.end - units.start - 1)
    terms = jnp.where(is_rule, constant + own * abs(units.logit), leaves[at])
    start, end = units.start[:, None], units.end[:, None]
    above = (is_rule & used)[None] & (start >= start.T) & (end <= end.T) & (end - start < (end - start).T)
    factors = jnp.where(above, jnp.where(start >= units.last_start[None], last[None], first[None]), 1.0)
    return jnp.where(used, terms * factors.prod(axis=1), 0.0).sum()


def sentence_shares(
    weights: Float[Array, " 4"],
    logits: Float[Array, " pieces"],
    owners: Int[Array, " pieces"],
    threshold: Float[Array, ""] | float,
) -> Float[Array, " pieces"]:
    """The weight of each sentence in its text, as `jaxparse.grammar.sentences.features` describes it."""

    def total(values: Array) -> Array:
        return jax.ops.segment_sum(values, owners, owners.shape[0])[owners]

    is_polar = (abs(logits) > threshold).astype(jnp.float32)
    count, seen = total(is_polar), jnp.cumsum(is_polar)
    rank = seen - jax.ops.segment_min(seen - is_polar, owners, owners.shape[0])[owners]
    first, last, negative, length = weights
    exponent = jnp.where(rank == 1, first, 0) + jnp.where(rank == count, last, 0)
    exponent += jnp.where(logits < 0, negative, 0) + length * jnp.log(jnp.maximum(count, 1))
    return jnp.where(is_polar > 0, jnp.exp(exponent * (count > 1)), 1 / total(jnp.ones_like(is_polar)))


def text_logits(
    weights: Float[Array, " 4"] | None,
    logits: Float[Array, " pieces"],
    owners: Int[Array, " pieces"],
    threshold: Float[Array, ""] | float,
) -> Float[Array, " pieces"]:
    """The logit of each text, and then zeros.

    Args:
        weights: `Weights.sentence_weights`. With None the sentences are added up.
        logits: Each sentence's, as `jaxparse.chart.parse` gives it.
        owners: Each sentence's text, in rising order from 0, and below the number of sentences.
        threshold: `Structure.slot_threshold`.
    """
    if weights is None:
        return jax.ops.segment_sum(logits, owners, owners.shape[0])
    weighted, ones = sentence_shares(weights, logits, owners, threshold) * logits, jnp.ones_like(logits)
    sums, counts = (jax.ops.segment_sum(x, owners, owners.shape[0]) for x in (weighted, ones))
    return jnp.where(counts > 1, levelled(sums), sums)


def text_subjectivities(
    values: Float[Array, " pieces"], owners: Int[Array, " pieces"]
) -> Float[Array, " pieces"]:
    """That of each text's most subjective sentence, and then zeros. `owners` is as for `text_logits`."""
    most = jax.ops.segment_max(values, owners, owners.shape[0])
    return jnp.where(most > -jnp.inf, most, 0.0)


def opinion_logits(logits: Float[Array, "..."], subjectivities: Float[Array, "..."]) -> Float[Array, "..."]:
    """The log-odds that a text holds an opinion. `p_neutral` is the sigmoid of their negative."""
    return subjectivities - OPINION + jnp.logaddexp(logits / 2, -logits / 2)
