"""The engine that runs a grammar on JAX's devices."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from jaxtyping import Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.engines.derivations import Derivations, subjectivities, text_logits, text_subjectivities
from jaxparse.engines.engine import Scored
from jaxparse.engines.jax.devices import check_not_forked, replicate
from jaxparse.engines.jax.nodes import Builder
from jaxparse.engines.jax.runner import best_trees, start_logits
from jaxparse.engines.jax.tables import derivations_of, tabulate
from jaxparse.engines.joining import text_trees, with_runners_up
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.tensors import GrammarTensors, compile_grammar
from jaxparse.text.offsets import Locator
from jaxparse.text.pieces import Encoder, Pieces
from jaxparse.trees.json import to_json
from jaxparse.trees.nodes import Node, Verdict, decide

_PART = 6_000


class JaxEngine:
    """An `Engine` that can also parse pieces of tokens that are already numbered."""

    def __init__(self, grammar: Grammar) -> None:
        check_not_forked()
        self.grammar = grammar
        self.encoder, self.locator = Encoder(grammar.vocabulary), Locator(grammar.vocabulary)

    @cached_property
    def tensors(self) -> GrammarTensors:
        return replicate(compile_grammar(self.grammar))

    def logits(self, texts: Sequence[str]) -> Float[np.ndarray, " texts"]:
        logits = np.zeros(len(texts))
        waiting: list[tuple[int, Pieces, Callable[[], np.ndarray]]] = []
        # One part is tokenised while the devices parse the one before.
        for start in range(0, len(texts) + _PART, _PART):
            part = texts[start : start + _PART]
            pieces = self.encoder.encode(part)
            for first, earlier, finish in waiting:
                own = logits[first : first + _PART]
                own[:] = text_logits(self.grammar, finish(), earlier.owners, len(own))
            waiting = [(start, pieces, self._start_logits(part, pieces))] if part else []
        return logits

    def verdicts(
        self, texts: Sequence[str]
    ) -> tuple[Float[np.ndarray, " texts"], Float[np.ndarray, " texts"] | None]:
        if self.grammar.subjectivity is None:
            return self.logits(texts), None
        numbers = np.zeros((2, len(texts)))
        for start in range(0, len(texts), _PART):
            part, own = texts[start : start + _PART], numbers[:, start : start + _PART]
            table = self._derivations(part, pieces := self.encoder.encode(part))
            roots, size = table.parent < 0, own.shape[1]
            own[0] = text_logits(self.grammar, table.logit[roots], table.owners, size)
            second = subjectivities(self.grammar, table, pieces.tokens)
            own[1] = text_subjectivities(second[roots], table.owners, size)
        return numbers[0], numbers[1]

    def derivations(self, texts: Sequence[str]) -> Derivations:
        return self._derivations(texts, self.encoder.encode(texts))

    def _derivations(self, texts: Sequence[str], pieces: Pieces) -> Derivations:
        forest = tabulate(self.grammar, pieces, self._start_trees(texts, pieces, self.grammar.decoding.beam))
        return derivations_of(self.grammar, forest, pieces)

    def trees(self, texts: Sequence[str], top_k: int) -> list[list[Scored]]:
        pieces, offsets = self.locator.locate(texts)
        found = self._search(texts, pieces, offsets, self.grammar.decoding.beam, keep=1)
        if top_k > 1:
            beam = max(self.grammar.decoding.beam, 8, 1 << (top_k - 1).bit_length())
            wider = self._search(texts, pieces, offsets, beam, top_k)
            found = [with_runners_up(own[0], others) for own, others in zip(found, wider, strict=True)]
        bounds = pairwise(pieces.owners.searchsorted(np.arange(len(texts) + 1)).tolist())
        return [
            text_trees(self.grammar, text, found[a:b], top_k)
            for text, (a, b) in zip(texts, bounds, strict=True)
        ]

    def json_lines(self, texts: Sequence[str], openings: Sequence[str]) -> Iterator[bytes]:
        for start in range(0, len(texts), _PART):
            for at, [(score, tree)] in enumerate(self.trees(texts[start : start + _PART], 1), start):
                label = decide(tree.logit, tree.subjectivity, self.grammar.band)
                record = Verdict(texts[at], label, (tree,), (score,)).to_dict()
                del record["text"]
                yield f"{openings[at]}, {to_json(record)[1:]}\n".encode()

    def piece_logits(self, pieces: Pieces) -> Float[np.ndarray, " pieces"]:
        return self._start_logits((), pieces)()

    def piece_trees(self, pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"]) -> list[Node]:
        """The trees behind `piece_logits`."""
        found = self._search((), pieces, offsets, self.grammar.decoding.beam, keep=1)
        return [trees[0].tree for trees in found]

    def _search(
        self, texts: Sequence[str], pieces: Pieces, offsets: Int[np.ndarray, "tokens 2"], beam: int, keep: int
    ) -> list[list[Scored]]:
        """The best `keep` trees of each piece."""
        forest = tabulate(self.grammar, pieces, self._start_trees(texts, pieces, beam), keep)
        trees = self._nodes.build(forest, pieces, offsets)
        found: list[list[Scored]] = [[] for _ in range(len(pieces))]
        for piece, score, tree in zip(forest.piece.tolist(), forest.score.tolist(), trees, strict=True):
            found[piece].append(Scored(score, tree))
        return found

    def _start_logits(
        self, texts: Sequence[str], pieces: Pieces
    ) -> Callable[[], Float[np.ndarray, " pieces"]]:
        return start_logits(self.tensors, self.grammar.decoding, pieces)

    def _start_trees(
        self, texts: Sequence[str], pieces: Pieces, beam: int
    ) -> Iterator[tuple[np.ndarray, Trees]]:
        return best_trees(self.tensors, self.grammar.decoding, pieces, beam)

    @cached_property
    def _nodes(self) -> Builder:
        return Builder(self.grammar)
