"""A fitted grammar with marked sentences, as the start from which its ranker is trained through the chart."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from jaxtyping import Float, Int

from jaxparse.engines.choice import engine_for
from jaxparse.engines.derivations import LEAF, Derivations
from jaxparse.engines.jax.devices import fit_to_devices, to_host
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.grammar import scopes
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import FILLERS, Pattern
from jaxparse.grammar.tensors import compile_grammar, with_weights
from jaxparse.learn.labels.marks import token_marks
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.objective import Parameters
from jaxparse.learn.position_loss import PositionWeights
from jaxparse.learn.ranker_loss import (
    RankerChanges,
    RankerConstants,
    RankerLoss,
    SentenceBatch,
    changed_weights,
)
from jaxparse.learn.step import Effort
from jaxparse.store.model import Model
from jaxparse.text.pieces import Pieces

# One shape is compiled. Sentences with more tokens or more places for rules are left out.
_BATCH, _LENGTH, _LOSS = 64, 28, RankerLoss(beam=6, width=5)
_RATE, _BOUNDARY_RATE = 0.3, 0.15


class RankerStart:
    """A `Start` that moves only the weights which choose among trees.

    Args:
        families: Patterns with equal numbers here change together. One that is absent does not change.
        targets: Those of one sentence with a place for a rule are trained on.
        l2: The L2 penalty on each change, over all the sentences.
    """

    effort = Effort.SOME

    def __init__(
        self,
        grammar: Grammar,
        families: Mapping[Pattern, int],
        targets: Targets,
        position: PositionWeights,
        l2: float,
        seed: int,
    ) -> None:
        assert targets.marks is not None
        self._start, self._targets, self._seed = grammar, targets, seed
        tensors = compile_grammar(replace(grammar, phrases=None))
        table = engine_for(Model(grammar)).derivations(targets.texts)
        roots, owners = table.parent < 0, table.owners
        lengths = (table.end - table.start)[roots]
        self._pieces = Pieces(table.tokens, table.start[roots], lengths, owners)
        marks = token_marks(targets.texts, targets.marks, table)
        self._sides, self._corrections = marks.sides, _open_corrections(grammar, table)
        widths = measure_widths(tensors.structure, self._pieces, grammar.decoding.max_sites)
        self._is_marked = (marks.weights > 0).astype(np.float32)
        is_whole_text = np.bincount(owners)[owners] == 1
        fits = (lengths <= _LENGTH) & (widths > 0) & (widths <= _LOSS.width)
        self._chosen = np.flatnonzero(is_whole_text & fits)

        of_patterns = np.zeros(len(tensors.weights.scope_scores), np.int32)
        of_patterns[: len(grammar.patterns)] = [families.get(pattern, -1) for pattern in grammar.patterns]
        share_of_batch = min(_BATCH / max(len(self._chosen), 1), 1)
        self.constants = RankerConstants(tensors, of_patterns, position, _scalar(l2 * share_of_batch))
        count, words = max(families.values()) + 1, len(tensors.structure.token_classes)
        changes = RankerChanges(*(np.zeros((count, x), np.float32) for x in (scopes.FEATURES, len(FILLERS))))
        self.initial = Parameters(np.zeros((words, 2), np.float32), changes)
        self.rates = Parameters(_scalar(_BOUNDARY_RATE), RankerChanges(_scalar(_RATE), _scalar(_RATE)))

    def plans(self, epoch: int) -> list[Int[np.ndarray, " batch"]]:
        """The pieces of each step, padded with -1."""
        order, size = (
            np.random.RandomState([self._seed, epoch]).permutation(self._chosen),
            fit_to_devices(_BATCH),
        )
        return list(np.pad(order, (0, -len(order) % size), constant_values=-1).reshape(-1, size))

    def examples_in(self, plan: Int[np.ndarray, " batch"]) -> int:
        return int((plan >= 0).sum())

    def batches(
        self, plan: Int[np.ndarray, " batch"], parameters: Parameters[RankerChanges]
    ) -> Iterator[tuple[SentenceBatch, RankerLoss]]:
        pieces, texts = self._pieces, self._pieces.owners[plan]
        batch = SentenceBatch(
            np.arange(len(self.initial.own), dtype=np.int32),
            pieces.padded(plan, _LENGTH),
            pieces.windows(self._corrections, plan, _LENGTH),
            pieces.windows(self._sides, plan, _LENGTH),
            self._targets.values[texts],
            self._targets.weights[texts] * (plan >= 0)[:, None],
            self._is_marked[texts],
        )
        yield batch, _LOSS

    def grammar(self, parameters: Parameters[RankerChanges]) -> Grammar:
        changes = to_host(parameters)
        rounded = Parameters(changes.own.round(1), RankerChanges(*(x.round(2) for x in changes.shared)))
        ranked = with_weights(replace(self._start, phrases=None), changed_weights(rounded, self.constants))
        rules = zip(self._start.rules, ranked.rules, strict=True)
        return replace(
            self._start,
            rules=tuple(replace(rule, score=round(new.score, 2)) for rule, new in rules),
            scopes={pattern: tuple(round(x, 2) for x in own) for pattern, own in ranked.scopes.items()},
            boundaries=ranked.boundaries,
        )


def _scalar(value: float) -> Float[np.ndarray, ""]:
    return np.array(value, np.float32)


def _open_corrections(grammar: Grammar, table: Derivations) -> Float[np.ndarray, "tokens 2"]:
    """What the open dictionary adds in the trees, divided evenly among each phrase's tokens."""
    corrections = np.zeros((len(table.tokens), 2), np.float32)
    is_open = (table.kind == LEAF) & (table.fragment == 0)
    if grammar.phrases:
        for length in (2, 3):
            places = table.start[is_open & (table.end - table.start == length), None] + np.arange(length)
            corrections[places] = grammar.phrases.correction(table.tokens[places])[:, None] / length
    return corrections
