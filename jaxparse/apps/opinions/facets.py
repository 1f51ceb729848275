"""An opinion's facets: its type, its emotion and its category, from the encoder's states of some words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Float16, Int

from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.layers import Standardiser, dropout

# The evaluative analyser's types (Kazama, Wang and Kawada). The last two ask for something.
JUDGING, ASKING = ("emotion", "comment", "merit", "adoption", "event"), ("deontic", "request")
EMOTIONS = ("anger", "disgust", "fear", "joy", "sadness", "surprise")
# A batch holds this many wordpieces, and this many stretches at most.
PIECES, STRETCHES = 1024, 128

Stretch = Float16[np.ndarray, "wordpieces taps width"]


class Stretches(NamedTuple):
    """Wordpieces end to end, each with the number of its stretch, or -1."""

    features: Float16[Array, "pieces width"]
    owners: Int[Array, " pieces"]


class Facets(nnx.Module):
    """Each output attends to wordpieces of its own. They are named `GROUP:VALUE`, such as `emotion:joy`."""

    def __init__(self, width: int, hidden: int, outputs: Sequence[str], rngs: nnx.Rngs) -> None:
        self.outputs = tuple(outputs)
        self.standardise = Standardiser(width)
        self.hidden = nnx.Linear(width, hidden, rngs=rngs)
        self.scores = nnx.Linear(hidden, 2 * len(outputs), kernel_init=nnx.initializers.zeros, rngs=rngs)

    @jax.default_matmul_precision("highest")
    def __call__(self, batch: Stretches, key: Array | None = None) -> Float[Array, "stretches outputs"]:
        features = self.standardise(batch.features)
        features *= dropout(jnp.ones_like(features[:1]), key, 1, 0.15)
        hidden = dropout(jax.nn.relu(self.hidden(features)), key, 2, 0.25)
        attention, values = jnp.split(self.scores(hidden), 2, axis=1)
        weights = jnp.exp(8 * jnp.tanh(attention / 8))
        sums, totals = (jax.ops.segment_sum(x, batch.owners, STRETCHES) for x in (weights * values, weights))
        return sums / jnp.maximum(totals, 1e-6) - 1.5


def ask(facets: Facets, stretches: Sequence[Stretch]) -> list[dict[str, float]]:
    """For each stretch, the log-odds of each output."""
    parts, found = nnx.split(facets), []
    for plan in plans_of(list(map(len, stretches)), range(len(stretches))):
        found += np.asarray(_ask(*parts, packed([stretches[at] for at in plan])))[: len(plan)].tolist()
    return [dict(zip(facets.outputs, logits, strict=True)) for logits in found]


def plans_of(lengths: Sequence[int], order: Sequence[int]) -> Iterator[list[int]]:
    plan, room = list[int](), PIECES
    for number in order:
        if plan and (lengths[number] > room or len(plan) == STRETCHES):
            yield plan
            plan, room = [], PIECES
        plan.append(number)
        room -= lengths[number]
    if plan:
        yield plan


def packed(stretches: Sequence[Stretch]) -> Stretches:
    joined = np.concatenate(stretches)[:PIECES]
    features, owners = np.zeros((PIECES, joined[0].size), np.float16), np.full(PIECES, -1, np.int32)
    features[: len(joined)] = joined.reshape(len(joined), -1)
    owners[: len(joined)] = np.arange(len(stretches)).repeat(list(map(len, stretches)))[:PIECES]
    arrays: Any = features, owners
    return Stretches(*arrays)


@jax.jit(static_argnums=0)
def _ask(graph: nnx.GraphDef[Facets], state: Any, batch: Stretches) -> Float[Array, "stretches outputs"]:
    return nnx.merge(graph, state)(batch)
