"""The polarity model: how a combination rule turns its slots' polarities into its own.

Polarities are logits of being positive, so glue, the normalised product of probabilities, is a sum.
"""

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

# Far beyond where a probability saturates. Nested rules multiply, and would otherwise overflow.
MAX_STRENGTH = 1e4


def strength(
    coefficients: tuple[Array, Array, Array],
    first: Float[Array, "..."],
    last: Float[Array, "..."],
    linear: Bool[Array, ""],
) -> Float[Array, "..."]:
    """The log-odds of a rule's own label: `c0 + c1 * x(first) + c2 * x(last)`.

    In the paper's form, `x` is the probability of the slot's label. In the linear form it is the log-odds
    of that label, which keeps "good" and "superb" apart.
    """
    constant, first_weight, last_weight = coefficients
    first, last = (jnp.where(linear, abs(slot), jax.nn.sigmoid(abs(slot))) for slot in (first, last))
    return jnp.minimum(constant + first_weight * first + last_weight * last, MAX_STRENGTH)


def fillers_of(
    first: Float[Array, "..."], last: Float[Array, "..."], one_slot: Bool[Array, "..."], threshold: Array
) -> Int[Array, "..."]:
    """The place in `FILLERS` of the labels of two slots."""
    first_faint, last_faint = ~one_slot & (abs(first) <= threshold), abs(last) <= threshold
    one, other = (first > 0).astype(jnp.int32), (last > 0).astype(jnp.int32)
    with_faint_first = jnp.where(last_faint, 8, 6 + other)
    return jnp.where(first_faint, with_faint_first, jnp.where(last_faint, 4 + one, 2 * one + other))
