"""The loop that fits any grammar: steps, the check on held-out text, and checkpoints."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Generic, Protocol, TypeVar

import jax
import numpy as np
from jaxtyping import Array, Float

from jaxparse.engines.jax.devices import check_not_forked, replicate, shard, to_host
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.calibration import Fit
from jaxparse.learn.objective import Objective, Parameters, SharedT
from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.learn.settings import TrainingSettings
from jaxparse.learn.step import BatchT, ConstantsT, Effort, State, compiled_step
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import model_bytes
from jaxparse.store.model import Model

logger = logging.getLogger(__name__)

PlanT = TypeVar("PlanT")

# Each compilation takes some hundreds of megabytes.
_COMPILED_AT_ONCE = 2


class Start(Protocol[SharedT, ConstantsT, BatchT, PlanT]):
    """A starting grammar together with the labelled texts that it is to be fitted to.

    Attributes:
        initial: The parameters before training.
        rates: The learning rate of each.
        constants: The arrays that the objective reads and training does not change.
        effort: How far it pays to optimise the step's code, for a run of this length.
    """

    initial: Parameters[SharedT]
    rates: Parameters[SharedT]
    constants: ConstantsT
    effort: Effort

    def plans(self, epoch: int) -> Sequence[PlanT]:
        """The parts of an epoch, between which a run may be saved. They must not depend on the process."""

    def examples_in(self, plan: PlanT) -> int:
        """How many examples a part has, for the run's metrics."""

    def batches(
        self, plan: PlanT, parameters: Parameters[SharedT]
    ) -> Iterator[tuple[BatchT, Objective[SharedT, ConstantsT, BatchT]]]:
        """Each step of a part: its batch, as arrays on the host, and its objective.

        `parameters` are valid until the first step is taken.
        """

    def grammar(self, parameters: Parameters[SharedT]) -> Grammar:
        """The grammar that the parameters stand for."""


class Trainer(Generic[SharedT, ConstantsT, BatchT, PlanT]):
    """Fits a start.

    Args:
        settings: It reads `epochs`, `patience`, `accumulator` and `checkpoint_steps`.
        measure: Scores a grammar on held-out text, after each epoch. Without it the last epoch is the best.

    Attributes:
        upcoming: A step of each shape that the run will need, if known. They are compiled side by side.
    """

    def __init__(
        self,
        start: Start[SharedT, ConstantsT, BatchT, PlanT],
        settings: TrainingSettings,
        measure: Callable[[Grammar], Fit] | None = None,
    ) -> None:
        check_not_forked()
        self.start, self.settings, self.measure = start, settings, measure
        self.state: State[SharedT] = replicate(State.of(start.initial, settings.accumulator))
        self.best = start.initial
        self.position = Position()
        self.upcoming: Sequence[tuple[BatchT, Objective[SharedT, ConstantsT, BatchT]]] = []
        self._rates, self._constants = replicate((start.rates, start.constants))

    @property
    def best_fit(self) -> Fit | None:
        return Fit(*self.position.fits[self.position.best_epoch - 1]) if self.position.fits else None

    def run(
        self, checkpoints: Checkpoints | None = None, record: Mapping[str, object] | None = None
    ) -> Parameters[SharedT]:
        """Train to the end, from the latest checkpoint if there is one, and return the best parameters.

        Args:
            record: JSON to save with each checkpoint.
        """
        if checkpoints:
            self._restore(checkpoints)

        def save() -> None:
            if checkpoints:
                self._save(checkpoints, record or {})

        run_epochs(
            self.position,
            self.start.plans,
            self.take_steps,
            save,
            self.settings.checkpoint_steps,
            epochs=self.settings.epochs,
            patience=self.settings.patience,
            is_best=self._keep_if_best,
            examples_in=self.start.examples_in,
            held_out=self._held_out,
        )
        return self.best

    def take_steps(self, plan: PlanT) -> Float[Array, ""] | None:
        """Train on one part of an epoch, with each batch divided among the devices. Returns the last loss."""
        step, loss = compiled_step(self.start.effort), None
        if len(self.upcoming) > 1 and jax.process_count() == 1:
            self._compile_upcoming(step)
        for batch, objective in self.start.batches(plan, self.state.parameters):
            self.state, loss = step(self.state, self._rates, self._constants, shard(batch), objective)
        return loss

    def _compile_upcoming(self, step: jax.stages.Wrapped) -> None:
        """XLA compiles one step while Python traces the next. `step` then finds each in JAX's own cache."""
        with ThreadPoolExecutor(_COMPILED_AT_ONCE) as threads:
            for batch, objective in self.upcoming:
                lowered = step.lower(self.state, self._rates, self._constants, shard(batch), objective)
                threads.submit(lowered.compile)
        self.upcoming = []

    def _restore(self, checkpoints: Checkpoints) -> None:
        template = ((self.state.parameters, self.state.optimiser), self.best)
        if restored := checkpoints.restore(template):
            ((parameters, optimiser), self.best), meta = restored
            self.state = State(replicate(parameters), replicate(optimiser), self.state.scratch)
            self.position = Position(**meta["position"])
            logger.info("resuming at step %d", self.position.step)

    def _save(self, checkpoints: Checkpoints, record: Mapping[str, object]) -> None:
        position = self.position
        parameters, optimiser = to_host((self.state.parameters, self.state.optimiser))
        checkpoints.save(
            position.step,
            arrays=((parameters, optimiser), self.best),
            meta={**record, "position": asdict(position)},
            model=model_bytes(Model(self.start.grammar(parameters))),
            best=position.at_best and bool(position.fits),
        )

    def _held_out(self) -> dict[str, float]:
        # A copy, because the next step reuses the state's memory.
        self._latest = jax.tree.map(np.array, to_host(self.state.parameters))
        if not all(np.isfinite(values).all() for values in jax.tree.leaves(self._latest)):
            raise InputError("training diverged; lower training.ranker_rate and training.polarity_rate")
        if self.measure is None:
            return {}
        fit, epoch = self.measure(self.start.grammar(self._latest)), self.position.epoch
        logger.info("epoch %d: development accuracy %.1f%%, loss %.4f", epoch, 100 * fit.accuracy, fit.loss)
        self.position.fits.append(list(fit))
        return {"accuracy": fit.accuracy, "loss": fit.loss}

    def _keep_if_best(self) -> bool:
        fits, best = self.position.fits, self.best_fit
        if self.settings.patience and best and len(fits) > 1 and Fit(*fits[-1]).loss >= best.loss:
            return False
        self.best = self._latest
        return True


def fit_briefly(
    start: Start[SharedT, ConstantsT, BatchT, PlanT], settings: TrainingSettings
) -> Parameters[SharedT]:
    """The same steps with no metrics, checks or checkpoints, for the short trials of cross-validation."""
    trainer = Trainer(start, settings)
    for epoch in range(settings.epochs):
        for plan in start.plans(epoch):
            trainer.take_steps(plan)
    return trainer.state.parameters
