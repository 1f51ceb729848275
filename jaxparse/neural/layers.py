"""What the heads over a frozen encoder are built from. They read packed rows, with gaps between sentences."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Float16, Int

from jaxparse.neural.encoder.bert import Frozen, nnx


class Standardiser(nnx.Module):
    """Gives each of the encoder's channels a mean of 0 and a spread of 1, as some are far larger."""

    def __init__(self, width: int) -> None:
        self.mean, self.spread = Frozen(jnp.zeros(width)), Frozen(jnp.ones(width))

    def fit(self, texts: Sequence[Float16[np.ndarray, "wordpieces taps width"]]) -> None:
        sample = np.concatenate([each[1:-1] for each in texts[:: 1 + len(texts) // 1000]], dtype=np.float32)
        # Rounded as a model file will have them.
        for variable, values in ((self.mean, sample.mean(axis=0)), (self.spread, sample.std(axis=0) + 0.01)):
            variable.set_value(jnp.asarray(values.ravel().astype(np.float16), jnp.float32))

    def __call__(self, features: Float16[Array, "*places width"]) -> Float[Array, "*places width"]:
        mean, spread = (jnp.broadcast_to(each[...], features.shape) for each in (self.mean, self.spread))
        return (features.astype(jnp.float32) - mean) * (1 / spread)


class Recurrence(nnx.Module):
    """An LSTM that forgets everything at a gap, which flax's cannot, so that sentences can share a row."""

    def __init__(self, inputs: int, hidden: int, rngs: nnx.Rngs) -> None:
        self.inputs = nnx.Linear(inputs, 4 * hidden, rngs=rngs)
        self.kernel = nnx.Param(nnx.initializers.orthogonal()(rngs.params(), (hidden, 4 * hidden)))

    def __call__(
        self, tokens: Float[Array, "rows length inputs"], filled: Bool[Array, "rows length"], reverse: bool
    ) -> Float[Array, "rows length hidden"]:
        gates, mask = self.inputs(tokens.swapaxes(0, 1)), filled.T[..., None].astype(jnp.float32)
        return _recur(reverse, gates, self.kernel[...], mask).swapaxes(0, 1)


def both_ways(
    directions: nnx.List, tokens: Float[Array, "rows length inputs"], filled: Bool[Array, "rows length"]
) -> Float[Array, "rows length states"]:
    return jnp.concatenate([read(tokens, filled, bool(way)) for way, read in enumerate(directions)], axis=2)


def pooled(
    values: Float[Array, "places width"], slots: Int[Array, "rows length"]
) -> tuple[Float[Array, "places width"], Bool[Array, "rows length"]]:
    """The mean of the values that are sent to each slot, and whether there are any. -1 sends nowhere."""
    sizes = jax.ops.segment_sum(jnp.ones((slots.size, 1)), slots.ravel(), slots.size)
    means = jax.ops.segment_sum(values, slots.ravel(), slots.size) / jnp.maximum(sizes, 1)
    return means, sizes.reshape(slots.shape) > 0


def dropout(
    values: Float[Array, "*shape"], key: Array | None, step: int, rate: float
) -> Float[Array, "*shape"]:
    """Off without a key. It draws a byte for each value: flax's 32 bits would cost a tenth of a step."""
    if key is None:
        return values
    words = jax.random.bits(jax.random.fold_in(key, step), (-(-values.size // 4),), jnp.uint32)
    random = jax.lax.bitcast_convert_type(words, jnp.uint8).ravel()[: values.size].reshape(values.shape)
    return jnp.where(random >= int(256 * rate), values / (1 - rate), 0.0)


def _scan(
    reverse: bool,
    gates: Float[Array, "length rows gates"],
    kernel: Float[Array, "hidden gates"],
    mask: Float[Array, "length rows 1"],
) -> Float[Array, "length rows hidden"]:
    def step(state: tuple[Array, Array], given: tuple[Array, Array]) -> tuple[tuple[Array, Array], Array]:
        write, keep, show, new = jnp.split(given[0] + state[0] @ kernel, 4, axis=1)
        cell = given[1] * (jax.nn.sigmoid(keep + 1) * state[1] + jax.nn.sigmoid(write) * jnp.tanh(new))
        shown = jax.nn.sigmoid(show) * jnp.tanh(cell)
        return (shown, cell), shown

    blank = jnp.zeros((gates.shape[1], len(kernel)))
    return jax.lax.scan(step, (blank, blank), (gates, mask), reverse=reverse)[1]


def _forward(reverse: bool, gates: Array, kernel: Array, mask: Array) -> tuple[Array, Any]:
    shown, pull = jax.vjp(partial(_scan, reverse, kernel=kernel, mask=mask), gates)
    return shown, (shown, pull)


def _backward(reverse: bool, kept: Any, slopes: Array) -> tuple[Array, Array, None]:
    """The kernel's gradient is one large product. JAX would add up a small one for each token."""
    shown, pull = kept
    [gates] = pull(slopes)
    before, after = (shown[1:], gates[:-1]) if reverse else (shown[:-1], gates[1:])
    return gates, before.reshape(-1, before.shape[2]).T @ after.reshape(-1, after.shape[2]), None


_recur = jax.custom_vjp(_scan, nondiff_argnums=(0,))
_recur.defvjp(_forward, _backward)
