"""Fine-tuning a model that holds the encoder: which texts, AdamW, and checkpoints."""

import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.engines.jax.devices import shard
from jaxparse.errors import InputError
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.neural.encoder.bert import nnx
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.text.examples import Examples

logger = logging.getLogger(__name__)

Model = TypeVar("Model", bound=nnx.Module)


class _State(NamedTuple):
    params: Any
    optimiser: Any


def run_of(labelled: Examples, settings: EncoderSettings, *rest: object) -> str:
    """The fingerprint of a fine-tuning run."""
    if not len(labelled):
        raise InputError("the encoder has no labelled texts to learn from")
    if not np.all((labelled.targets >= 0) & (labelled.targets <= 1)):
        raise InputError("the encoder's targets must lie between 0 and 1")
    return fingerprint(labelled, settings.decisive(), *rest)


def choose_texts(
    labelled: Examples,
    distinct: Int[np.ndarray, " texts"],
    lengths: Int[np.ndarray, " distinct"],
    settings: EncoderSettings,
    seed: int,
) -> Iterator[Int[np.ndarray, " chosen"]]:
    """Each epoch's distinct texts, shuffled. `distinct` gives equal texts one number.

    A long phrase says little that its sentence does not, so a budget goes first to the longest text of each
    group, and then mostly to short and polar ones.
    """
    random = np.random.default_rng(seed)
    weights = (0.3 + np.abs(2 * mean_targets(labelled, distinct) - 1)) / lengths
    by_length = np.argsort(-lengths[distinct], kind="stable")
    weights[distinct[by_length[np.unique(labelled.groups[by_length], return_index=True)[1]]]] = 10
    for _ in range(settings.epochs):
        chosen = np.argsort(random.exponential(size=len(weights)) / weights)
        if settings.max_tokens:
            chosen = chosen[np.cumsum(lengths[chosen]) - lengths[chosen] < settings.max_tokens]
        yield random.permutation(chosen)


def shuffled_plans(
    lengths: Sequence[int], plans_of: Callable[[list[int]], list[Any]], settings: EncoderSettings, seed: int
) -> list[tuple[Any, int]]:
    """The batches of every epoch, each with a seed for its dropout. `plans_of` packs texts in order."""
    random, plans = np.random.default_rng(seed), []
    for _ in range(settings.epochs):
        order = random.permutation(len(lengths))
        if settings.max_tokens:
            order = order[: 1 + np.take(lengths, order).cumsum().searchsorted(settings.max_tokens)]
        plans += [(plan, int(random.integers(2**31))) for plan in plans_of(order.tolist())]
    return plans


def mean_targets(labelled: Examples, distinct: Int[np.ndarray, " texts"]) -> Float[np.ndarray, " distinct"]:
    return (np.bincount(distinct, labelled.targets) / np.bincount(distinct)).astype(np.float32)


def fine_tune(
    model: Model,
    plans: Sequence[Any],
    make_batch: Callable[[Any], Any],
    loss: Callable[[Model, Any], Float[Array, ""]],
    settings: EncoderSettings,
    checkpoints: Checkpoints,
    run: str,
) -> None:
    """Update `model` with one step for each plan, going on from the checkpoint if there is one."""
    meta = checkpoints.meta() or {"run": run, "step": 0, "finished": False}
    check_same_run(meta["run"], run, checkpoints.directory)
    parts: Any = nnx.split(model, nnx.Param, ...)
    graph, params, frozen = parts
    if meta["finished"]:
        nnx.update(model, _restore(checkpoints, _State(params, None)).params)
        return
    optimiser = _optimiser(settings, len(plans))

    @jax.jit(donate_argnums=0)
    def update(state: Any, frozen: Any, batch: Any) -> tuple[Any, Array]:
        params, moments = state
        value, gradients = jax.value_and_grad(lambda params: loss(nnx.merge(graph, params, frozen), batch))(
            params
        )
        changes, moments = optimiser.update(gradients, moments, params)
        return _State(optax.apply_updates(params, changes), moments), value

    state = _restore(checkpoints, _State(params, optimiser.init(params)))
    position = Position(step=meta["step"], batch=meta["step"])

    def step(plan: Any) -> float:
        nonlocal state
        state, value = update(state, frozen, shard(make_batch(plan)))
        if not np.isfinite(value):
            raise InputError(f"the encoder diverged at step {position.step + 1}; lower encoder.learning_rate")
        return float(value)

    def save() -> None:
        if position.epoch:
            finished = {**meta, "step": position.step, "finished": True}
            checkpoints.save(position.step, _State(state.params, None), finished)
        else:
            checkpoints.save(position.step, state, {**meta, "step": position.step})
            logger.info("encoder: step %d of %d", position.step, len(plans))

    # The plans hold every pass over the texts, so to the loop they are one epoch.
    run_epochs(
        position,
        lambda epoch: plans,
        step,
        save,
        settings.checkpoint_steps,
        name=type(model).__name__.lower(),
        examples_in=_texts_in,
    )
    nnx.update(model, state.params)


def _texts_in(plan: Any) -> int:
    """A plan is nested lists of texts' numbers. `shuffled_plans` pairs it with a seed."""
    return len(jax.tree.leaves(plan[0] if isinstance(plan, tuple) else plan))


def _restore(checkpoints: Checkpoints, initial: Any) -> Any:
    restored = checkpoints.restore(initial)
    return initial if restored is None else jax.tree.map(jnp.asarray, restored[0])


def _optimiser(settings: EncoderSettings, steps: int) -> optax.GradientTransformation:
    rising = max(1, round(settings.warmup * steps))

    def rate(step: Any) -> Array:
        return settings.learning_rate * jnp.minimum(
            (step + 1) / rising, (steps - step) / (steps - rising + 1)
        )

    def matrices(params: Any) -> Any:
        return jax.tree.map(lambda weight: weight.ndim > 1, params)

    adam = optax.adamw(rate, eps=1e-6, weight_decay=settings.weight_decay, mask=matrices)
    return optax.chain(optax.clip_by_global_norm(1.0), adam)
