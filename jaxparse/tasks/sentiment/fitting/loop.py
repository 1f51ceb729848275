"""A grammar's part in the training loop: its batches, its step, and its check on held-out text."""

import logging
from dataclasses import asdict
from typing import Any

import jax
import numpy as np

from jaxparse.engines.choice import engine_for
from jaxparse.engines.jax.batching import Batch
from jaxparse.engines.jax.devices import check_not_forked, fit_to_devices, replicate, shard, to_host
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.errors import InputError
from jaxparse.files.examples import Examples
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.format import model_bytes
from jaxparse.store.model import Model
from jaxparse.tasks.sentiment.starts.counted.assembly import current_grammar
from jaxparse.tasks.sentiment.fitting.calibration import Fit, measure
from jaxparse.tasks.sentiment.starts.counted.corpus import class_weights
from jaxparse.tasks.sentiment.starts.counted.parameters import Parameters
from jaxparse.tasks.sentiment.starts.counted.schedule import compilation, plan
from jaxparse.tasks.sentiment.fitting.settings import Recipe
from jaxparse.tasks.sentiment.starts.counted.skeleton import Skeleton
from jaxparse.tasks.sentiment.fitting.step import Form, begin, hasty_step, lesson, train_step
from jaxparse.training.loop import Position, run_epochs

logger = logging.getLogger(__name__)


class Trainer:
    def __init__(self, skeleton: Skeleton, dev: Examples, recipe: Recipe) -> None:
        check_not_forked()
        self.skeleton, self.dev, self.recipe = skeleton, dev, recipe
        self.fixed, self.state = replicate(begin(skeleton, recipe))
        self.best: Parameters = self._snapshot()
        self.position = Position()
        corpus = skeleton.corpus
        self._used = np.flatnonzero(corpus.weights[corpus.pieces.owners])
        self._pieces = corpus.pieces.take(self._used)
        self._widths = measure_widths(skeleton.tensors.structure, self._pieces, recipe.decoding.max_sites)

    @property
    def best_fit(self) -> Fit | None:
        return Fit(*self.position.fits[self.position.best_epoch - 1]) if self.position.fits else None

    def run(self, checkpoints: Checkpoints | None = None, record: dict[str, Any] | None = None) -> None:
        """Train to the end, from the latest checkpoint if there is one. `record` is saved with each."""
        settings = self.recipe.training
        if checkpoints and (restored := checkpoints.restore((self.state[:2], self.best))):
            (saved, self.best), meta = restored
            self.state = self.state._make([*replicate(saved), self.state.scratch])
            self.position = Position(**meta["position"])
            logger.info("resuming at step %d", self.position.step)
        position = self.position
        compiled = compilation(
            self._batches(0), settings.epochs * settings.beam, jax.default_backend() == "cpu"
        )
        step = hasty_step() if compiled.hasty else train_step

        def save() -> None:
            if checkpoints:
                arrays = (to_host(self.state[:2]), self.best)
                grammar = current_grammar(self.skeleton, self.skeleton.facts, arrays[0][0], self.recipe)
                meta = {**(record or {}), "position": asdict(position)}
                checkpoints.save(position.step, arrays, meta, model_bytes(Model(grammar)))

        def update(batch: Batch) -> None:
            batch = compiled.widened(batch)
            form = Form(self.recipe.dictionary.additive, settings.objective, settings.beam, batch.width)
            self.state, _ = step(self.state, self.fixed, shard(lesson(self.skeleton, batch)), form)

        run_epochs(
            position,
            self._batches,
            update,
            save,
            settings.checkpoint_steps,
            epochs=settings.epochs,
            patience=settings.patience,
            is_best=self._keep_if_best,
        )

    def _batches(self, epoch: int) -> list[Batch]:
        """A function of the seed and the epoch alone, which is what lets a run resume."""
        random = np.random.RandomState([self.recipe.seed, epoch])
        pieces, settings = self._pieces, self.recipe.training
        bundles = random.permutation(len(self.skeleton.corpus.targets))[pieces.owners]
        size = fit_to_devices(settings.batch_size)
        batches = plan(pieces.lengths, self._widths, bundles, size, self.recipe.decoding.max_sites)
        return [_renumbered(batches[number], self._used) for number in random.permutation(len(batches))]

    def _keep_if_best(self) -> bool:
        position, parameters = self.position, self._snapshot()
        if not all(np.isfinite(values).all() for values in jax.tree.leaves(parameters)):
            raise InputError("training diverged; lower training.ranker_rate and training.polarity_rate")
        if len(self.dev):
            grammar = current_grammar(self.skeleton, self.skeleton.facts, parameters, self.recipe)
            weights = class_weights(
                self.dev.targets, np.ones(len(self.dev)), self.recipe.training.max_imbalance
            )
            fit = measure(engine_for(Model(grammar)).logits(self.dev.texts), self.dev.targets, weights)
            logger.info(
                "epoch %d: development accuracy %.1f%%, loss %.4f",
                position.epoch,
                100 * fit.accuracy,
                fit.loss,
            )
            best = self.best_fit
            position.fits.append(list(fit))
            if self.recipe.training.patience and best and fit.loss >= best.loss:
                return False
        self.best = parameters
        return True

    def _snapshot(self) -> Parameters:
        # A copy, because the next step reuses the state's memory.
        return jax.tree.map(np.array, to_host(self.state.parameters))


def _renumbered(batch: Batch, numbers: np.ndarray) -> Batch:
    return batch._replace(pieces=np.where(batch.pieces < 0, -1, numbers[batch.pieces]))
