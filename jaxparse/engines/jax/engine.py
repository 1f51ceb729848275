"""The engines that run the chart on JAX's devices.

A text goes from the `Host` (tokens) through `parse_pieces` (the chart's arrays) to the `Tabulator` (a table
of derivations), and back to the `Host`, which makes nodes, columns or JSON of it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, TypeVar

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.chart.precision import single_precision
from jaxparse.chart.verdicts import leaf_subjectivities
from jaxparse.engines.derivations import Derivations
from jaxparse.engines.engine import Scored
from jaxparse.engines.host import Host, host_for
from jaxparse.engines.jax.devices import check_not_forked, replicate, to_host
from jaxparse.engines.jax.runner import PieceNumbers, Runner
from jaxparse.engines.jax.tables import ParsedBatch, Tabulator
from jaxparse.engines.jax.widths import measure_widths
from jaxparse.engines.joining import by_text, text_trees, with_runners_up
from jaxparse.engines.nodes import NodeBuilder
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import GrammarTensors, compile_grammar
from jaxparse.text.pieces import Pieces
from jaxparse.trees.columns import joined_columns
from jaxparse.trees.nodes import Node
from jaxparse.trees.verdict import OPINION, opinion_strength, text_subjectivities, tree_weights

Result = TypeVar("Result")

# Texts that are tokenised at a time.
_PART = 6_000
# Well beyond the error of a sentence's subjectivity in 32 bits.
_CLOSE = 2e-5


class ChartEngine(ABC):
    """A `GrammarEngine` whose subclass runs the chart, over leaves from wherever it likes."""

    def __init__(self, grammar: Grammar) -> None:
        check_not_forked()
        self.grammar = grammar

    @abstractmethod
    def parse_pieces(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[ParsedBatch]:
        """The `beam` best trees of every piece, in batches of any shapes and in any order.

        Args:
            texts: Those that `pieces.owners` numbers. There are none if the caller gave only tokens.
        """

    @cached_property
    def tensors(self) -> GrammarTensors:
        return replicate(compile_grammar(self.grammar))

    @cached_property
    def host(self) -> Host:
        return host_for(self.grammar)

    @property
    def locator(self) -> Host:
        return self.host

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        return self._text_numbers(texts, with_subjectivity=False)[0]

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        three_classes = self.grammar.subjectivity is not None
        logits, subjectivities = self._text_numbers(texts, three_classes)
        return logits, subjectivities if three_classes else None

    def derivations(self, texts: Sequence[str]) -> Derivations:
        return self._start_table(texts)()

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        if top_k > 1:
            return self._with_runners_up(texts, top_k)
        tables = _in_parts(texts, self._start_table)
        return [[found] for part, table in tables for found in self.host.trees(texts[part], table)]

    def columns(self, texts: Sequence[str], names: Collection[str]) -> dict[str, Any]:
        tables = _in_parts(texts, self._start_table)
        return joined_columns([self.host.columns(texts[part], table, names) for part, table in tables])

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        for part, table in _in_parts(texts, self._start_table):
            yield from self.host.json_lines(texts[part], table, openings[part])

    def piece_logits(self, pieces: Pieces) -> Float[np.ndarray, " pieces"]:
        return self._start_numbers((), pieces, with_subjectivity=False)().logits

    def piece_trees(self, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]) -> list[Node]:
        batches = self.parse_pieces((), pieces, self.grammar.decoding.beam)
        return [best.tree for [best] in self._trees_by_piece(pieces, offsets, batches, keep=1)]

    def _start_table(self, texts: Sequence[str]) -> Callable[[], Derivations]:
        """Set the devices to work. The function returned waits for the deciding trees."""
        pieces, offsets = self.host.locate(texts)
        batches = self.parse_pieces(texts, pieces, self.grammar.decoding.beam)
        return lambda: self._tabulator.tabulate(pieces, offsets, batches)[0]

    def _start_numbers(
        self, texts: Sequence[str], pieces: Pieces, with_subjectivity: bool
    ) -> Callable[[], PieceNumbers]:
        """The same for the numbers at their roots. A subclass may have a way that needs no table."""
        batches = self.parse_pieces(texts, pieces, self.grammar.decoding.beam)

        def finish() -> PieceNumbers:
            table, _ = self._tabulator.tabulate(pieces, np.zeros((len(pieces.tokens), 2), np.int32), batches)
            is_root = table.parent < 0
            return PieceNumbers(table.logit[is_root], table.subjectivity[is_root])

        return finish

    def _text_numbers(self, texts: Sequence[str], with_subjectivity: bool) -> Float[np.ndarray, "2 texts"]:
        """Their logits and their subjectivities."""
        grammar, threshold = self.grammar, self.grammar.decoding.slot_threshold

        def start(part: Sequence[str]) -> Callable[[], tuple[np.ndarray, np.ndarray]]:
            pieces = self.host.encode(part)
            owners, count = pieces.owners, len(part)
            wait = self._start_numbers(part, pieces, with_subjectivity)

            def finish() -> tuple[np.ndarray, np.ndarray]:
                logits, subjectivities = wait()
                counted = logits * tree_weights(grammar.sentences, logits, owners, threshold, count)
                return np.bincount(owners, counted, count), text_subjectivities(subjectivities, owners, count)

            return finish

        return np.concatenate([numbers for _, numbers in _in_parts(texts, start)], axis=1, dtype=float)

    def _with_runners_up(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        pieces, offsets = self.host.locate(texts)
        beam = self.grammar.decoding.beam
        # Each beam is a program to compile, so there are few.
        wider_beam = max(beam, 8, 1 << (top_k - 1).bit_length())
        deciding = self._trees_by_piece(pieces, offsets, self.parse_pieces(texts, pieces, beam), keep=1)
        wider = self._trees_by_piece(pieces, offsets, self.parse_pieces(texts, pieces, wider_beam), top_k)
        found = [with_runners_up(best, others) for [best], others in zip(deciding, wider, strict=True)]
        return [
            text_trees(self.grammar, text, own, top_k)
            for text, own in zip(texts, by_text(found, pieces.owners, len(texts)), strict=True)
        ]

    def _trees_by_piece(
        self, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"], batches: Iterator[ParsedBatch], keep: int
    ) -> list[list[Scored]]:
        table, numbers = self._tabulator.tabulate(pieces, offsets, batches, keep)
        return by_text(self._builder.trees(table), numbers, len(pieces))

    @cached_property
    def _tabulator(self) -> Tabulator:
        return Tabulator(self.grammar)

    @cached_property
    def _builder(self) -> NodeBuilder:
        return NodeBuilder(self.grammar)


class JaxEngine(ChartEngine):
    """The chart over the grammar's own dictionary."""

    def parse_pieces(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[ParsedBatch]:
        return self._runner.start_trees(pieces, self._widths(pieces), beam)

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        logits, subjectivities = super().verdicts(texts)
        if subjectivities is None:
            return logits, None
        # A device adds subjectivities in 32 bits and a table in 64. Near the threshold, the table decides.
        close = np.flatnonzero(abs(opinion_strength(logits, subjectivities) - OPINION) < _CLOSE)
        if len(close):
            table = self.derivations([texts[at] for at in close.tolist()])
            of_roots = table.subjectivity[table.parent < 0]
            subjectivities[close] = text_subjectivities(of_roots, table.owners, len(close))
        return logits, subjectivities

    def decode(self, texts: Sequence[str], trees: Trees) -> list[list[Scored]]:
        """Each text's trees, from what `chart.parse` or `chart.sample` gave for its pieces, one a row.

        A text's tree of rank `k` joins its pieces' trees of that rank, or their last where they have fewer.
        Rows of padding may follow the pieces.
        """
        pieces, offsets = self.host.locate(texts)
        trees = to_host(trees)
        rows, ranks, length = trees.units.end.shape
        lengths = trees.units.end[:, 0].max(axis=1, initial=0)
        if not np.array_equal(np.trim_zeros(lengths, "b"), pieces.lengths):
            raise InputError(
                "these trees are not of these texts; parse the rows that `encode` gives for them"
            )
        chosen = np.where(np.arange(rows) < len(pieces), np.arange(rows), -1)
        subjectivity = None
        if self.grammar.subjectivity is not None and len(pieces):
            subjectivity = to_host(_leaf_subjectivities(self.tensors, pieces.padded(chosen, length)))
        found = self._trees_by_piece(pieces, offsets, iter([ParsedBatch(chosen, trees, subjectivity)]), ranks)

        def of_rank(text: str, own: list[list[Scored]], rank: int) -> Scored:
            return text_trees(self.grammar, text, [[each[: rank + 1][-1]] for each in own], 1)[0]

        return [
            [of_rank(text, own, rank) for rank in range(max(map(len, own), default=1))]
            for text, own in zip(texts, by_text(found, pieces.owners, len(texts)), strict=True)
        ]

    def _start_numbers(
        self, texts: Sequence[str], pieces: Pieces, with_subjectivity: bool
    ) -> Callable[[], PieceNumbers]:
        return self._runner.start_numbers(pieces, self._widths(pieces), with_subjectivity)

    def _widths(self, pieces: Pieces) -> Int[np.ndarray, " pieces"]:
        if not len(pieces):
            return pieces.lengths
        widths = self.host.widths(pieces)
        if widths is None:
            return measure_widths(self.tensors.structure, pieces, self.grammar.decoding.max_sites)
        return widths

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.tensors, self.grammar.decoding)


@jax.jit
@single_precision()
def _leaf_subjectivities(
    grammar: GrammarTensors, tokens: Int[Any, "batch length"]
) -> Float[Any, "batch length depth"]:
    return jax.vmap(partial(leaf_subjectivities, grammar))(tokens)


def _in_parts(
    texts: Sequence[str], start: Callable[[Sequence[str]], Callable[[], Result]]
) -> Iterator[tuple[slice, Result]]:
    """Each part of the texts and its result. One part is tokenised while the devices parse the one before."""
    part = slice(0, _PART)
    finish = start(texts[part])
    for first in range(_PART, len(texts), _PART):
        next_part = slice(first, first + _PART)
        next_finish = start(texts[next_part])
        yield part, finish()
        part, finish = next_part, next_finish
    yield part, finish()
