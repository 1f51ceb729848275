"""BERT (Devlin et al. 2019) in flax.nnx, over packed rows.

There is no dropout: fine-tuning lasts an epoch or two, and on a CPU the random bits are costly.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import jax
import jax.numpy as jnp
from jaxtyping import Array, ArrayLike, Bool, Float, Int

from jaxparse.extras import require_extra
from jaxparse.neural.encoder.packing import Batch

require_extra()

from flax import nnx  # noqa: E402


@dataclass(frozen=True)
class Architecture:
    """The fields have the names that Hugging Face's `config.json` gives them."""

    vocab_size: int
    hidden_size: int
    num_hidden_layers: int
    num_attention_heads: int
    intermediate_size: int
    max_position_embeddings: int
    layer_norm_eps: float = 1e-12


class Frozen(nnx.Variable):
    """A weight that is not an `nnx.Param`, so that no optimiser sees it."""


class Layer(nnx.Module):
    def __init__(self, architecture: Architecture, rngs: nnx.Rngs) -> None:
        width, inner = architecture.hidden_size, architecture.intermediate_size
        self.heads = architecture.num_attention_heads
        self.query = nnx.Linear(width, width, rngs=rngs)
        self.key = nnx.Linear(width, width, rngs=rngs)
        self.value = nnx.Linear(width, width, rngs=rngs)
        self.merge = nnx.Linear(width, width, rngs=rngs)
        self.attention_norm = _layer_norm(architecture, rngs)
        self.expand = nnx.Linear(width, inner, rngs=rngs)
        self.contract = nnx.Linear(inner, width, rngs=rngs)
        self.output_norm = _layer_norm(architecture, rngs)

    def __call__(
        self, states: Float[Array, "pieces width"], visible: Bool[Array, "rows length length"]
    ) -> Float[Array, "pieces width"]:
        rows, length, _ = visible.shape
        query, key, value = (
            project(states).reshape(rows, length, self.heads, -1).swapaxes(1, 2)
            for project in (self.query, self.key, self.value)
        )
        scores = query @ key.swapaxes(2, 3) * query.shape[-1] ** -0.5
        attended = jax.nn.softmax(jnp.where(visible[:, None], scores, -1e9)) @ value
        states = self.attention_norm(states + self.merge(attended.swapaxes(1, 2).reshape(states.shape)))
        return self.output_norm(states + self.contract(_gelu(self.expand(states))))


class Encoder(nnx.Module):
    """The state of each wordpiece. A text's states do not depend on what shares its row."""

    def __init__(self, architecture: Architecture, rngs: nnx.Rngs) -> None:
        width = architecture.hidden_size
        initial = nnx.initializers.normal(0.02)
        self.architecture = architecture
        # Tuning the words would double the optimiser's work, and part those seen from those not seen.
        self.words = Frozen(initial(rngs.params(), (architecture.vocab_size, width)))
        self.positions = nnx.Param(initial(rngs.params(), (architecture.max_position_embeddings, width)))
        self.norm = _layer_norm(architecture, rngs)
        self.layers = nnx.List([Layer(architecture, rngs) for _ in range(architecture.num_hidden_layers)])

    def __call__(self, batch: Batch) -> Float[Array, "rows length width"]:
        return attend(self.layers, self.embed(batch), batch.segments).reshape(*batch.ids.shape, -1)

    def embed(self, batch: Batch) -> Float[Array, "pieces width"]:
        """Rows are flattened because XLA's CPU backend is fastest at products of plain matrices."""
        return self.norm(self.words[...][batch.ids.ravel()] + self.positions[...][batch.positions.ravel()])

    def freeze(self, layers: int) -> None:
        """Keep the embeddings and the lowest `layers` as they are, which spares their backward pass."""
        self.positions = Frozen(self.positions[...])  # type: ignore[assignment]
        for part in (self.norm, *list(self.layers)[:layers]):
            for _, module in nnx.iter_modules(part):
                for name, weight in list(vars(module).items()):
                    if isinstance(weight, nnx.Param):
                        setattr(module, name, Frozen(weight[...]))

    def use_bfloat16(self) -> None:
        """Round the inputs of every linear layer to bfloat16. Weights and sums stay in 32 bits."""
        for _, module in nnx.iter_modules(self):
            if isinstance(module, nnx.Linear):
                module.dot_general = _bfloat16_dot


# A TPU would otherwise multiply in bfloat16, and a GPU in TensorFloat-32.
@jax.default_matmul_precision("highest")
def attend(
    layers: Iterable[Layer], states: Float[Array, "pieces width"], segments: Int[ArrayLike, "rows length"]
) -> Float[Array, "pieces width"]:
    texts = jnp.asarray(segments)
    for layer in layers:
        states = layer(states, texts[:, :, None] == texts[:, None, :])
    return states


def _bfloat16_dot(inputs: Array, kernel: Array, *_: object, **__: object) -> Array:
    return _product(inputs, kernel)


@jax.custom_vjp
def _product(left: Float[Array, "rows inner"], right: Float[Array, "inner columns"]) -> Array:
    rounded = left.astype(jnp.bfloat16), right.astype(jnp.bfloat16)
    return jnp.matmul(*rounded, precision="default", preferred_element_type=jnp.float32)


def _transposed(matrix: Float[Array, "rows columns"]) -> Float[Array, "columns rows"]:
    """XLA would fold a plain transposition into the product, which its CPU backend then does in 32 bits."""
    half = matrix.shape[1] // 2
    return jnp.concatenate([matrix[:, :half].T, matrix[:, half:].T])


_product.defvjp(
    lambda left, right: (_product(left, right), (left, right)),
    lambda saved, slope: (_product(slope, _transposed(saved[1])), _product(_transposed(saved[0]), slope)),
)


def _layer_norm(architecture: Architecture, rngs: nnx.Rngs) -> nnx.LayerNorm:
    return nnx.LayerNorm(architecture.hidden_size, epsilon=architecture.layer_norm_eps, rngs=rngs)


def _gelu(inputs: Float[Array, "pieces inner"]) -> Float[Array, "pieces inner"]:
    """The exact GELU. `jax.nn.gelu` computes it with erfc, which is slower on a CPU."""
    return 0.5 * inputs * (1 + jax.lax.erf(inputs * 0.5**0.5))
