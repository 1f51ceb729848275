"""One jitted step of training, for any objective: differentiate a batch's loss, and apply AdaGrad."""

from enum import IntEnum
from functools import cache
from typing import Generic, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float

from jaxparse.chart.precision import single_precision
from jaxparse.learn.objective import NodeBatch, Numbers, Objective, Parameters, SharedT

ConstantsT = TypeVar("ConstantsT")
BatchT = TypeVar("BatchT", bound=NodeBatch)

# The name that an objective had in version 0.2.
Loss = Objective


class State(NamedTuple, Generic[SharedT]):
    """What a step takes and gives.

    Attributes:
        optimiser: AdaGrad's sums of squared gradients, which are shaped like the parameters.
        scratch: Where a step adds up the gradients of a node's occurrences. All zeros between steps.
    """

    parameters: Parameters[SharedT]
    optimiser: optax.OptState
    scratch: Float[Numbers, "nodes columns"]

    @classmethod
    def of(cls, parameters: Parameters[SharedT], accumulator: float) -> "State[SharedT]":
        """Before the first step, where each of AdaGrad's sums of squares is `accumulator`."""
        blank = jax.eval_shape(_adagrad().init, parameters)
        sums = jax.tree.map(lambda x: np.full(x.shape, accumulator, x.dtype), blank)
        return cls(parameters, sums, np.zeros_like(parameters.own))


@single_precision()
@jax.default_matmul_precision("highest")
def train_step(
    state: State[SharedT],
    rates: Parameters[SharedT],
    constants: ConstantsT,
    batch: BatchT,
    objective: Objective[SharedT, ConstantsT, BatchT],
) -> tuple[State[SharedT], Float[Array, ""]]:
    """The next state, and the batch's loss.

    AdaGrad moves only the batch's rows of the big table, so a step costs the same for any size of grammar.
    Matrix products keep all 32 bits, which a GPU or TPU would not by default, because thresholds follow them.
    """

    def is_table(tree: object) -> bool:
        return isinstance(tree, Parameters)

    def take(whole: Parameters[SharedT]) -> Parameters[SharedT]:
        return Parameters(whole.own[batch.nodes], whole.shared)

    def put(whole: Parameters[SharedT], rows: Parameters[SharedT]) -> Parameters[SharedT]:
        return Parameters(jnp.asarray(whole.own).at[batch.nodes].set(rows.own), rows.shared)

    rows = take(state.parameters)
    loss, gradients = jax.value_and_grad(objective)(rows, constants, batch)

    # Every occurrence of a node gets the node's whole gradient, so all of them write back the same row.
    summed = jnp.asarray(state.scratch).at[batch.nodes].add(gradients.own)
    gradients = take(Parameters(summed, gradients.shared))

    optimiser_rows = jax.tree.map(take, state.optimiser, is_leaf=is_table)
    changes, optimiser_rows = _adagrad().update(gradients, optimiser_rows)
    changes = jax.tree.map(lambda change, rate: change * jnp.broadcast_to(rate, change.shape), changes, rates)

    parameters = put(state.parameters, optax.apply_updates(rows, changes))
    optimiser = jax.tree.map(put, state.optimiser, optimiser_rows, is_leaf=is_table)
    # Plain zeros would not tell XLA that the sums are read first, and it would copy the whole table.
    scratch = summed.at[batch.nodes].set(0 * gradients.own)
    return State(parameters, optimiser, scratch), loss


class Effort(IntEnum):
    """How much the CPU compiler optimises. Less compiles sooner, and runs more slowly."""

    NONE, SOME, FULL = range(3)


@cache
def compiler_options(effort: Effort) -> dict[str, bool | int] | None:
    """For `jax.jit`. None if they are the defaults, or if this version of XLA lacks the switches."""
    if effort == Effort.FULL or jax.default_backend() != "cpu":
        return None
    options: dict[str, bool | int] = {"xla_cpu_use_fusion_emitters": False}
    if effort == Effort.NONE:
        options["xla_backend_optimization_level"] = 0
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:
        return None
    return options


@cache
def compiled_step(effort: Effort = Effort.FULL) -> jax.stages.Wrapped:
    """`train_step`, jitted. It reuses the memory of the state that it is given."""
    options = compiler_options(effort)
    return jax.jit(train_step, static_argnames="objective", donate_argnames="state", compiler_options=options)


def _adagrad() -> optax.GradientTransformation:
    return optax.adagrad(1.0, initial_accumulator_value=0.0)
