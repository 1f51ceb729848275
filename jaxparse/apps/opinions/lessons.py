"""Annotated texts as batches of arrays to train on."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array, Bool, Int

from jaxparse.apps.opinions.network import Questions, Rows
from jaxparse.apps.opinions.passages import Passages, Run
from jaxparse.apps.opinions.scopes import Question, ask, stack
from jaxparse.chart.semicrf import Segmentation
from jaxparse.evaluate.datasets.annotated import EXPRESSION, HOLDER, LABELS, TARGET, Annotated, Span
from jaxparse.neural.reading import ROW_LENGTH, Plan
from jaxparse.neural.tagging import segments

# A row has room for this many. A batch seldom has more, and any more are left out of that step.
_PAIRS, _QUESTIONS = 32, 12


class Lesson(NamedTuple):
    """Rows come first in every array, to be sharded. `linked` and `labels` are -1 at padding."""

    rows: Rows
    known: Bool[Array, "rows length roles"]
    tags: Segmentation
    pairs: Int[Array, "pairs 5"]
    linked: Int[Array, " pairs"]
    questions: Questions
    labels: Int[Array, " questions"]
    seeds: Int[Array, " rows"]


class Lessons:
    def __init__(
        self, texts: Sequence[Annotated], passages: Passages, roles: Sequence[str], depth: int
    ) -> None:
        self.passages = passages
        self.known = np.array([[role in text.spans for role in roles] for text in texts])[passages.text_of]
        self.tags = np.stack([self._tags(texts, role, depth) for role in roles], axis=2)
        self.pairs: defaultdict[int, list[tuple[int, ...]]] = defaultdict(list)
        self.questions: defaultdict[int, list[tuple[Question, int]]] = defaultdict(list)
        opinions, labels = [], []
        for number, text in enumerate(texts):
            self._add_links(number, text)
            for opinion in text.opinions:
                target, expression = (
                    self._whole(number, opinion.target),
                    self._whole(number, opinion.expression),
                )
                if target and expression and not self._together(target, expression):
                    target = None
                if target or expression:
                    opinions.append((target, expression))
                    labels.append(LABELS.index(opinion.label))
        for question, label in zip(ask(passages, opinions), labels, strict=True):
            self.questions[passages.piece_of[question.scopes[0, 0]]].append((question, label))

    def batch(self, plan: Plan, seed: int) -> Lesson:
        rows, shifts = self.passages.rows(plan)
        count, pieces = len(rows.slots), self.passages.pieces
        known = np.zeros((count * ROW_LENGTH, self.known.shape[1]), bool)
        tags = np.stack([known, ~known]).astype(np.int32)
        for piece, shift in shifts.items():
            tokens = pieces.starts[piece] + np.arange(pieces.lengths[piece])
            known[tokens + shift], tags[:, tokens + shift] = self.known[tokens], self.tags[:, tokens]
        pairs = np.full((count * _PAIRS, 6), -1, np.int32)
        listed = [np.add(pair, [shift] * 4 + [0, 0]) for x, shift in shifts.items() for pair in self.pairs[x]]
        pairs[: len(listed)] = np.reshape(listed[: len(pairs)], (-1, 6))
        asked = [question for piece in shifts for question in self.questions[piece]][: count * _QUESTIONS]
        labels = np.full(count * _QUESTIONS, -1, np.int32)
        labels[: len(asked)] = [label for _, label in asked]
        arrays: Any = (
            known.reshape(count, ROW_LENGTH, -1),
            Segmentation(*tags.reshape(2, count, ROW_LENGTH, -1)),
            pairs[:, :5].clip(0),
            pairs[:, 5],
            stack([question for question, _ in asked], self.passages, shifts, len(labels)),
            labels,
            np.full(count, seed, np.int32),
        )
        return Lesson(rows, *arrays)

    def _runs(self, number: int, spans: Sequence[Span]) -> list[Run]:
        return [run for span in spans if (run := self.passages.run_of(number, span))]

    def _whole(self, number: int, spans: Sequence[Span]) -> Run | None:
        return self.passages.run_of(number, (spans[0][0], spans[-1][1])) if spans else None

    def _together(self, one: Run, other: Run) -> bool:
        return bool(self.passages.piece_of[one[0]] == self.passages.piece_of[other[0]])

    def _tags(self, texts: Sequence[Annotated], role: str, depth: int) -> Int[np.ndarray, "2 tokens"]:
        runs = [
            run for number, text in enumerate(texts) for run in self._runs(number, text.spans.get(role, ()))
        ]
        return segments(runs, len(self.passages.piece_of), depth)

    def _add_links(self, number: int, text: Annotated) -> None:
        for kind, role in enumerate((TARGET, HOLDER)):
            linked = {
                (expression, other)
                for opinion in text.opinions
                for expression in self._runs(number, opinion.expression)
                for other in self._runs(number, getattr(opinion, role))
            }
            for expression in self._runs(number, text.spans.get(EXPRESSION, ())):
                for other in self._runs(number, text.spans.get(role, ())):
                    if self._together(expression, other):
                        ends = expression[0], expression[1] - 1, other[0], other[1] - 1
                        piece = self.passages.piece_of[other[0]]
                        self.pairs[piece].append((*ends, kind, (expression, other) in linked))
