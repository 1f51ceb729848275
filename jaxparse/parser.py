"""Text in, trees out."""

import heapq
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Protocol, overload

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.engines.jax.devices import replicate
from jaxparse.engines.jax.nodes import Builder
from jaxparse.engines.jax.runner import best_trees, start_logits
from jaxparse.engines.jax.tables import Forest, tabulate
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import GrammarTensors, compile_grammar
from jaxparse.store.format import write_grammar
from jaxparse.text.inputs import as_texts
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Encoder, Pieces
from jaxparse.trees.nodes import Node, label_of, sigmoid
from jaxparse.trees.parse import Parse

MODEL_FILE = "model.npz"
MAX_TOP_K = 256
_PART = 6_000


class Parser:
    """A sentiment grammar, ready to parse. Get one from `jaxparse.load` or `jaxparse.train`."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._encoder, self._locator = Encoder(grammar.vocabulary), Locator(grammar.vocabulary)

    def __reduce__(self) -> tuple[type, tuple[Grammar]]:
        return type(self), (self._grammar,)

    @cached_property
    def tensors(self) -> GrammarTensors:
        """The grammar as a pytree of arrays, for `jaxparse.chart.parse`."""
        return replicate(compile_grammar(self._grammar))

    def encode(
        self, texts: Iterable[str]
    ) -> tuple[Int[np.ndarray, "sentences length"], Int[np.ndarray, " sentences"]]:
        """The token batch for `jaxparse.chart.parse`, one sentence a row, and the number of each row's text.

        A text's logit is the sum of its sentences' logits.
        """
        pieces = self._encoder.encode(as_texts(texts))
        return pieces.padded(np.arange(len(pieces)), int(pieces.lengths.max(initial=1))), pieces.owners

    def predict_proba(self, texts: str | Iterable[str]) -> Float[np.ndarray, " texts"]:
        """The probability that each text is positive. No trees are built."""
        listed = as_texts(texts)
        logits = np.zeros(len(listed))
        waiting: list[tuple[int, Pieces, Callable[[], np.ndarray]]] = []
        # One part is tokenised while the devices parse the one before.
        for start in range(0, len(listed) + _PART, _PART):
            part = listed[start : start + _PART]
            pieces = self._encoder.encode(part)
            for first, earlier, finish in waiting:
                np.add.at(logits, first + earlier.owners, finish())
            waiting = [(start, pieces, self._start(part, pieces))] if part else []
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
        found = _Candidates(self, listed, *self._locator.locate(listed))
        if top_k > 1:
            wider = found.search(max(self._grammar.decoding.beam, 8, 1 << int(top_k - 1).bit_length()), top_k)
            for trees, others in zip(found.trees, wider, strict=True):
                trees += [other for other in others if _shape(other.tree) != _shape(trees[0].tree)]
        parses = []
        for number, text in enumerate(listed):
            scores = [[tree.score for tree in found.trees[piece]] for piece in found.pieces_of(number)]
            joined = [found.join(number, ranks) for ranks in [{}, *_runners_up(scores, top_k - 1)]]
            label = label_of(joined[0].tree.p_positive, self._grammar.decoding.neutral_band)
            parses.append(Parse(text, label, tuple(x.tree for x in joined), tuple(x.score for x in joined)))
        return parses[0] if isinstance(texts, str) else parses

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as one file, which `jaxparse.load` reads. A folder gets the file inside it."""
        path = Path(path).expanduser()
        path.parent.mkdir(parents=True, exist_ok=True)
        write_grammar(self._grammar, path / MODEL_FILE if path.is_dir() else path)

    def _start(self, texts: Sequence[str], pieces: Pieces) -> Callable[[], Float[np.ndarray, " pieces"]]:
        return start_logits(self.tensors, self._grammar.decoding, pieces)

    def _trees(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[tuple[np.ndarray, Trees]]:
        return best_trees(self.tensors, self._grammar.decoding, pieces, beam)

    @cached_property
    def _builder(self) -> Builder:
        return Builder(self._grammar)


class Writer(Protocol):
    """Writes trees as text, with their logits."""

    def blank(self, text: str) -> str: ...
    def build(
        self, forest: Forest, tokens: Int[np.ndarray, " tokens"], offsets: Int[np.ndarray, "tokens 2"]
    ) -> Iterator[tuple[float, str]]: ...


def verdicts_as(
    parser: Parser, writer: Callable[[Grammar], Writer]
) -> Callable[[list[str]], Iterator[tuple[str, float, str]]]:
    """Like `parser.parse`, giving each text's label, probability, and tree as `writer` writes it.

    A call sets the devices to work, and only reading its result waits for them.
    """
    grammar, builder = parser._grammar, writer(parser._grammar)

    def collect(
        texts: list[str], pieces: Pieces, offsets: np.ndarray, batches: Iterator[tuple[np.ndarray, Trees]]
    ) -> Iterator[tuple[str, float, str]]:
        counts = np.bincount(pieces.owners, minlength=len(texts))
        trees = builder.build(tabulate(grammar, pieces, batches, whole_texts=True), pieces.tokens, offsets)
        for text, count in zip(texts, counts.tolist(), strict=True):
            logit, tree = next(trees) if count else (0.0, builder.blank(text))
            yield label_of(p := sigmoid(logit), grammar.decoding.neutral_band), p, tree

    def parse(texts: list[str]) -> Iterator[tuple[str, float, str]]:
        pieces, offsets = locate(parser, texts)
        return collect(texts, pieces, offsets, parser._trees(texts, pieces, grammar.decoding.beam))

    return parse


def locate(parser: Parser, texts: Sequence[str]) -> tuple[Pieces, Int[np.ndarray, "tokens 2"]]:
    return parser._locator.locate(texts)


def run_logits(parser: Parser, pieces: Pieces, runs: Int[np.ndarray, "runs 2"]) -> Float[np.ndarray, " runs"]:
    """The logit of each run of tokens, from its first up to its end, when it is parsed alone."""
    return start_logits(parser.tensors, parser._grammar.decoding, pieces.cut(runs))()


def run_trees(parser: Parser, texts: Sequence[str], runs: Int[np.ndarray, "runs 2"]) -> list[Node]:
    """The trees behind `run_logits`, with offsets into the whole texts."""
    pieces, offsets = locate(parser, texts)
    found = _Candidates(parser, texts, pieces.cut(runs), offsets)
    return [trees[0].tree for trees in found.trees]


class _Found(NamedTuple):
    score: float
    tree: Node


class _Candidates:
    """The trees of each piece of some texts. At first it holds the deciding tree of each."""

    def __init__(
        self, parser: Parser, texts: Sequence[str], pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]
    ) -> None:
        self.parser, self.texts, self.pieces, self.offsets = parser, texts, pieces, offsets
        self._firsts = np.searchsorted(pieces.owners, np.arange(len(texts) + 1)).tolist()
        self.trees = self.search(parser._grammar.decoding.beam, keep=1)

    def pieces_of(self, text: int) -> range:
        return range(self._firsts[text], self._firsts[text + 1])

    def search(self, beam: int, keep: int) -> list[list[_Found]]:
        parser, pieces = self.parser, self.pieces
        forest = tabulate(parser._grammar, pieces, parser._trees(self.texts, pieces, beam), keep)
        trees = parser._builder.build(forest, pieces.tokens, self.offsets)
        found: list[list[_Found]] = [[] for _ in range(len(pieces))]
        for piece, score, tree in zip(forest.piece.tolist(), forest.score.tolist(), trees, strict=True):
            found[piece].append(_Found(score, tree))
        return found

    def join(self, text: int, ranks: dict[int, int]) -> _Found:
        """A text's tree, which glues one tree of each piece: the first, unless `ranks` names another."""
        parts = [self.trees[piece][ranks.get(index, 0)] for index, piece in enumerate(self.pieces_of(text))]
        if len(parts) < 2:
            return parts[0] if parts else _Found(0.0, Node(0, len(self.texts[text]), "unknown", 0.0))
        scores, trees = zip(*parts, strict=True)
        logit = sum(tree.logit for tree in trees)
        return _Found(sum(scores), Node(trees[0].start, trees[-1].end, "glue", logit, None, trees))


def _shape(tree: Node) -> list[tuple[int, int, str | None]]:
    """What makes a tree the tree it is: its spans and rules."""
    return [(node.start, node.end, node.rule) for node in tree.walk()]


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
