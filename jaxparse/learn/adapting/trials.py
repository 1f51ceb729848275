"""Fitting an existing model to a user's labels, as firmly as cross-validation on those labels supports."""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxparse.errors import InputError
from jaxparse.evaluate.measures.baselines import three_class_svm
from jaxparse.evaluate.measures.classes import classes_of
from jaxparse.learn.adapting.adaptable import NEGATIVE, POSITIVE, Adaptable, LogOdds, classes_from
from jaxparse.learn.adapting.folds import copy_numbers, stratified_folds
from jaxparse.learn.adapting.grammar import GrammarAdaptable
from jaxparse.learn.adapting.plain import plain_sentences
from jaxparse.learn.adapting.scores import TOLERANCE, Classes, Judge
from jaxparse.learn.adapting.weighing import leaning, plain_targets, row_targets
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.material import Material
from jaxparse.learn.settings import AdaptSettings
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.text.examples import majority
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.verdict import sigmoid

# The search for a lean: how many more trials it may take, the shifts of the logit that it looks at, and
# about how much lean makes a fit shift its logits by 1.
_MOST_LEANS, _SHIFTS, _LEAN_A_SHIFT = 2, np.linspace(-1.5, 1.5, 31), 2.0
# With two classes, a fit may lose on one side if the mean of the two recalls rises by this much.
_WORTH_A_TRADE = 0.05


class Trials(NamedTuple):
    """What cross-validation found, as JSON can hold it. The scores are macro-F1 on the held-out texts.

    Attributes:
        texts: How many were judged. Copies count once, and mixed rows not at all.
        baseline: The score of a bigram SVM, or None if the labels are too few for one.
        l2: The penalty that was chosen, or None if the start is better left as it is.
        lean: That of the chosen fit, as for `leaning`.
        chance: The gain that chance would explain.
        recall: For each system, the recall of each class that the labels have.
        is_judged: False if a side has only one text, so that no fold could both learn it and judge it.
    """

    texts: int
    untouched: float
    adapted: float
    baseline: float | None
    l2: float | None
    lean: float
    chance: float
    recall: dict[str, dict[str, float]]
    is_judged: bool


class _Trial(NamedTuple):
    """One setting, with what it says of the judged rows when each is held out."""

    l2: float
    lean: float
    log_odds: LogOdds


class Adaptation:
    """A start and a user's labels. The texts are the rows, then plain sentences, then those of `taught`.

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
        self.start, self.material, self.settings, self.seed = start, material, settings, seed
        rows, more = material.train, [] if taught is None else taught.texts
        code = start.grammar.vocabulary.language.code
        self.adaptable: Adaptable
        if start.network:
            from jaxparse.neural.adapting import EncoderAdaptable

            self.plain = plain_sentences(code, EncoderAdaptable.most_plain)
            texts = [*rows.texts, *self.plain.texts, *more]
            self.adaptable = EncoderAdaptable(start, texts, material.three_classes, seed)
        else:
            self.plain = plain_sentences(code, GrammarAdaptable.most_plain)
            texts = [*rows.texts, *self.plain.texts, *more]
            self.adaptable = GrammarAdaptable(start, texts, material.three_classes, seed, rows.texts + more)

        self.classes, self.copies = classes_of(rows.targets), copy_numbers(rows.texts)
        self.folds = stratified_folds(self.copies, self.classes, settings.folds, seed)
        self.untouched = self.adaptable.untouched()
        of_plain = self.untouched[len(rows) : len(rows) + len(self.plain.texts)]
        self._rows = row_targets(material, self.copies, settings.balance)
        self._others = [plain_targets(self.plain, of_plain, material, settings.hold), *filter(None, [taught])]

    def cross_validate(self, most_folds: int | None = None) -> Trials:
        """Choose the penalty and the lean, and whether to move from the start at all."""
        folds, size = self.settings.folds, len(self.classes)
        count = min(most_folds or folds, -(-self.adaptable.most_judged * folds // size))
        judged = np.flatnonzero((self.folds < count) & ~self.material.is_mixed)
        if not len(judged):
            judged = np.flatnonzero(~self.material.is_mixed)
        judge = Judge(self.classes[judged], self.copies[judged])
        before = self.verdicts(self.untouched[judged])

        is_judged = all(len(set(self.copies[self.classes == side])) > 1 for side in (NEGATIVE, POSITIVE))
        if is_judged:
            trial, is_safe = self._best_penalty(judged), True
            if not self.material.is_neutral.any():
                trial, is_safe = self._even_handed(trial, judged, judge)
            after = self.verdicts(trial.log_odds)
            helps = is_safe and judge.macro_f1(after) > judge.macro_f1(before)
        else:
            trial, after = _Trial(self._penalties[-1], 0.0, self.untouched[judged]), before
            helps = bool(np.any(before != judge.true))

        found = {"untouched": before, "adapted": after, "baseline": self._baseline(judged)}
        recalls = {name: judge.recalls(own).tolist() for name, own in found.items() if own is not None}
        return Trials(
            texts=len(set(judge.copies)),
            untouched=judge.macro_f1(before),
            adapted=judge.macro_f1(after),
            baseline=None if found["baseline"] is None else judge.macro_f1(found["baseline"]),
            l2=trial.l2 if helps or self.settings.l2 else None,
            lean=trial.lean,
            chance=judge.chance(before, after),
            recall={
                system: {name: x for name, x in zip(LABELS.tolist(), own, strict=True) if not np.isnan(x)}
                for system, own in recalls.items()
            },
            is_judged=is_judged,
        )

    def fit(
        self,
        l2: float,
        lean: float,
        checkpoints: Checkpoints | None,
        record: dict[str, Any],
        without_fold: int | None = None,
    ) -> Model:
        """The start fitted to the labels. The other arguments are `Adaptable.fit`'s."""
        return self.adaptable.fit(self._targets(lean, without_fold), l2, checkpoints, record)

    def verdicts(self, log_odds: LogOdds) -> Classes:
        tie = POSITIVE if majority(self.material.train.targets) else NEGATIVE
        return classes_from(log_odds, self.material.three_classes, tie)

    @property
    def _penalties(self) -> tuple[float, ...]:
        return (self.settings.l2,) if self.settings.l2 else self.adaptable.l2_choices

    def _targets(self, lean: float, without_fold: int | None) -> Targets:
        rows = leaning(self._rows, lean)
        is_kept = self.folds != without_fold
        return Targets.join([rows._replace(weights=rows.weights * is_kept[:, None]), *self._others])

    def _try(self, l2: float, lean: float, judged: Int[np.ndarray, " judged"]) -> _Trial:
        log_odds = np.zeros((len(judged), 2), np.float32)
        for fold in np.unique(self.folds[judged]).tolist():
            is_held = self.folds[judged] == fold
            log_odds[is_held] = self.adaptable.trial(self._targets(lean, fold), l2, judged[is_held])
        return _Trial(l2, lean, log_odds)

    def _best_penalty(self, judged: Int[np.ndarray, " judged"]) -> _Trial:
        """Try each, from the strongest down, for as long as the held-out loss falls."""
        wanted = self._rows.take(judged)

        def loss(trial: _Trial) -> float:
            # A few wrong labels sway the squared error less than they do cross-entropy.
            return float(np.sum(wanted.weights * (sigmoid(trial.log_odds) - wanted.values) ** 2))

        strongest, *weaker = self._penalties
        best = self._try(strongest, 0.0, judged)
        for l2 in weaker:
            if loss(trial := self._try(l2, 0.0, judged)) >= loss(best):
                break
            best = trial
        return best

    def _even_handed(
        self, first: _Trial, judged: Int[np.ndarray, " judged"], judge: Judge
    ) -> tuple[_Trial, bool]:
        """The trial that keeps the recall of both sides best, and whether it may be used.

        With no neutral rows, most of what a fit can do is to move the border between the sides, which only
        takes from one to give to the other. So the sides are weighed again until the border stays.
        """
        before = self.verdicts(self.untouched[judged])

        def safety(trial: _Trial, shift: float = 0.0) -> float:
            return judge.safety(before, self.verdicts(trial.log_odds + np.array([[shift, 0]])))

        def mean_recall(classes: Classes) -> float:
            return float(np.nanmean(judge.recalls(classes)))

        trials = [first]
        while len(trials) <= _MOST_LEANS and safety(trials[-1]) < 0:
            safeties = np.array([safety(trials[-1], shift) for shift in _SHIFTS])
            shift = _peak(_SHIFTS, safeties)
            lean = trials[-1].lean + _LEAN_A_SHIFT * shift
            if any(abs(lean - trial.lean) < _LEAN_A_SHIFT * (_SHIFTS[1] - _SHIFTS[0]) for trial in trials):
                break
            trials.append(self._try(first.l2, lean, judged))
        best = max(trials, key=safety)
        is_safe = safety(best) >= 0

        otherwise = mean_recall(self.verdicts(best.log_odds) if is_safe else before)
        is_worth_it = mean_recall(self.verdicts(first.log_odds)) >= otherwise + _WORTH_A_TRADE
        if is_worth_it and not self.material.is_mixed.any():
            return first, True
        return best, is_safe

    def _baseline(self, judged: Int[np.ndarray, " judged"]) -> Classes | None:
        """A bigram SVM's verdicts, or None if some fold leaves it too little to learn from."""
        rows, found = self.material.train, np.zeros(len(judged), int)
        for fold in np.unique(self.folds[judged]).tolist():
            is_held = self.folds[judged] == fold
            known = rows.take(np.flatnonzero((self.folds != fold) & ~self.material.is_mixed))
            try:
                found[is_held] = three_class_svm(known, rows.take(judged[is_held]).texts, self.seed)
            except InputError:
                return None
        return found


def _peak(places: Float[np.ndarray, " places"], heights: Float[np.ndarray, " places"]) -> float:
    """The middle of the places that are nearly the highest. The highest alone is partly chance."""
    return float(places[heights >= heights.max() - TOLERANCE].mean())
