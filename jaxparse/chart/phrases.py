"""The open dictionary of `jaxparse.grammar.vectors`, as a dense tensor over a run of tokens."""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.grammar.vectors import LONGEST, SCORE


def ahead(values: Array, steps: int) -> Array:
    """`values[i + steps]` at each position `i`, and zero beyond either end."""
    padded = jnp.pad(values, [(max(-steps, 0), max(steps, 0))] + [(0, 0)] * (values.ndim - 1))
    return padded[max(steps, 0) :][: len(values)]


def corrections(
    vectors: Float[Array, "length 3 width"], output: Float[Array, "width 2"]
) -> Float[Array, "length 2 2"]:
    """The corrections of the two words, and of the three words, that begin at each position."""
    first, middle, last = vectors[:, 0], vectors[:, 1], vectors[:, 2]
    hidden = jax.nn.relu(jnp.stack([first + ahead(last, 1), first + ahead(middle, 1) + ahead(last, 2)], 1))
    # A sum of products, because an accelerator would round the inputs of a matrix product.
    return jnp.stack([(hidden * column[None, None]).sum(axis=-1) for column in output.T], axis=-1)


def leaf_values(
    grammar: GrammarTensors, tokens: Int[Array, " length"], nodes: Int[Array, "length depth"]
) -> tuple[Bool[Array, "length depth"], Float[Array, "length depth"], Float[Array, "length depth 2"]]:
    """For the `d + 1` tokens from each position: whether they have an entry, its score, and its two numbers.

    The numbers are the logit and the subjectivity. An entry of the table comes before one from vectors.
    """
    structure, weights = grammar
    logits, second = weights.fragment_logits[nodes], weights.fragment_subjectivity
    exists, scores = structure.is_entry[nodes], weights.fragment_scores[nodes]
    values = jnp.stack([logits, jnp.zeros_like(logits) if second is None else second[nodes]], axis=-1)
    values = jnp.where(exists[..., None], values, 0.0)
    if structure.has_vector is None or weights.word_vectors is None or weights.phrase_output is None:
        return exists, scores, values

    assert structure.phrase_threshold is not None
    words, at = jnp.maximum(tokens, 0), slice(1, LONGEST)
    changes = corrections(weights.word_vectors.at[words].get(mode="clip"), weights.phrase_output)
    known, sizes, single = structure.has_vector[words], abs(changes).sum(axis=-1), values[:, 0]
    whole = jnp.stack([known & ahead(known, 1), known & ahead(known, 1) & ahead(known, 2)], axis=1)
    sums = jnp.stack([pair := single + ahead(single, 1), pair + ahead(single, 2)], axis=1)
    computed = whole & (sizes > structure.phrase_threshold) & ~exists[:, at]
    return (
        exists.at[:, at].set(exists[:, at] | computed),
        scores.at[:, at].set(jnp.where(computed, SCORE * sizes, scores[:, at])),
        values.at[:, at].set(jnp.where(computed[..., None], sums + changes, values[:, at])),
    )
