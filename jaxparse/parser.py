"""Text in, trees out."""

import heapq
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import overload

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import Trees, Units
from jaxparse.chart.devices import replicate
from jaxparse.chart.nodes import NodeBuilder, UnitRow, glue, unit_rows
from jaxparse.chart.runner import best_logits, best_trees
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.storage import write_grammar
from jaxparse.grammar.tensors import GrammarTensors, compile_grammar
from jaxparse.result import Parse
from jaxparse.text.inputs import as_texts
from jaxparse.text.pieces import Encoder, Pieces
from jaxparse.text.tokens import tokenize
from jaxparse.tree import Node, label_of, sigmoid

MODEL_FILE = "model.npz"
MAX_TOP_K = 256

# One tree of one piece: its score, its logit and its units.
_Found = tuple[float, float, list[UnitRow]]


class Parser:
    """A sentiment grammar, ready to parse. Get one from `jaxparse.load` or `jaxparse.train`."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._encoder = Encoder(grammar.vocabulary)

    def __reduce__(self) -> tuple[type, tuple[Grammar]]:
        return type(self), (self._grammar,)

    @cached_property
    def tensors(self) -> GrammarTensors:
        """The grammar as a pytree of arrays, for `jaxparse.chart.parse`."""
        return replicate(compile_grammar(self._grammar))

    def encode(self, texts: Iterable[str]) -> tuple[Int[np.ndarray, "sentences length"], Int[np.ndarray, " sentences"]]:
        """The token batch for `jaxparse.chart.parse`, one sentence a row, and the number of each row's text.

        A text's logit is the sum of its sentences' logits.
        """
        pieces = self._encoder.encode(as_texts(texts))
        return pieces.padded(np.arange(len(pieces)), int(pieces.lengths.max(initial=1))), pieces.owners

    def predict_proba(self, texts: str | Iterable[str]) -> Float[np.ndarray, " texts"]:
        """The probability that each text is positive. No trees are built."""
        listed = as_texts(texts)
        pieces = self._encoder.encode(listed)
        logits = np.bincount(pieces.owners, self._logits(listed, pieces), len(listed))
        small = np.exp(-np.abs(logits))
        return np.where(logits >= 0, 1.0, small) / (1 + small)

    @overload
    def parse(self, texts: str, top_k: int = 1) -> Parse: ...  # type: ignore[overload-overlap]
    @overload
    def parse(self, texts: Iterable[str], top_k: int = 1) -> list[Parse]: ...
    def parse(self, texts: str | Iterable[str], top_k: int = 1) -> Parse | list[Parse]:
        """A `Parse` for one text, or a list of them for many. A missing value counts as a blank text.

        With `top_k`, each also holds up to `top_k - 1` runners-up. The verdict stays the same.
        """
        if not (isinstance(top_k, int | np.integer) and 1 <= top_k <= MAX_TOP_K):
            raise InputError(f"top_k must be a whole number from 1 to {MAX_TOP_K}, not {top_k!r}")
        listed = as_texts(texts)
        pieces = self._encoder.encode(listed)
        beam = self._grammar.decoding.beam
        found = self._find(listed, pieces, beam, keep=1)
        if top_k > 1:
            wider = self._find(listed, pieces, max(beam, 8, 1 << int(top_k - 1).bit_length()), keep=top_k)
            for trees, others in zip(found, wider, strict=True):
                trees += [other for other in others if _shape(other) != _shape(trees[0])]
        firsts = np.searchsorted(pieces.owners, np.arange(len(listed) + 1)).tolist()
        parses = [
            self._join(text, pieces, range(first, last), found, top_k)
            for text, first, last in zip(listed, firsts, firsts[1:], strict=False)
        ]
        return parses[0] if isinstance(texts, str) else parses

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one file, which `jaxparse.load` reads. Given a folder, the file goes inside it."""
        path = Path(path).expanduser()
        path.parent.mkdir(parents=True, exist_ok=True)
        write_grammar(self._grammar, path / MODEL_FILE if path.is_dir() else path)

    def _logits(self, texts: Sequence[str], pieces: Pieces) -> Float[np.ndarray, " pieces"]:
        return best_logits(self.tensors, self._grammar.decoding, pieces)

    def _trees(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[tuple[np.ndarray, Trees]]:
        return best_trees(self.tensors, self._grammar.decoding, pieces, beam)

    @cached_property
    def _builder(self) -> NodeBuilder:
        return NodeBuilder(self._grammar)

    def _find(self, texts: Sequence[str], pieces: Pieces, beam: int, keep: int) -> list[list[_Found]]:
        found: list[list[_Found]] = [[] for _ in range(len(pieces))]
        for chosen, trees in self._trees(texts, pieces, beam):
            real = np.nonzero((chosen >= 0)[:, None] & (trees.score[:, :keep] > -np.inf))
            rows = unit_rows(Units(*(field[real] for field in trees.units)))
            results = zip(trees.score[real].tolist(), trees.logit[real].tolist(), rows, strict=True)
            for piece, result in zip(chosen[real[0]].tolist(), results, strict=True):
                found[piece].append(result)
        return found

    def _join(self, text: str, pieces: Pieces, own: range, found: list[list[_Found]], top_k: int) -> Parse:
        """A text's best trees, each of which glues one tree of each piece."""
        if not own:
            return Parse(text, "neutral", (Node(0, len(text), "unknown", 0.0),), (0.0,))
        tokens, origin = tokenize(text), pieces.starts[own[0]]
        entries = self._grammar.vocabulary.entries
        choices = []
        for piece in own:
            start, end = pieces.starts[piece], pieces.starts[piece] + pieces.lengths[piece]
            words = [entries[number] for number in pieces.tokens[start:end].tolist()]
            spans = tokens[start - origin : end - origin]
            choices.append(
                [(score, self._builder.build(rows, logit, spans, words)) for score, logit, rows in found[piece]]
            )
        scores, trees = [], []
        for ranks in [{}, *_runners_up([[score for score, _ in choice] for choice in choices], top_k - 1)]:
            parts = [choice[ranks.get(index, 0)] for index, choice in enumerate(choices)]
            scores.append(sum(score for score, _ in parts))
            trees.append(glue([node for _, node in parts], sum(node.logit for _, node in parts)))
        label = label_of(sigmoid(trees[0].logit), self._grammar.decoding.neutral_band)
        return Parse(text, label, tuple(trees), tuple(scores))


def _shape(tree: _Found) -> list[tuple[int, ...]]:
    """What makes a tree the tree it is: its spans and rules."""
    return [row[:6] if row[2] >= 0 else row[:2] for row in tree[2]]


def _runners_up(scores: list[list[float]], count: int) -> list[dict[int, int]]:
    """The best ways to swap some pieces' first trees for others, each as a map from piece to rank."""
    best: list[tuple[float, dict[int, int]]] = []
    for piece, own in enumerate(scores if count else []):
        swaps = [
            (gain + score - own[0], {**ranks, piece: rank})
            for gain, ranks in [(0.0, {}), *best]
            for rank, score in enumerate(own[1:], 1)
        ]
        best = heapq.nlargest(count, best + swaps, key=lambda swap: swap[0])
    return [ranks for _, ranks in best]
