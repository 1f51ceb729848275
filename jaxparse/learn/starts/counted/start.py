"""A grammar whose dictionary is counted, and whose rules are mined, in the training text itself."""

from collections.abc import Iterator

import jax
import numpy as np

from jaxparse.engines.jax.batching import Batch
from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.chart_loss import ChartLoss, Constants, PieceBatch
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.assembly import current_grammar
from jaxparse.learn.starts.counted.parameters import initial_parameters, learning_rates
from jaxparse.learn.starts.counted.schedule import compilation, plan
from jaxparse.learn.starts.counted.skeleton import Skeleton
from jaxparse.learn.step import Effort, Parameters


class CountedStart:
    """A `Start` whose steps parse their batches in the chart, so that the ranker is trained too."""

    def __init__(self, skeleton: Skeleton, recipe: Recipe) -> None:
        self.skeleton, self.recipe = skeleton, recipe
        self.initial = initial_parameters(skeleton, len(skeleton.tensors.weights.rule_scores), recipe)
        self.rates, self.constants = (
            learning_rates(recipe),
            Constants.of(skeleton, self.initial.shared, recipe),
        )
        corpus, settings = skeleton.corpus, recipe.training
        self._used = np.flatnonzero(corpus.weights[corpus.pieces.owners])
        self._pieces = corpus.pieces.take(self._used)
        self._widths = measure_widths(skeleton.tensors.structure, self._pieces, recipe.decoding.max_sites)
        repeats = settings.epochs * settings.beam
        self._compiled = compilation(self.plans(0), repeats, jax.default_backend() == "cpu")
        # On a CPU, `FULL` takes twice as long to compile this step, and does not make it faster.
        self.effort = Effort.NONE if self._compiled.hasty else Effort.SOME

    def plans(self, epoch: int) -> list[Batch]:
        random = np.random.RandomState([self.recipe.seed, epoch])
        bundles = random.permutation(len(self.skeleton.corpus.targets))[self._pieces.owners]
        size = fit_to_devices(self.recipe.training.batch_size)
        batches = plan(self._pieces.lengths, self._widths, bundles, size, self.recipe.decoding.max_sites)
        shuffled = (batches[number] for number in random.permutation(len(batches)))
        return [x._replace(pieces=np.where(x.pieces < 0, -1, self._used[x.pieces])) for x in shuffled]

    def examples_in(self, plan: Batch) -> int:
        return int(np.count_nonzero(plan.pieces >= 0))

    def batches(self, plan: Batch, parameters: Parameters) -> Iterator[tuple[PieceBatch, ChartLoss]]:
        batch, settings = self._compiled.widened(plan), self.recipe.training
        loss = ChartLoss(self.recipe.dictionary.additive, settings.objective, settings.beam, batch.width)
        yield PieceBatch.of(self.skeleton, batch), loss

    def grammar(self, parameters: Parameters) -> Grammar:
        return current_grammar(self.skeleton, self.skeleton.facts, parameters, self.recipe)
