"""A grammar as an `Adaptable`: its numbers are fitted on the trees that it gave the texts at the start."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxparse.grammar.editing import with_classes
from jaxparse.learn.adapting.adaptable import LogOdds
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.loop import Trainer, fit_briefly
from jaxparse.learn.starts.given.existing import widened_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.step import Parameters
from jaxparse.learn.tree_loss import Penalties, Shared
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.trees.verdict import opinion_logit

_STEPS = 100
_SHARED_L2 = Shared(mix=6.0, probe=100.0, groups=4.0, uses=16.0, sentences=10.0)
_RATES = Parameters(np.full(3, 0.4), Shared(mix=0.08, probe=0.02, groups=0.1, uses=0.1, sentences=0.05))
_DEAD_ZONE = 0.1


class GrammarAdaptable:
    """The words of `own_texts`, and their repeated pairs of words, may become entries.

    Args:
        texts: All that will be given targets.
        own_texts: Those of them that are the user's.
    """

    l2_choices = (4.0, 0.7)
    most_judged = 2_000
    most_plain = 1_200

    def __init__(
        self, start: Model, texts: Sequence[str], three_classes: bool, seed: int, own_texts: Sequence[str]
    ) -> None:
        origin = widened_origin(with_classes(start.grammar, 3 if three_classes else 2), own_texts)
        blank = np.zeros((len(texts), 2), np.float32)
        schedule = Schedule.of_steps(texts, _STEPS, seed)
        self._given = GivenStart(origin, Targets(list(texts), blank, blank), _penalties(1), _RATES, schedule)

    def untouched(self) -> LogOdds:
        return self._log_odds(self._given.initial)

    def trial(self, targets: Targets, l2: float, wanted: Int[np.ndarray, " wanted"]) -> LogOdds:
        given = self._aimed_at(targets, l2)
        return self._log_odds(fit_briefly(given, given.schedule.training))[wanted]

    def fit(
        self, targets: Targets, l2: float, checkpoints: Checkpoints | None, record: dict[str, Any]
    ) -> Model:
        given = self._aimed_at(targets, l2)
        fitted = given.grammar(Trainer(given, given.schedule.training).run(checkpoints, record))
        # The candidate pairs that gained nothing leave the trie.
        entries = np.flatnonzero(fitted.is_entry)
        sequences, values = fitted.trie.sequences[entries], fitted.entry_values[entries]
        return Model(fitted.with_entries(fitted.vocabulary, sequences, values))

    def _aimed_at(self, targets: Targets, l2: float) -> GivenStart:
        given = self._given.varied(penalties=_penalties(l2))
        given.targets = targets
        return given

    def _log_odds(self, parameters: Parameters) -> LogOdds:
        logits, subjectivity = self._given.verdicts(parameters)
        return np.column_stack([logits, opinion_logit(logits, subjectivity)])


def _penalties(l2: float) -> Penalties:
    return Penalties(np.full(3, l2), _SHARED_L2, _DEAD_ZONE)
