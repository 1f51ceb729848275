"""Fitting an existing model to a user's labels, as firmly as cross-validation on those labels supports."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse import __version__
from jaxparse.evaluate.measures.baselines import three_class_svm
from jaxparse.evaluate.measures.classes import classes_of, confusion, macro_f1
from jaxparse.grammar.editing import with_classes
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.labels.targets import Targets, balanced
from jaxparse.learn.loop import Trainer, fit_briefly
from jaxparse.learn.material import Material
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.learn.settings import AdaptSettings
from jaxparse.learn.starts.given.existing import widened_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.step import Parameters
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples, majority
from jaxparse.trees.arrays import label_numbers, sigmoids
from jaxparse.trees.nodes import OPINION

_STEPS = 100
# The L2 penalties on the words' changes that cross-validation chooses among, beside changing nothing.
_L2_CHOICES = (8.0, 2.0, 0.5)
_SHARED_L2 = Shared(mix=10.0, probe=300.0, groups=4.0, uses=16.0, sentences=10.0)
_RATES = Parameters(np.full(3, 0.4), Shared(mix=0.08, probe=0.02, groups=0.1, uses=0.1, sentences=0.05))
_DEAD_ZONE = 0.1
# Cross-validation stops when it has judged this many texts.
_ENOUGH = 2_000
_LISTED = 10


class Trials(NamedTuple):
    """Macro-F1 on the texts that cross-validation held out.

    Attributes:
        l2: The penalty that was chosen, or None if changing nothing did best.
        baseline: That of a bigram SVM. None if a class is too small for one.
    """

    texts: int
    untouched: float
    adapted: float
    baseline: float | None
    l2: float | None


class Adaptation:
    """A start and a user's labels.

    Args:
        taught: More texts with a teacher's targets. They are trained on, and never judged.
    """

    def __init__(
        self,
        start: Model,
        material: Material,
        settings: AdaptSettings,
        seed: int,
        taught: Targets | None = None,
    ) -> None:
        self.examples, self.settings, self.seed = material.train, settings, seed
        self.start = with_classes(start.grammar, 3 if material.three_classes else 2)
        given = np.ones(len(self.examples)) if material.weights is None else material.weights
        weights = np.outer(
            balanced(self.examples.targets, given, settings.balance), [1, material.three_classes]
        )
        targets = Targets.join([Targets.of(self.examples, weights), *filter(None, [taught])])
        origin, schedule = (
            widened_origin(self.start, targets.texts),
            Schedule.of_steps(targets.texts, _STEPS, seed),
        )
        self._given = GivenStart(origin, targets, _penalties(1), _RATES, schedule)
        self.folds = stratified_folds(self.examples, settings.folds, seed)

    def cross_validate(self, most_folds: int | None = None) -> Trials:
        """Try each penalty, from the strongest down, for as long as the held-out loss falls."""
        given, size = self._given, len(self.examples)
        count = min(most_folds or self.settings.folds, -(-_ENOUGH * self.settings.folds // size))
        judged = np.flatnonzero(self.folds < count)
        best = untouched = given.verdicts(given.initial)[:, :size]
        chosen, last = None, np.inf
        for l2 in (self.settings.l2,) if self.settings.l2 else _L2_CHOICES:
            found = untouched.copy()
            for held in (np.flatnonzero(self.folds == fold) for fold in range(count)):
                weights = given.targets.weights.copy()
                weights[held] = 0
                trial = given.varied(weights, _penalties(l2))
                found[:, held] = trial.verdicts(fit_briefly(trial, trial.schedule.training))[:, held]
            if (loss := self._loss(found, judged)) >= last:
                break
            last, best, chosen = loss, found, l2
        scores = [self._score(self._labels(x), judged) for x in (untouched, best)]
        helped = self.settings.l2 or (last < self._loss(untouched, judged) and scores[1] > scores[0])
        return Trials(len(judged), scores[0], scores[1], self._baseline(count), chosen if helped else None)

    def model(self, trials: Trials, checkpoints: Checkpoints | None) -> Model:
        """The start, fitted to all the labels with the penalty that `trials` chose."""
        grammar, changed = self.start, []
        if trials.l2 is not None:
            given = self._given.varied(penalties=_penalties(trials.l2))
            record = {"run": fingerprint(given.targets.examples, asdict(self.settings), self.seed, trials.l2)}
            if checkpoints:
                check_same_run((checkpoints.meta() or record)["run"], record["run"], checkpoints.directory)
            fitted = given.grammar(Trainer(given, given.schedule.training).run(checkpoints, record))
            changed, entries = _most_changed(given, fitted), np.flatnonzero(fitted.is_entry)
            grammar = fitted.with_entries(
                fitted.vocabulary, fitted.trie.sequences[entries], fitted.entry_values[entries]
            )
        about = {
            "version": __version__,
            "texts": len(self.examples),
            "majority": majority(self.examples.targets),
        }
        return Model(
            grammar, about={**about, "held_out": None, "trials": trials._asdict(), "changed": changed}
        )

    def _labels(self, verdicts: Float[np.ndarray, "2 texts"]) -> Int[np.ndarray, " texts"]:
        if self.start.subjectivity is not None:
            return label_numbers(verdicts[0], verdicts[1], None)
        return 2 * np.where(verdicts[0] == 0, majority(self.examples.targets), verdicts[0] > 0)

    def _score(self, labels: Int[np.ndarray, " texts"], judged: Int[np.ndarray, " judged"]) -> float:
        return macro_f1(confusion(labels[judged], classes_of(self.examples.targets[judged])))

    def _loss(self, verdicts: Float[np.ndarray, "2 texts"], judged: Int[np.ndarray, " judged"]) -> float:
        """The squared error of the probabilities, which a few wrong labels sway less than cross-entropy."""
        (logits, subjectivity), targets = verdicts[:, judged], self._given.targets.take(judged)
        found = np.column_stack([logits, subjectivity - OPINION + np.logaddexp(logits / 2, -logits / 2)])
        return float(np.sum(targets.weights * (sigmoids(found) - targets.values) ** 2))

    def _baseline(self, count: int) -> float | None:
        examples, labels = self.examples, np.zeros(len(self.examples), int)
        if min(np.sum(examples.targets < 0.5), np.sum(examples.targets > 0.5)) < self.settings.folds:
            return None
        for fold in range(count):
            train, held = (np.flatnonzero((self.folds == fold) == side) for side in (False, True))
            labels[held] = three_class_svm(examples.take(train), examples.take(held).texts, self.seed)
        return self._score(labels, np.flatnonzero(self.folds < count))


def stratified_folds(examples: Examples, folds: int, seed: int) -> Int[np.ndarray, " texts"]:
    """Each text's fold. Every class is dealt out evenly, and repeats of a text stay together."""
    _, firsts, which = np.unique(np.array(examples.texts, object), return_index=True, return_inverse=True)
    order = np.lexsort(
        [np.random.RandomState(seed).permutation(len(firsts)), classes_of(examples.targets[firsts])]
    )
    return (order.argsort() % folds)[which]


def _penalties(l2: float) -> Penalties:
    return Penalties(np.full(3, l2), _SHARED_L2, _DEAD_ZONE)


def _most_changed(given: GivenStart, fitted: Grammar) -> list[dict[str, Any]]:
    """The words and phrases of the texts whose probability of being positive moved most."""
    start, uses = given.origin.grammar, given.constants.nodes.total
    before = np.where(given.origin.is_pair, start.logits[start.trie.sequences].sum(axis=1), start.logits)
    before, after = sigmoids(before), sigmoids(fitted.logits)
    # A pair is listed for what it adds to its words, or one changed word would fill the list with its pairs.
    of_words = sigmoids(fitted.logits[start.trie.sequences].sum(axis=1))
    moved = np.minimum(abs(after - before), np.where(given.origin.is_pair, abs(after - of_words), 1))
    moved *= fitted.is_entry * (uses > 1)
    return [
        {
            "phrase": fitted.spell(node),
            "uses": int(uses[node]),
            "before": float(before[node]),
            "after": float(after[node]),
        }
        for node in np.argsort(-moved, kind="stable")[:_LISTED].tolist()
        if moved[node] >= 0.05
    ]
