"""The loop that fits any grammar: steps, the check on held-out text, and checkpoints."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, Protocol

import jax
import numpy as np

from jaxparse.engines.jax.devices import check_not_forked, replicate, to_host
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.calibration import Fit
from jaxparse.learn.runs.epochs import Position, run_epochs
from jaxparse.learn.settings import TrainingSettings
from jaxparse.learn.step import Effort, Loss, Parameters, State, compiled_step
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import model_bytes
from jaxparse.store.model import Model

logger = logging.getLogger(__name__)


class Start(Protocol):
    """A starting grammar together with the labelled texts that it is to be fitted to.

    Attributes:
        initial: The parameters before training.
        rates: The learning rate of each.
        constants: The arrays that the loss reads and training does not change.
        effort: How far it pays to optimise the step's code, for a run of this length.
    """

    initial: Parameters
    rates: Parameters
    constants: Any
    effort: Effort

    def plans(self, epoch: int) -> Sequence[Any]:
        """The parts of an epoch, between which a run may be saved. They must not depend on the process."""

    def examples_in(self, plan: Any) -> int:
        """How many examples a part has, for the run's metrics."""

    def batches(self, plan: Any, parameters: Parameters) -> Iterator[tuple[Any, Loss]]:
        """The batch and the loss of each step of a part. `parameters` are valid until the first is taken."""

    def grammar(self, parameters: Parameters) -> Grammar:
        """The grammar that the parameters stand for."""


class Trainer:
    """Fits a start.

    Args:
        settings: It reads `epochs`, `patience`, `accumulator` and `checkpoint_steps`.
        measure: Scores a grammar on held-out text, after each epoch. Without it the last epoch is the best.
    """

    def __init__(
        self, start: Start, settings: TrainingSettings, measure: Callable[[Grammar], Fit] | None = None
    ) -> None:
        check_not_forked()
        self.start, self.settings, self.measure = start, settings, measure
        self.state: State = replicate(State.of(start.initial, settings.accumulator))
        self.best: Parameters = start.initial
        self.position = Position()

    @property
    def best_fit(self) -> Fit | None:
        return Fit(*self.position.fits[self.position.best_epoch - 1]) if self.position.fits else None

    def run(self, checkpoints: Checkpoints | None = None, record: dict[str, Any] | None = None) -> Parameters:
        """Train to the end, from the latest checkpoint if there is one, and return the best parameters.

        Args:
            record: JSON to save with each checkpoint.
        """
        start, settings = self.start, self.settings
        if checkpoints and (restored := checkpoints.restore((self.state[:2], self.best))):
            (saved, self.best), meta = restored
            self.state = State(replicate(saved[0]), replicate(saved[1]), self.state.scratch)
            self.position = Position(**meta["position"])
            logger.info("resuming at step %d", self.position.step)
        position, step = self.position, compiled_step(start.effort)
        rates, constants = replicate((start.rates, start.constants))

        def save() -> None:
            if checkpoints:
                arrays = (to_host(self.state[:2]), self.best)
                meta = {**(record or {}), "position": asdict(position)}
                model = model_bytes(Model(start.grammar(arrays[0][0])))
                checkpoints.save(position.step, arrays, meta, model, position.at_best and bool(position.fits))

        def update(plan: Any) -> Any:
            for batch, loss in start.batches(plan, self.state.parameters):
                self.state, value = step(self.state, rates, constants, batch, loss)
            return value

        run_epochs(
            position,
            start.plans,
            update,
            save,
            settings.checkpoint_steps,
            epochs=settings.epochs,
            patience=settings.patience,
            is_best=self._keep_if_best,
            examples_in=start.examples_in,
            held_out=self._held_out,
        )
        return self.best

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


def fit_briefly(start: Start, settings: TrainingSettings) -> Parameters:
    """The same steps with no metrics, checks or checkpoints, for the short trials of cross-validation."""
    state = replicate(State.of(start.initial, settings.accumulator))
    rates, constants = replicate((start.rates, start.constants))
    for epoch in range(settings.epochs):
        for plan in start.plans(epoch):
            for batch, loss in start.batches(plan, state.parameters):
                state, _ = compiled_step(start.effort)(state, rates, constants, batch, loss)
    return state.parameters
