"""One jitted step of training: parse a batch, differentiate its beams, and apply AdaGrad."""

from functools import cache, partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.chart.lattice import Lattice, lattice_over
from jaxparse.chart.precision import single_precision
from jaxparse.chart.search import search
from jaxparse.engines.jax.batching import Batch
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.tasks.sentiment.starts.counted.counts import NO_VOTE
from jaxparse.tasks.sentiment.starts.counted.evidence import OCCURRENCES
from jaxparse.tasks.sentiment.fitting.objective import beam_losses
from jaxparse.tasks.sentiment.starts.counted.parameters import (
    Parameters,
    Shared,
    initial_parameters,
    learning_rates,
    rule_weights,
    sentence_leaves,
)
from jaxparse.tasks.sentiment.fitting.settings import Recipe
from jaxparse.tasks.sentiment.starts.counted.skeleton import Skeleton


class Fixed(NamedTuple):
    """What a run does not change.

    Attributes:
        start: The rules as they begin. With `origin`, this is where the L2 penalty pulls towards.
        l2: For a node's correction and for its score.
        shared_l2: For the shared parameters, already divided among the pieces of an epoch.
    """

    start: GrammarTensors
    origin: Shared
    rates: Parameters
    facts: Float[Array, "nodes 4"]
    prior: Float[Array, ""]
    max_conceded: Float[Array, ""]
    saturation: Float[Array, ""]
    l2: Float[Array, " 2"]
    shared_l2: Float[Array, ""]


class State(NamedTuple):
    """`scratch` is all zeros between steps."""

    parameters: Parameters
    optimiser: Any
    scratch: Float[Array, "nodes 2"]


class Lesson(NamedTuple):
    """A batch of pieces. `texts` numbers their texts from 0, and padding has weight 0."""

    tokens: Int[Array, "batch length"]
    nodes: Int[Array, "batch length columns"]
    shares: Float[Array, "batch length columns"]
    targets: Float[Array, " batch"]
    weights: Float[Array, " batch"]
    texts: Int[Array, " batch"]


class Form(NamedTuple):
    """The choices that change the compiled code."""

    additive: bool
    objective: str
    beam: int
    width: int


def begin(skeleton: Skeleton, recipe: Recipe) -> tuple[Fixed, State]:
    settings, corpus = recipe.training, skeleton.corpus
    start = jax.device_put(skeleton.tensors)
    parameters = initial_parameters(skeleton, len(start.weights.rule_scores), recipe)
    pieces = np.count_nonzero(corpus.weights[corpus.pieces.owners])
    l2 = [settings.polarity_l2, settings.ranker_l2]
    numbers = (
        skeleton.prior,
        recipe.rules.max_conceded,
        settings.saturation,
        l2,
        settings.ranker_l2 / pieces,
    )
    arrays = (skeleton.fragments.trie.padded(skeleton.facts), *(np.asarray(x, np.float32) for x in numbers))
    fixed: Any = (start, parameters.shared, learning_rates(recipe), *arrays)
    state: Any = (parameters, _adagrad(settings.accumulator).init(parameters), np.zeros_like(parameters.own))
    return Fixed(*fixed), State(*state)


def lesson(skeleton: Skeleton, batch: Batch) -> Lesson:
    corpus, chosen = skeleton.corpus, batch.pieces
    tokens = corpus.pieces.padded(chosen, batch.length)
    inside, owners = tokens[..., None] >= 0, np.where(chosen < 0, -1, corpus.pieces.owners[chosen])
    arrays: Any = (
        tokens,
        np.where(inside, corpus.pieces.windows(skeleton.fragments.nodes, chosen, batch.length), 0),
        np.where(inside, corpus.pieces.windows(skeleton.shares, chosen, batch.length), np.float32(NO_VOTE)),
        corpus.targets[owners],
        corpus.weights[owners] * (chosen >= 0),
        np.cumsum(np.diff(owners, prepend=owners[0]) != 0, dtype=np.int32),
    )
    return Lesson(*arrays)


def loss(rows: Parameters, fixed: Fixed, batch: Lesson, form: Form) -> Float[Array, ""]:
    """The batch's part of the whole objective. `rows.own` has the parameters of each of `batch.nodes`."""
    facts, weights = fixed.facts[batch.nodes], rule_weights(fixed.start, rows.shared, fixed.max_conceded)

    def lattice(own: Array, facts: Array, tokens: Array, nodes: Array, shares: Array) -> Lattice:
        leaves = sentence_leaves(own, facts, shares, rows.shared, fixed.prior, form.additive)
        ngrams = nodes[:, : leaves.scores.shape[1]]
        return lattice_over(leaves, fixed.start.structure, weights, tokens, ngrams, form.width)

    trees = search(jax.vmap(lattice)(rows.own, facts, batch.tokens, batch.nodes, batch.shares), form.beam)
    fit = (
        batch.weights * beam_losses(trees, batch.targets, batch.texts, form.objective, fixed.saturation)
    ).sum()
    # A node's penalty is spread over its occurrences, so a step touches only the nodes in its batch.
    own = (rows.own**2 / jnp.maximum(facts[..., OCCURRENCES, None], 1)).sum(axis=(0, 1, 2))
    shared = optax.tree.norm(optax.tree.sub(rows.shared, fixed.origin), squared=True)
    return fit + ((fixed.l2 * own).sum() + fixed.shared_l2 * (batch.weights > 0).sum() * shared) / 2


@single_precision()
def _train_step(state: State, fixed: Fixed, batch: Lesson, form: Form) -> tuple[State, Float[Array, ""]]:
    """AdaGrad on the batch's rows of the big table, so that a step costs the same for any size of grammar."""

    def is_table(tree: Any) -> bool:
        return isinstance(tree, Parameters)

    def take(whole: Parameters) -> Parameters:
        return Parameters(whole.own[batch.nodes], whole.shared)

    def put(whole: Parameters, rows: Parameters) -> Parameters:
        return Parameters(whole.own.at[batch.nodes].set(rows.own), rows.shared)

    rows = take(state.parameters)
    value, gradients = jax.value_and_grad(loss)(rows, fixed, batch, form)
    # Every occurrence of a node gets the node's whole gradient, so all of them write back the same row.
    summed = state.scratch.at[batch.nodes].add(gradients.own)
    gradients = take(Parameters(summed, gradients.shared))
    changes, optimiser = _adagrad().update(gradients, jax.tree.map(take, state.optimiser, is_leaf=is_table))
    rates = fixed.rates._replace(own=fixed.rates.own[None, None, None])
    rows = optax.apply_updates(rows, jax.tree.map(jnp.multiply, changes, rates))
    optimiser = jax.tree.map(put, state.optimiser, optimiser, is_leaf=is_table)
    return State(put(state.parameters, rows), optimiser, summed.at[batch.nodes].set(0.0)), value


_jit = partial(jax.jit, static_argnames="form", donate_argnames="state")
train_step = _jit(_train_step)


@cache
def hasty_step() -> Any:
    """`train_step` with the CPU compiler's optimisations off, if this version of XLA has the switches."""
    options = {"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}
    try:
        jax.jit(lambda: 0, compiler_options=options).lower().compile()
    except jax.errors.JaxRuntimeError:
        return train_step
    return _jit(_train_step, compiler_options=options)


def _adagrad(accumulator: float = 0.0) -> optax.GradientTransformation:
    return optax.adagrad(1.0, initial_accumulator_value=accumulator)
