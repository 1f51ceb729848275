"""From texts to opinions, in tokens: tag the spans, link them, and choose each opinion's scope."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int

from jaxparse.apps.opinions.head import Head
from jaxparse.apps.opinions.network import Network, Questions, Rows
from jaxparse.apps.opinions.passages import Passages, Run
from jaxparse.apps.opinions.scopes import Question, ask, stack
from jaxparse.chart.semicrf import Segmentation, best_segmentations
from jaxparse.engines.jax.devices import shard, to_host
from jaxparse.evaluate.datasets.annotated import HOLDER, TARGET
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.tagging import FIRST, spans_of

BATCH_TOKENS = 768
# Links and questions are scored this many at a time.
_AT_ONCE = 64
# The change in a logit that counts as none.
_FILLER = 0.3


class Found(NamedTuple):
    """An opinion. A neutral one has no scope. For a target judged alone, the scope is the expression."""

    expression: Run | None
    target: Run | None
    holder: Run | None
    scope: Run | None = None
    logit: float = 0.0
    type: str | None = None
    category: str | None = None
    emotion: str | None = None


class Extraction:
    """The spans that a head finds in some passages. `opinions` goes on from them."""

    def __init__(self, head: Head, passages: Passages) -> None:
        self.head, self.passages, self._parts = head, passages, nnx.split(head.network)
        self.spans: dict[str, list[Run]] = {role: [] for role in head.roles}
        self._batches: list[tuple[Float[Array, "slots states"], dict[int, int]]] = []
        pieces = passages.pieces
        for plan in passages.reading.plans(np.argsort(-pieces.lengths, kind="stable").tolist()):
            rows, shifts = passages.rows(plan)
            states, tags = _tag(*self._parts, shard(rows), len(head.roles))
            self._batches.append((states, shifts))
            tokens = np.zeros(rows.slots.size, int)
            for piece, shift in shifts.items():
                own = pieces.starts[piece] + np.arange(pieces.lengths[piece])
                tokens[own + shift] = own
            for role, labels, sizes in zip(head.roles, *to_host(tags), strict=True):
                for first, end in spans_of(labels.ravel(), sizes.ravel()):
                    self.spans[role].append((int(tokens[first]), int(tokens[end - 1]) + 1))
        if TARGET in self.spans:
            self.spans[TARGET] = list(filter(passages.can_be_target, self.spans[TARGET]))
        for runs in self.spans.values():
            runs.sort()

    def opinions(self, nearest: bool = False) -> list[Found]:
        """In text order. With `nearest`, the baseline: each expression goes to the closest target."""
        expressions = sorted(
            {x for role, runs in self.spans.items() if role not in (TARGET, HOLDER) for x in runs}
        )
        targets, holders = (self._links(expressions, role, nearest) for role in (TARGET, HOLDER))
        opinions = []
        for expression in expressions:
            alone = Found(expression, None, next(iter(holders[expression]), None))
            opinions += [alone._replace(target=target) for target in targets[expression]] or [alone]
        if self.head.lone_targets and not (nearest and expressions):
            linked = {opinion.target for opinion in opinions}
            opinions += [Found(None, target, None) for target in self.spans[TARGET] if target not in linked]
        judged = [opinion for opinion in self.judge(opinions) if opinion.expression]
        return sorted(judged, key=lambda opinion: (opinion.expression, opinion.target or ()))

    def judge(self, opinions: Sequence[Found]) -> list[Found]:
        """The opinions with their scopes. A conflict becomes two, one of each polarity."""
        questions = ask(self.passages, [(opinion.target, opinion.expression) for opinion in opinions])
        judged, expressions = [], np.zeros(len(self.passages.pieces.tokens), bool)
        for opinion in opinions:
            expressions[slice(*opinion.expression or (0, 0))] = True
        before = np.append(0, expressions.cumsum())
        three_classes = self.passages.engine.grammar.subjectivity is not None
        for chosen, states, shifts in self._by_batch([question.scopes[0, 0] for question in questions]):
            asked = stack([questions[number] for number in chosen], self.passages, shifts, _AT_ONCE)
            for number, odds in zip(chosen, np.exp(_choose(*self._parts, states, asked)), strict=False):
                opinion, question = opinions[number], questions[number]
                held = np.diff(before[question.scopes])[:, 0]
                for choice in (scopes := _decide(question, odds, held)):
                    choice = _trimmed(question, choice) if three_classes else choice
                    scope = (int(question.scopes[choice, 0]), int(question.scopes[choice, 1]))
                    expression, logit = opinion.expression or scope, float(question.logits[choice])
                    judged.append(Found(expression, opinion.target, opinion.holder, scope, logit))
                if not scopes:
                    judged.append(opinion)
        return judged

    def link_odds(self, pairs: Sequence[tuple[Run, Run]], role: str) -> Float[np.ndarray, " pairs"]:
        """For an expression and another span of its sentence, the log-odds that the latter has `role`."""
        odds = np.zeros(len(pairs))
        for chosen, states, shifts in self._by_batch([x[0] for x, _ in pairs]):
            slots = np.zeros((_AT_ONCE, 5), np.int32)
            for row, (x, other) in enumerate(pairs[number] for number in chosen):
                ends = np.add((x[0], x[1] - 1, other[0], other[1] - 1), shifts[self.passages.piece_of[x[0]]])
                slots[row] = *ends, role == HOLDER
            odds[chosen] = np.asarray(_link(*self._parts, states, slots))[: len(chosen)]
        return odds

    def _links(self, expressions: Sequence[Run], role: str, nearest: bool) -> Mapping[Run, list[Run]]:
        """The spans of `role` that each expression is linked to, the surest first."""
        piece_of, others = self.passages.piece_of, defaultdict(list)
        for run in self.spans.get(role, ()):
            others[piece_of[run[0]]].append(run)
        pairs = [(x, other) for x in expressions for other in others[piece_of[x[0]]] if x != other]
        if nearest:
            odds = np.array([1 / (2 + max(0, x[0] - other[1], other[0] - x[1])) for x, other in pairs])
        else:
            odds = self.link_odds(pairs, role)
        links: defaultdict[Run, list[Run]] = defaultdict(list)
        for number in np.argsort(-odds, kind="stable"):
            expression, other = pairs[number]
            if odds[number] > 0 and not (nearest and links[expression]):
                links[expression].append(other)
        return links

    def _by_batch(self, tokens: Sequence[int]) -> Iterator[tuple[list[int], Array, dict[int, int]]]:
        """Which of `tokens` lie in each batch, with its states."""
        inside = defaultdict(list)
        for number, token in enumerate(tokens):
            inside[self.passages.piece_of[token]].append(number)
        for states, shifts in self._batches:
            numbers = [number for piece in shifts for number in inside[piece]]
            for start in range(0, len(numbers), _AT_ONCE):
                yield numbers[start : start + _AT_ONCE], states, shifts


def _decide(
    question: Question, odds: Float[np.ndarray, " choices"], held: Int[np.ndarray, " scopes"]
) -> list[int]:
    """The likeliest scope of the likeliest polarity; none if neutral is likelier, and two for a conflict.

    Args:
        held: How many tokens of expressions each scope holds. One that keeps clear of other opinions is
            preferred, so that the tree shows this opinion alone.
    """
    sides = [odds[: len(question.logits)] * (sign * question.logits > 0) for sign in (-1, 1)]
    verdict = int(np.argmax([sides[0].sum(), sides[1].sum(), *odds[-2:]]))
    chosen = sides[verdict : verdict + 1] if verdict < 3 else sides
    merit = np.tanh(abs(question.logits))
    return [int(np.lexsort((-side * merit, held, side == 0))[0]) for side in chosen if side.any()]


def _trimmed(question: Question, choice: int) -> int:
    """The shortest scope inside the chosen one that says the same. The words around it are only filler."""
    (starts, ends), logit = question.scopes.T, question.logits[choice]
    same = (abs(question.logits - logit) < _FILLER) & (question.logits * logit > 0)
    same &= (starts >= starts[choice]) & (ends <= ends[choice])
    return int(np.where(same, ends - starts, np.inf).argmin())


@jax.jit(static_argnums=(0, 3))
@jax.default_matmul_precision("highest")
def _tag(graph: nnx.GraphDef[Network], state: Any, rows: Rows, roles: int) -> tuple[Array, Segmentation]:
    network = nnx.merge(graph, state)
    states, filled = network(rows)
    scores, transitions = network.segments(states, jnp.stack([filled] * roles))
    return states, best_segmentations(scores.at[..., FIRST].add(network.settings.span_bonus), transitions)[1]


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _link(graph: nnx.GraphDef[Network], state: Any, states: Array, pairs: Int[Array, "pairs 5"]) -> Array:
    return nnx.merge(graph, state).links(states, pairs)


@jax.jit(static_argnums=0)
@jax.default_matmul_precision("highest")
def _choose(graph: nnx.GraphDef[Network], state: Any, states: Array, asked: Questions) -> Array:
    return nnx.merge(graph, state).scopes(states, asked)
