"""Combination rules chosen because they predict better than glue.

Under glue every word counts once. A pattern is kept if the glue-only model's residuals say that the words in
its slots should count otherwise: a score test. Each one kept corrects the model before the next is tested.
"""

import heapq
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int
from scipy.special import expit

from jaxparse.grammar import scopes
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.learn.settings import RuleSettings
from jaxparse.learn.starts.counted.candidates import Candidate
from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.tokens import words

# A word with a clear polarity of its own seems to weaken whatever follows it, because strengths saturate.
# Above this many times the typical word's logit, a trigger has to cancel its scope to count.
_POLAR_TRIGGER = 1.5
_CANCELLED = 0.1
_REVERSIBLE = 0.7
# A contrast must count one of its slots for less than this.
_CONCEDED = 0.7
_MOST_GAIN = 2.0
# Added to the z-score of a trigger that the recipe names.
_NAMED = 1e6


class Choice(NamedTuple):
    """A pattern kept, with the logit that it first computes from its slots."""

    candidate: Candidate
    constant: float
    slopes: Float[np.ndarray, " slots"]


class _Residuals:
    """The texts' logits so far, and what a candidate would do to them."""

    def __init__(self, corpus: Corpus, logits: Float[np.ndarray, " texts"]) -> None:
        self.corpus, self.logits, self.scale = corpus, logits.copy(), 1.0
        self._every = np.arange(len(logits))
        self._text_errors = self._errors(self._every, self.logits)

    def significance(self, candidate: Candidate) -> float:
        """The z-score of the slot's logit, or for two slots of their difference.

        Its variance is summed by group, because the phrases of one sentence are not independent.
        """
        slots = self.scale * candidate.slots.T
        constant = np.ones(len(candidate.texts))
        if candidate.pattern.middle:
            others, tested = np.array([constant, slots[0] + slots[1]]), slots[1] - slots[0]
        else:
            others, tested = constant[None], slots[0]
        residuals, variances = (errors.take(candidate.texts) for errors in self._text_errors)

        # Only what the other terms cannot explain is tested.
        weighted = others * variances
        curvature = weighted @ others.T + 1e-6 * np.eye(len(others))
        tested = tested - np.linalg.solve(curvature, weighted @ tested) @ others

        groups = self.corpus.groups.take(candidate.texts)
        firsts = np.append(0, np.flatnonzero(groups[1:] != groups[:-1]) + 1)
        scores = np.add.reduceat(residuals * tested, firsts)
        return float(abs(scores.sum()) / np.sqrt(scores @ scores + 1e-9))

    def fit(self, candidate: Candidate) -> Float[np.ndarray, " terms"]:
        """What to add to glue: a constant, and a multiple of each slot. Damped Newton steps, with a ridge."""
        design = self._design(candidate)
        change = np.zeros(design.shape[1])
        for _ in range(8):
            residuals, variances = self._errors(
                candidate.texts, self.logits[candidate.texts] + design @ change
            )
            curvature = (design.T * variances) @ design + np.eye(len(change))
            change += np.clip(np.linalg.solve(curvature, design.T @ residuals - change), -0.5, 0.5)
        return change

    def apply(self, candidate: Candidate, change: Float[np.ndarray, " terms"]) -> None:
        np.add.at(self.logits, candidate.texts, self._design(candidate) @ change)
        # Words had been made timid to allow for what the new rule now explains.
        residuals, variances = self._errors(self._every, self.logits)
        factor = 1 + np.sum(residuals * self.logits) / (np.sum(variances * self.logits**2) + 1)
        self.logits, self.scale = factor * self.logits, factor * self.scale
        self._text_errors = self._errors(self._every, self.logits)

    def _design(self, candidate: Candidate) -> Float[np.ndarray, "occurrences terms"]:
        return np.column_stack([np.ones(len(candidate.slots)), self.scale * candidate.slots])

    def _errors(
        self, texts: Int[np.ndarray, " occurrences"], logits: Float[np.ndarray, " occurrences"]
    ) -> tuple[Float[np.ndarray, " occurrences"], Float[np.ndarray, " occurrences"]]:
        p_positive, weights = expit(logits), self.corpus.weights[texts]
        return weights * (self.corpus.targets[texts] - p_positive), weights * p_positive * (1 - p_positive)


def select_patterns(
    corpus: Corpus,
    candidates: Iterable[Candidate],
    logits: Float[np.ndarray, " texts"],
    typical_word: float,
    settings: RuleSettings,
) -> list[Choice]:
    """The patterns kept, the most significant first."""
    residuals = _Residuals(corpus, logits)
    named = named_patterns(settings)

    def priority(candidate: Candidate) -> float:
        return residuals.significance(candidate) + _NAMED * (candidate.pattern in named)

    queue = [(-priority(candidate), number, candidate) for number, candidate in enumerate(candidates)]
    queue = sorted(entry for entry in queue if -entry[0] >= settings.min_significance)
    middles = {candidate.pattern.middle: candidate for _, _, candidate in queue}
    chosen: list[Choice] = []
    while queue and len(chosen) < settings.max_patterns:
        _, number, candidate = heapq.heappop(queue)
        if any(_repeats(candidate.pattern, choice.candidate.pattern) for choice in chosen):
            continue
        significance = priority(candidate)
        if significance < settings.min_significance:
            continue
        if queue and significance < -queue[0][0]:
            heapq.heappush(queue, (-significance, number, candidate))
            continue
        change = residuals.fit(candidate)
        slopes = 1 + change[1:]
        effect = abs(slopes[1] - slopes[0]) / 2 if candidate.pattern.middle else abs(change[1])
        polar = abs(candidate.own) > _POLAR_TRIGGER * typical_word
        if not candidate.pattern.middle:
            # "But" seems to strengthen what follows it, until one sees what it does to what came before.
            rival = middles.get(candidate.pattern.prefix)
            before, after = (1.0, 1.0) if rival is None else 1 + residuals.fit(rival)[1:]
            fits = slopes[0] < 1 or before >= min(_CONCEDED, after / 2)
        elif candidate.pattern.prefix:
            fits = slopes.min() < _CONCEDED
        else:
            # Any word has text on both sides, and this form would rewrite the whole sentence around it.
            fits = slopes.min() < _CONCEDED and abs(candidate.own) < typical_word
            fits &= significance >= settings.min_significance + 1
        fits &= effect >= settings.min_effect and (not polar or slopes.min() < _CANCELLED)
        if fits or candidate.pattern in named:
            chosen.append(Choice(candidate, residuals.scale * candidate.own + change[0], slopes))
            residuals.apply(candidate, change)
    return chosen


def named_patterns(settings: RuleSettings) -> set[Pattern]:
    return {Pattern(tuple(words(trigger))) for trigger in settings.triggers.split(",")}


def token_gains(choices: Iterable[Choice], tokens: int) -> Float[np.ndarray, " tokens"]:
    """How many times each token counts, under the slopes of all the slots that it is in."""
    gains = np.ones(tokens)
    for choice in choices:
        for slope, (starts, ends) in zip(choice.slopes, choice.candidate.spans, strict=True):
            inside = np.cumsum(
                np.bincount(starts, minlength=tokens + 1) - np.bincount(ends, minlength=tokens + 1)
            )
            gains[inside[:-1] > 0] *= slope
    return gains.clip(-_MOST_GAIN, _MOST_GAIN)


def _repeats(pattern: Pattern, chosen: Pattern) -> bool:
    """Whether it has the same trigger but for stop words, or is a contrast around a longer form of it.

    A concession only repeats another concession.
    """

    def key(pattern: Pattern) -> tuple[bool, set[str]]:
        return bool(pattern.prefix and pattern.middle), {
            *pattern.prefix,
            *pattern.middle,
        } - DEFAULT_LANGUAGE.stop_words

    (concedes, own), (chosen_concedes, other) = key(pattern), key(chosen)
    return concedes == chosen_concedes and (own >= other if pattern.middle else own == other)


def rules_of(choice: Choice, same_sign: bool = False) -> list[Rule]:
    """The rules that together compute `constant + slopes . slots`: the sign of that says which applies.

    Args:
        same_sign: Give a contrast rules for two sides that agree, too.
    """
    pattern, constant, slopes = choice.candidate.pattern, choice.constant, choice.slopes
    rules = []
    sides = ("NP", "PN", "NN", "PP") if same_sign else ("NP", "PN")
    for slots, label in itertools.product(sides if pattern.middle else "NP", "NP"):
        signs = np.array([1, *(1 if slot == "P" else -1 for slot in slots)]) * (1 if label == "P" else -1)
        coefficients = tuple((signs * [constant, *slopes]).tolist())
        if pattern.middle:
            kind = "contrast"
        else:
            kind = "negation" if label != slots else "strengthen" if slopes[0] > 1 else "weaken"
        # An intensifier that reversed a faint filler would only be its constant at work.
        if kind != "negation" or slopes[0] < _REVERSIBLE:
            rules.append(Rule(label, pattern, slots, kind, coefficients))
    return rules


def scope_weights(reach: int) -> tuple[float, ...]:
    """Weights under which the ranker starts with the scope that was tested."""
    weights = np.zeros(scopes.FEATURES)
    if reach:
        lengths = np.array([*scopes.LENGTH_CLASSES, 12])
        weights[: len(lengths)] = np.where(
            lengths <= reach, 1 + np.log(lengths) / 4, -np.log(lengths / reach)
        )
        weights[[scopes.BEFORE_MARK, scopes.BEFORE_CONJUNCTION, scopes.AT_END]] = 0.5
        weights[[scopes.DANGLING, scopes.CROSSES_MARK, scopes.CROSSES_CONJUNCTION]] = -1.5
    else:
        weights[[scopes.AT_END, scopes.DANGLING]] = 3, -0.5
    return tuple(weights.tolist())
