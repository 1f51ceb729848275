"""Fitting a model of `--quality best` to a user's labels.

Only the heads and the top layers move, so the layers below read each text once.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.engines.jax.devices import fit_to_devices, has_fast_bfloat16, shard, to_host
from jaxparse.errors import InputError
from jaxparse.grammar.editing import with_classes
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.neural.best.layout import LaidOut, Layout, Passage, lay_out, passages_of
from jaxparse.neural.best.loss import text_values, verdict_loss
from jaxparse.neural.best.network import Evidence, EvidenceNetwork
from jaxparse.neural.best.rules import SLOT_THRESHOLD
from jaxparse.neural.best.weights import adapted_arrays, from_arrays
from jaxparse.neural.encoder.bert import attend, nnx
from jaxparse.neural.encoder.packing import Batch
from jaxparse.neural.reading import ROW_LENGTH, Plan
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model, is_best
from jaxparse.trees.verdict import opinion_logit

_TUNED_LAYERS, _ROWS = 4, 4
_LEARNING_RATE, _WARM_UP = 2e-4, 0.1
# A small file is read more often and a large one less, to take between these numbers of steps if it can.
_EPOCHS, _FEWEST_STEPS, _MOST_STEPS = 3, 40, 2_000
# The weight of keeping the evidence where the start finds it. Labels alone would spread it over whole texts.
_TAG_WEIGHT = 0.02
_CHECKPOINT_STEPS = 100
# Batches whose lower states stay in memory, at 0.3 MB each.
_CACHED_BATCHES = 3_000

_ADAM = optax.chain(optax.clip_by_global_norm(1.0), optax.scale_by_adam(eps=1e-6))


class _ReadBatch(NamedTuple):
    """A batch as the tuned layers get it, and the start's probabilities of each place's tag."""

    states: Float[Array, "places width"]
    segments: Int[Array, "rows length"]
    layout: Layout
    tags: Float[Array, "places 3"]


class _State(NamedTuple):
    params: Any
    optimiser: Any


class EncoderAdaptable:
    """A `jaxparse.learn.adapting.adaptable.Adaptable`. Its `l2` divides the learning rate.

    Of a text that is longer than a batch, it reads the beginning and the end.
    """

    l2_choices = (1.0,)
    most_judged = 250
    most_plain = 150

    def __init__(self, start: Model, texts: Sequence[str], three_classes: bool, seed: int) -> None:
        if not is_best(start):
            raise InputError("only a grammar or a model of --quality best can be trained further")
        self._start, self._count, self._three_classes, self._seed = start, len(texts), three_classes, seed
        network, speller = from_arrays(start.network)
        network.encoder.freeze(len(network.encoder.layers) - _TUNED_LAYERS)
        if has_fast_bfloat16():
            network.encoder.use_bfloat16()
        parts: Any = nnx.split(network, nnx.Param, ...)
        self._graph, self._params, self._frozen = parts

        self._rows = fit_to_devices(_ROWS)
        self._passages = passages_of(texts, start.grammar, speller)
        self._plans = _whole_text_plans(self._passages, self._rows, seed)
        self._batch = lru_cache(_CACHED_BATCHES)(self._read)

    def untouched(self) -> Float[np.ndarray, "texts 2"]:
        return self._untouched.copy()

    def trial(
        self, targets: Targets, l2: float, wanted: Int[np.ndarray, " wanted"]
    ) -> Float[np.ndarray, "wanted 2"]:
        state = self._initial_state()
        for number, rate in self._schedule(l2):
            state, _ = self._step(state, number, rate, targets)
        return self._log_odds(state.params)[wanted]

    def fit(
        self, targets: Targets, l2: float, checkpoints: Checkpoints | None, record: dict[str, Any]
    ) -> Model:
        state, position, schedule = self._initial_state(), Position(), self._schedule(l2)
        if (
            checkpoints
            and "position" in (checkpoints.meta() or {})
            and (restored := checkpoints.restore(state))
        ):
            state, position = jax.tree.map(jnp.asarray, restored[0]), Position(**restored[1]["position"])

        def step(planned: tuple[int, float]) -> Array:
            nonlocal state
            state, loss = self._step(state, *planned, targets)
            return loss

        def save() -> None:
            if checkpoints:
                checkpoints.save(position.step, state, {**record, "position": asdict(position)})

        def texts_in(planned: tuple[int, float]) -> int:
            return len(self._batch(planned[0])[0].texts)

        # The schedule holds every pass over the texts, so to the loop it is one epoch.
        run_epochs(
            position, lambda _: schedule, step, save, _CHECKPOINT_STEPS, name="encoder", examples_in=texts_in
        )
        network = nnx.merge(self._graph, state.params, self._frozen)
        grammar = with_classes(self._start.grammar, 3 if self._three_classes else 2)
        return replace(self._start, grammar=grammar, network=adapted_arrays(network, self._start.network))

    @cached_property
    def _untouched(self) -> Float[np.ndarray, "texts 2"]:
        return self._log_odds(self._params)

    def _read(self, number: int) -> tuple[LaidOut, _ReadBatch]:
        laid = lay_out(self._passages, self._plans[number], self._rows)
        states = _lower_states(self._graph, self._params, self._frozen, shard(laid.wordpieces))
        segments, layout = shard((laid.wordpieces.segments, laid.layout))
        batch = _ReadBatch(states, segments, layout, shard(np.zeros((len(states), 3), np.float32)))
        return laid, batch._replace(tags=self._predict(self._params, batch)[1])

    def _predict(self, params: Any, batch: _ReadBatch) -> tuple[Array, Array]:
        return _predict(self._graph, params, self._frozen, batch, self._sentence_weights)

    @cached_property
    def _sentence_weights(self) -> Float[np.ndarray, " 4"]:
        return np.array(self._start.grammar.sentences, np.float32)

    def _log_odds(self, params: Any) -> Float[np.ndarray, "texts 2"]:
        # A blank text has no evidence.
        log_odds = np.tile([0.0, float(opinion_logit(0.0, 0.0))], (self._count, 1))
        for number in range(len(self._plans)):
            laid, batch = self._batch(number)
            log_odds[laid.texts] = to_host(self._predict(params, batch)[0])[: len(laid.texts)]
        return log_odds

    def _initial_state(self) -> _State:
        params = jax.tree.map(jnp.copy, self._params)
        return _State(params, _ADAM.init(params))

    def _schedule(self, l2: float) -> list[tuple[int, float]]:
        """Each step's batch and learning rate, which rises and then falls to 0."""
        batches, random = len(self._plans), np.random.default_rng(self._seed)
        epochs = int(np.clip(_EPOCHS, _FEWEST_STEPS / max(batches, 1), max(1, _MOST_STEPS / max(batches, 1))))
        order = np.concatenate([random.permutation(batches) for _ in range(epochs)])
        progress = (np.arange(len(order)) + 0.5) / max(len(order), 1)
        rates = (
            _LEARNING_RATE / max(l2, 0.1) * np.minimum(progress / _WARM_UP, (1 - progress) / (1 - _WARM_UP))
        )
        return list(zip(order.tolist(), rates.tolist(), strict=True))

    def _step(self, state: _State, number: int, rate: float, targets: Targets) -> tuple[_State, Array]:
        laid, batch = self._batch(number)
        padding = ((0, len(batch.states) - len(laid.texts)), (0, 0))
        values, weights = (
            np.pad(x[laid.texts], padding).astype(np.float32) for x in (targets.values, targets.weights)
        )
        weights[:, 1] *= self._three_classes
        # A constant divisor gives a text the same weight whether few or many share its batch.
        scale = len(self._plans) / self._count
        lesson = shard((values, weights))
        return _update(self._graph, state, self._frozen, batch, self._sentence_weights, lesson, scale, rate)


def _whole_text_plans(passages: Sequence[Passage], rows: int, seed: int) -> list[Plan]:
    """Batches of texts in a random order. All the passages of one text are in one batch."""
    by_text = [list(own) for _, own in groupby(range(len(passages)), lambda number: passages[number].text)]
    plans: list[Plan] = []
    room: list[list[int]] = []

    def place(numbers: list[int], batch: int) -> bool:
        left, chosen = room[batch].copy(), []
        for size in (len(passages[number].ids) for number in numbers):
            row = next((row for row in range(rows) if left[row] >= size), None)
            if row is None:
                return False
            left[row] -= size
            chosen.append(row)
        for row, number in zip(chosen, numbers, strict=True):
            plans[batch][row].append(number)
        room[batch] = left
        return True

    for text in np.random.default_rng(seed).permutation(len(by_text)).tolist():
        own = by_text[text]
        kept = own if len(own) <= rows else own[: rows // 2] + own[rows // 2 - rows :]
        # The last few batches stay open, so that short texts fill their gaps.
        if not any(place(kept, batch) for batch in range(max(0, len(plans) - 4), len(plans))):
            plans.append([[] for _ in range(rows)])
            room.append([ROW_LENGTH] * rows)
            place(kept, len(plans) - 1)
    return plans


def _evidence(network: EvidenceNetwork, batch: _ReadBatch) -> Evidence:
    tuned = list(network.encoder.layers)[-_TUNED_LAYERS:]
    return network.evidence(attend(tuned, batch.states.astype(jnp.float32), batch.segments))


@jax.jit(static_argnums=0)
def _lower_states(graph: Any, params: Any, frozen: Any, wordpieces: Batch) -> Float[Array, "places width"]:
    encoder = nnx.merge(graph, params, frozen).encoder
    lower = list(encoder.layers)[:-_TUNED_LAYERS]
    return attend(lower, encoder.embed(wordpieces), wordpieces.segments).astype(jnp.float16)


@jax.jit(static_argnums=0)
def _predict(
    graph: Any, params: Any, frozen: Any, batch: _ReadBatch, sentence_weights: Float[Array, " 4"]
) -> tuple[Float[Array, "places 2"], Float[Array, "places 3"]]:
    """Each text's two log-odds, and the probabilities of each place's tag."""
    evidence = _evidence(nnx.merge(graph, params, frozen), batch)
    logits, subjectivities = text_values(evidence, batch.layout, sentence_weights, SLOT_THRESHOLD)
    return jnp.column_stack([logits, opinion_logit(logits, subjectivities)]), jax.nn.softmax(evidence.tags)


@jax.jit(static_argnums=0, donate_argnums=1)
def _update(
    graph: Any,
    state: _State,
    frozen: Any,
    batch: _ReadBatch,
    sentence_weights: Float[Array, " 4"],
    lesson: tuple[Float[Array, "places 2"], Float[Array, "places 2"]],
    scale: float,
    rate: float,
) -> tuple[_State, Float[Array, ""]]:
    def loss(params: Any) -> Float[Array, ""]:
        evidence = _evidence(nnx.merge(graph, params, frozen), batch)
        values = text_values(evidence, batch.layout, sentence_weights, SLOT_THRESHOLD)
        moved_tags = (batch.layout.gains > 0) * optax.softmax_cross_entropy(evidence.tags, batch.tags)
        return scale * (verdict_loss(*values, *lesson) + _TAG_WEIGHT * moved_tags.sum())

    value, gradients = jax.value_and_grad(loss)(state.params)
    directions, moments = _ADAM.update(gradients, state.optimiser)
    params = jax.tree.map(lambda weight, direction: weight - rate * direction, state.params, directions)
    return _State(params, moments), value
