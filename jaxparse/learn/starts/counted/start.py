"""A grammar whose dictionary is counted, and whose rules are mined, in the training text itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxparse.engines.jax.batching import PackedPieces
from jaxparse.engines.jax.devices import fit_to_devices
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import with_weights
from jaxparse.learn.chart_loss import ChartLoss, Constants, PieceBatch
from jaxparse.learn.objective import Parameters
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.parameters import (
    Shared,
    dictionary,
    initial_parameters,
    learning_rates,
    rule_weights,
)
from jaxparse.learn.starts.counted.schedule import compilation, plan
from jaxparse.learn.starts.counted.skeleton import Skeleton
from jaxparse.learn.step import Effort
from jaxparse.learn.usage import describe_rules

SURVEYED_TEXTS = 50_000


class CountedStart:
    """A `Start` whose steps parse their batches in the chart, so that the ranker is trained too."""

    def __init__(self, skeleton: Skeleton, recipe: Recipe) -> None:
        self.skeleton, self.recipe = skeleton, recipe
        self.initial = initial_parameters(skeleton, len(skeleton.tensors.weights.rule_scores), recipe)
        self.rates = learning_rates(recipe)
        self.constants = Constants.of(skeleton, self.initial.shared, recipe)
        corpus, settings = skeleton.corpus, recipe.training
        self._used = np.flatnonzero(corpus.weights[corpus.pieces.owners])
        self._pieces = corpus.pieces.take(self._used)
        self._widths = measure_widths(skeleton.tensors.structure, self._pieces, recipe.decoding.max_sites)
        repeats = settings.epochs * settings.beam
        self._compiled = compilation(self.plans(0), repeats, jax.default_backend() == "cpu")
        # On a CPU, `FULL` takes twice as long to compile this step, and does not make it faster.
        self.effort = Effort.NONE if self._compiled.hasty else Effort.SOME

    def plans(self, epoch: int) -> list[PackedPieces]:
        random = np.random.RandomState([self.recipe.seed, epoch])
        bundles = random.permutation(len(self.skeleton.corpus.targets))[self._pieces.owners]
        size = fit_to_devices(self.recipe.training.batch_size)
        batches = plan(self._pieces.lengths, self._widths, bundles, size, self.recipe.decoding.max_sites)
        shuffled = (batches[number] for number in random.permutation(len(batches)))
        return [x._replace(pieces=np.where(x.pieces < 0, -1, self._used[x.pieces])) for x in shuffled]

    def examples_in(self, plan: PackedPieces) -> int:
        return int(np.count_nonzero(plan.pieces >= 0))

    def batches(
        self, plan: PackedPieces, parameters: Parameters[Shared]
    ) -> Iterator[tuple[PieceBatch, ChartLoss]]:
        yield self._step(self._compiled.widened(plan))

    def blank_steps(self) -> list[tuple[PieceBatch, ChartLoss]]:
        """A step of padding in each shape that the run needs."""
        padding = np.full(fit_to_devices(self.recipe.training.batch_size), -1)
        return [self._step(PackedPieces(padding, *shape)) for shape in self._compiled.shapes]

    def _step(self, batch: PackedPieces) -> tuple[PieceBatch, ChartLoss]:
        settings = self.recipe.training
        loss = ChartLoss(self.recipe.dictionary.additive, settings.objective, settings.beam, batch.width)
        return PieceBatch.of(self.skeleton, batch), loss

    def grammar(self, parameters: Parameters[Shared]) -> Grammar:
        return current_grammar(self.skeleton, self.skeleton.facts, parameters, self.recipe)


def current_grammar(
    skeleton: Skeleton, facts: Float[np.ndarray, "nodes 4"], parameters: Parameters[Shared], recipe: Recipe
) -> Grammar:
    is_entry, logits, scores = dictionary(skeleton, facts, parameters, recipe)
    grammar = with_weights(
        skeleton.grammar,
        rule_weights(skeleton.tensors, parameters.shared, np.float32(recipe.rules.max_conceded)),
    )
    return replace(grammar, is_entry=is_entry, logits=logits, scores=scores)


def final_grammar(grammar: Grammar, corpus: Corpus, recipe: Recipe, texts: Sequence[str]) -> Grammar:
    """With the rules described on `texts`, and whatever is unused left out."""
    surveyed = [texts[text] for text in _survey(corpus, recipe.seed).tolist()]
    described = describe_rules(grammar, surveyed, rename=recipe.rules.method == "predictive")
    rules = [rule for rule in described if rule.support >= recipe.rules.min_support]
    entries = np.flatnonzero(grammar.is_entry)
    return grammar.with_entries(
        grammar.vocabulary, grammar.trie.sequences[entries], grammar.entry_values[entries], rules
    )


def _survey(corpus: Corpus, seed: int) -> Int[np.ndarray, " surveyed"]:
    """The longest text of each group, or of a sample of groups."""
    sizes = np.bincount(corpus.pieces.owners, corpus.pieces.lengths, len(corpus.groups))
    order = np.argsort(-sizes, kind="stable")
    longest = order[np.unique(corpus.groups[order], return_index=True)[1]]
    return np.sort(np.random.RandomState(seed).permutation(longest)[:SURVEYED_TEXTS])
