"""A given grammar with its labelled texts: their trees, and the grammar that fitted parameters stand for."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Bool, Float

from jaxparse.chart.precision import single_precision
from jaxparse.engines.choice import engine_for
from jaxparse.engines.jax.devices import replicate, to_host
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.rules import FILLERS, Pattern, Rule
from jaxparse.grammar.vectors import LONGEST, SCORE, WIDTH, PhraseVectors
from jaxparse.learn import tree_loss
from jaxparse.learn.labels.marks import token_marks
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.objective import Objective, Parameters
from jaxparse.learn.settings import TrainingSettings
from jaxparse.learn.starts.given.trees import TreeBatch, tree_batches
from jaxparse.learn.step import Effort, compiler_options
from jaxparse.learn.tree_loss import NUMBERS, Constants, Nodes, Penalties, Rules, Shared
from jaxparse.store.model import Model
from jaxparse.trees.verdict import SentenceWeights

_EPOCHS = 3


class Origin(NamedTuple):
    """A grammar to start from, and how its numbers may move.

    Attributes:
        is_pair: Nodes of two words that become entries if they gain a change of their own.
        inherits: Whether a phrase of the table changes with its words.
    """

    grammar: Grammar
    nodes: Nodes
    rules: Rules
    is_pair: Bool[np.ndarray, " nodes"]
    inherits: bool


class Schedule(NamedTuple):
    """How texts are put into steps.

    Attributes:
        epochs: In the last of them, leaves that count for nothing stay so.
        batch_tokens: The tokens of one step.
        part_texts: The texts that are parsed together.
        passes: How often an epoch goes over the texts. A few texts need many, and few checkpoints.
        reparse: Parse each part again whenever it is trained on. Otherwise the start's trees are kept.
    """

    epochs: int
    seed: int
    batch_tokens: int = 4096
    part_texts: int = 20_000
    reparse: bool = False
    passes: int = 1

    @property
    def training(self) -> TrainingSettings:
        """For the loop. A step of the loop is a whole part, so few lie between checkpoints."""
        return TrainingSettings(epochs=self.epochs, patience=0, accumulator=0.1, checkpoint_steps=50)

    @classmethod
    def of_steps(cls, texts: Sequence[str], steps: int, seed: int) -> "Schedule":
        """With as many passes as make about `steps` steps, and at least two an epoch."""
        batches = 1 + sum(map(len, texts)) // (4 * cls(1, seed).batch_tokens)
        return cls(_EPOCHS, seed, passes=max(round(steps / batches / _EPOCHS), 2))


class GivenStart:
    """A `Start` whose trees come from the fastest engine at hand. Its ranker stays as it is.

    Args:
        penalties, rates: With more than `NUMBERS` columns, word vectors are trained too.
        logit_share: What each text's logit is multiplied by in the loss.
    """

    def __init__(
        self,
        origin: Origin,
        targets: Targets,
        penalties: Penalties,
        rates: Parameters,
        schedule: Schedule,
        logit_share: float = 1.0,
    ) -> None:
        self.origin, self.targets, self.schedule, self.rates = origin, targets, schedule, _float32(rates)
        grammar, random = origin.grammar, np.random.RandomState(schedule.seed)
        self._trains_vectors = len(penalties.own) > NUMBERS
        self.effort = Effort.FULL if schedule.reparse else Effort.SOME
        self.initial = _initial(origin, len(penalties.own), random)
        self.constants = Constants(
            origin.nodes,
            origin.rules,
            _float32(penalties),
            grammar.sentences and np.array(grammar.sentences, np.float32),
            np.array(grammar.decoding.slot_threshold, np.float32),
            np.array(origin.inherits),
            np.array(logit_share, np.float32),
        )
        order = random.permutation(len(targets.texts))
        self._parts = np.array_split(order, -(-len(order) // schedule.part_texts))

        first = self.grammar(self.initial) if schedule.reparse else grammar
        total, self._trees = np.zeros(len(grammar.trie), np.float32), []
        self._has_trees: list[bool] = []
        for part in range(len(self._parts)):
            batches = self._parse(first, part)
            for batch in batches:
                total[batch.nodes] += batch.counts
            self._has_trees.append(bool(batches))
            self._trees.append([] if schedule.reparse else batches)
        self.constants = self.constants._replace(nodes=origin.nodes._replace(total=total))

    def varied(
        self,
        weights: Float[np.ndarray, "texts 2"] | None = None,
        penalties: Penalties | None = None,
        rates: Parameters | None = None,
    ) -> "GivenStart":
        """This start with other sample weights or settings. It shares the trees and the compiled code."""
        other = copy.copy(self)
        if weights is not None:
            other.targets = self.targets._replace(weights=weights.astype(np.float32))
        if penalties is not None:
            other.constants = self.constants._replace(penalties=_float32(penalties))
        other.rates = self.rates if rates is None else _float32(rates)
        return other

    def plans(self, epoch: int) -> list[tuple[int, int]]:
        order = np.random.RandomState([self.schedule.seed, epoch]).permutation(len(self._parts))
        return [(epoch, part) for part in order.tolist() if self._has_trees[part]]

    def examples_in(self, plan: tuple[int, int]) -> int:
        return len(self._parts[plan[1]]) * self.schedule.passes

    def batches(
        self, plan: tuple[int, int], parameters: Parameters
    ) -> Iterator[tuple[TreeBatch, Objective[Shared, Constants, TreeBatch]]]:
        epoch, part = plan
        trees = self._trees[part] or self._parse(self.grammar(to_host(parameters)), part)
        leak = np.float32(epoch + 1 < self.schedule.epochs or self.schedule.epochs == 1)
        random = np.random.RandomState([self.schedule.seed, *plan])
        for number in np.concatenate([random.permutation(len(trees)) for _ in range(self.schedule.passes)]):
            texts = trees[number].texts
            targets, weights = self.targets.values[texts], self.targets.weights[texts] * (texts >= 0)[:, None]
            yield trees[number]._replace(targets=targets, weights=weights, leak=leak), tree_loss.tree_loss

    def verdicts(self, parameters: Parameters) -> Float[np.ndarray, "2 texts"]:
        """The logit and the subjectivity of every text, on the start's own trees."""
        found = np.zeros((2, len(self.targets.texts) + 1), np.float32)
        constants = replicate(self.constants)
        for batch in (batch for part in self._trees for batch in part):
            found[:, batch.texts] = to_host(_compiled(_verdicts)(parameters, constants, batch))
        return found[:, :-1]

    def grammar(self, parameters: Parameters, start: Grammar | None = None) -> Grammar:
        """The grammar that `parameters` stand for.

        Args:
            start: Other starting numbers to apply them to, on the origin's trie and with its rules.
        """
        start, shared, nodes = start or self.origin.grammar, to_host(parameters.shared), self.origin.nodes
        nodes = nodes._replace(start=starting_values(start))
        kept, changes, vectors, moves = to_host(
            _compiled(_values)(parameters, self.constants._replace(nodes=nodes))
        )
        changes, trie = changes.round(2), start.trie
        values, is_phrase = kept + changes, (trie.lengths > 1) & start.is_entry
        values[is_phrase] += self.origin.inherits * changes[trie.sequences[is_phrase]].sum(axis=1)
        values[list(start.overridden)] = nodes.start[list(start.overridden)]

        phrases, scales = start.phrases, tree_loss.phrase_scales(shared.mix)
        if vectors is not None:
            rows = np.flatnonzero(nodes.roles.any(axis=1)).max(initial=0) + 1
            threshold = float(self.constants.penalties.phrase_threshold)
            phrases = PhraseVectors.of(vectors[:rows], shared.output, threshold)
        elif phrases:
            scaled = PhraseVectors.of(np.zeros((0, LONGEST, WIDTH)), phrases.real()[1] * scales, 0)
            phrases = phrases._replace(
                output=scaled.output, threshold=phrases.threshold * np.abs(scales).mean()
            )

        pairs, scores = np.flatnonzero(self.origin.is_pair & changes[:, :2].any(axis=1)), start.scores.copy()
        if len(pairs):
            words, own = trie.sequences[pairs, :2], changes[pairs, :2]
            own += _open_corrections(phrases, words, len(start.vocabulary))
            values[pairs, :2] = values[words, :2].sum(axis=1) + own
            scores[pairs] = scores[words].sum(axis=1) + SCORE * abs(own).sum(axis=1)
        is_entry = start.is_entry | ((trie.lengths == 1) & changes[:, :2].any(axis=1))
        is_entry[pairs] = True
        logits, subjectivity = (values[:, :2] * is_entry[:, None] + np.float32(0)).T
        moved = zip(start.rules, moves[use_numbers(start)].round(3).tolist(), strict=True)
        sentences = start.sentences and (start.sentences + shared.sentences).astype(float).round(3).tolist()
        return replace(
            start,
            is_entry=is_entry,
            logits=logits.copy(),
            scores=scores,
            subjectivity=None if start.subjectivity is None else subjectivity.copy(),
            denials=None if start.denials is None else values[: len(start.vocabulary), 2] + np.float32(0),
            rules=tuple(_moved(rule, move) for rule, move in moved),
            sentences=SentenceWeights(*sentences) if sentences else None,
            phrases=phrases and phrases._replace(threshold=float(phrases.threshold)),
        )

    def _parse(self, grammar: Grammar, part: int) -> list[TreeBatch]:
        targets = self.targets.take(self._parts[part])
        table = engine_for(Model(grammar)).derivations(targets.texts)
        if not len(table.tokens):
            return []
        marks = None if targets.marks is None else token_marks(targets.texts, targets.marks, table)
        size, is_pair = self.schedule.batch_tokens, self.origin.is_pair
        batches = tree_batches(grammar, table, is_pair, size, not self._trains_vectors, marks)
        return [x._replace(texts=np.where(x.texts < 0, -1, self._parts[part][x.texts])) for x in batches]


def starting_values(grammar: Grammar) -> Float[np.ndarray, "nodes 3"]:
    """Each node's logit, subjectivity and denial."""
    values = grammar.entry_values * np.array([[1, 1, 0]], np.float32)
    if grammar.denials is not None:
        values[: len(grammar.denials), 2] = grammar.denials
    return values


def use_numbers(grammar: Grammar) -> list[int]:
    """The use of each rule. Two rules that differ only in their own label have the same."""
    return [len(FILLERS) * pattern + variant // 2 for pattern, variant in grammar.rule_places]


def rule_table(
    grammar: Grammar, reaches: Float[np.ndarray, "rules 7"], groups: Mapping[Pattern, object]
) -> Rules:
    """The grammar's rules by their uses. Of two rules of one use, that with more support stands for both.

    Args:
        reaches: How far each of each rule's `numbers` may move.
        groups: Patterns with equal values here move together, for equal labels in their slots.
    """
    size, uses = len(FILLERS) * max(len(grammar.patterns), 1), use_numbers(grammar)
    (exists, one_slot), (values, reach) = np.zeros((2, size), bool), np.zeros((2, size, 7), np.float32)
    table = Rules(exists, one_slot, values, reach, np.zeros(size, np.int32))
    table.one_slot[: len(FILLERS) * len(grammar.patterns)] = np.repeat(
        [not pattern.middle for pattern in grammar.patterns], len(FILLERS)
    )
    numbers: dict[object, int] = {}
    for at in sorted(range(len(uses)), key=lambda at: grammar.rules[at].support):
        rule, use = grammar.rules[at], uses[at]
        table.exists[use], table.numbers[use], table.reach[use] = (
            True,
            _signs(rule) * rule.numbers,
            reaches[at],
        )
        table.group[use] = numbers.setdefault((groups[rule.pattern], rule.slots), len(numbers))
    return table


def _signs(rule: Rule) -> Float[np.ndarray, " 7"]:
    return np.repeat([1.0 if rule.label == "P" else -1.0, 1.0], [3, 4])


def _moved(rule: Rule, move: list[float]) -> Rule:
    if not any(move):
        return rule
    numbers = ((rule.numbers + _signs(rule) * move).round(6) + 0.0).tolist()
    return rule.with_numbers(numbers if rule.subjectivity else numbers[:3])


def _open_corrections(
    phrases: PhraseVectors | None, words: np.ndarray, known: int
) -> Float[np.ndarray, "pairs 2"]:
    found = np.zeros((len(words), 2), np.float32)
    if phrases:
        at = phrases.has_vector(known)[words].all(axis=1)
        found[at] = phrases.correction(words[at])
        found *= abs(found).sum(axis=1, keepdims=True) > phrases.threshold
    return found


def _initial(origin: Origin, columns: int, random: np.random.RandomState) -> Parameters:
    (nodes, features), uses = origin.nodes.features.shape, len(origin.rules.group)
    shared = Shared(
        mix=np.zeros((4, 2)),
        probe=np.zeros((features, NUMBERS)),
        groups=np.zeros((origin.rules.group.max() + 1, 7)),
        uses=np.zeros((uses, 7)),
        sentences=np.zeros(4),
        projection=random.normal(0, 0.5 / features**0.5, (features, columns - NUMBERS)),
        output=random.normal(0, 0.03, (WIDTH, 2)) * (columns > NUMBERS),
    )
    return _float32(Parameters(np.zeros((nodes, columns)), shared))


def _float32(tree: Any) -> Any:
    return jax.tree.map(lambda x: np.asarray(x, np.float32), tree)


@cache
def _compiled(function: Callable[..., Any]) -> Any:
    """These run a few times only."""
    return jax.jit(function, compiler_options=compiler_options(Effort.NONE))


@single_precision()
@jax.default_matmul_precision("highest")
def _values(parameters: Parameters, constants: Constants) -> tuple[Any, ...]:
    values = tree_loss.node_values(parameters, constants.nodes, constants.penalties.dead_zone, 0.0)
    return *values[:3], tree_loss.rule_changes(parameters.shared, constants.rules)


@single_precision()
@jax.default_matmul_precision("highest")
def _verdicts(parameters: Parameters, constants: Constants, batch: TreeBatch) -> Any:
    return tree_loss.tree_verdicts(parameters._replace(own=parameters.own[batch.nodes]), constants, batch)
