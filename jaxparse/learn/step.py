"""One jitted step of training, for any grammar: differentiate a batch's loss, and apply AdaGrad."""

from collections.abc import Callable
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float

from jaxparse.chart.precision import single_precision


class Parameters(NamedTuple):
    """The numbers that training moves.

    Attributes:
        own: A row for each node of the grammar's trie. A step reads and writes only its batch's rows.
        shared: A pytree of the rest, such as the rules' numbers.
    """

    own: Float[Any, "*nodes columns"]
    shared: Any


class State(NamedTuple):
    """`scratch` is all zeros between steps."""

    parameters: Parameters
    optimiser: Any
    scratch: Float[Any, "nodes columns"]

    @classmethod
    def of(cls, parameters: Parameters, accumulator: float) -> "State":
        """Before the first step, where each of AdaGrad's sums of squares is `accumulator`."""
        blank = jax.eval_shape(_adagrad().init, parameters)
        sums = jax.tree.map(lambda x: np.full(x.shape, accumulator, x.dtype), blank)
        return cls(parameters, sums, np.zeros_like(parameters.own))


# From the parameters of `batch.nodes`, a run's constants and the batch. It is compiled once for equal ones.
Loss = Callable[[Parameters, Any, Any], Float[Array, ""]]


@single_precision()
def _train_step(
    state: State, rates: Parameters, constants: Any, batch: Any, loss: Loss
) -> tuple[State, Float[Array, ""]]:
    """AdaGrad on the batch's rows of the big table, so that a step costs the same for any size of grammar."""

    def is_table(tree: Any) -> bool:
        return isinstance(tree, Parameters)

    def take(whole: Parameters) -> Parameters:
        return Parameters(whole.own[batch.nodes], whole.shared)

    def put(whole: Parameters, rows: Parameters) -> Parameters:
        return Parameters(whole.own.at[batch.nodes].set(rows.own), rows.shared)

    rows = take(state.parameters)
    value, gradients = jax.value_and_grad(loss)(rows, constants, batch)
    # Every occurrence of a node gets the node's whole gradient, so all of them write back the same row.
    summed = state.scratch.at[batch.nodes].add(gradients.own)
    gradients = take(Parameters(summed, gradients.shared))
    changes, optimiser = _adagrad().update(gradients, jax.tree.map(take, state.optimiser, is_leaf=is_table))
    scaled = jax.tree.map(lambda change, rate: change * jnp.broadcast_to(rate, change.shape), changes, rates)
    rows = optax.apply_updates(rows, scaled)
    optimiser = jax.tree.map(put, state.optimiser, optimiser, is_leaf=is_table)
    return State(put(state.parameters, rows), optimiser, summed.at[batch.nodes].set(0.0)), value


class Effort(IntEnum):
    """How much the CPU compiler optimises. Less compiles sooner, and runs more slowly."""

    NONE, SOME, FULL = range(3)


@cache
def compiler_options(effort: Effort) -> dict[str, Any] | None:
    """For `jax.jit`. None if they are the defaults, or if this version of XLA lacks the switches."""
    if effort == Effort.FULL or jax.default_backend() != "cpu":
        return None
    options: dict[str, Any] = {"xla_cpu_use_fusion_emitters": False}
    if effort == Effort.NONE:
        options["xla_backend_optimization_level"] = 0
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:
        return None
    return options


@cache
def compiled_step(effort: Effort = Effort.FULL) -> Any:
    """From a state, the rates, a run's constants, a batch and its loss, to the next state and the loss."""
    options = compiler_options(effort)
    return jax.jit(_train_step, static_argnames="loss", donate_argnames="state", compiler_options=options)


def _adagrad() -> optax.GradientTransformation:
    return optax.adagrad(1.0, initial_accumulator_value=0.0)
