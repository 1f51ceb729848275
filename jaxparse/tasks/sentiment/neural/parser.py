"""A parser whose leaves come from the encoder. The chart composes them, so the tree computes the answer."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import jax
import numpy as np
from jaxtyping import Float

from jaxparse.chart.derivations import Trees
from jaxparse.encoder.bert import nnx
from jaxparse.encoder.reading import Reading
from jaxparse.encoder.wordpieces import WordPieces
from jaxparse.engines.jax.devices import shard, to_host
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.parser import Parser
from jaxparse.tasks.sentiment.neural.network import Network, Sentences, from_arrays
from jaxparse.text.pieces import Pieces

_BATCH_TOKENS = 384


class NeuralParser(Parser):
    @cached_property
    def _network(self) -> tuple[Network, WordPieces, float]:
        return from_arrays(self._grammar.network)

    def _start(self, texts: Sequence[str], pieces: Pieces) -> Callable[[], Float[np.ndarray, " pieces"]]:
        logits = np.zeros(len(pieces) + 1)
        for chosen, trees in self._trees(texts, pieces, self._grammar.decoding.beam):
            logits[chosen] = trees.logit[:, 0]
        return lambda: logits[:-1]

    def _trees(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[tuple[np.ndarray, Trees]]:
        network, wordpieces, scale = self._network
        reading, width = (
            Reading(texts, pieces, network.encoder.architecture, wordpieces, _BATCH_TOKENS),
            self._grammar.decoding.max_sites,
        )
        graph, state = nnx.split(network)
        for plan in reading.plans(np.argsort(-pieces.lengths, kind="stable").tolist()):
            sentences, chosen = reading.batch(plan)
            yield chosen, to_host(_parse(graph, state, shard(sentences), self.tensors, scale, beam, width))


@jax.jit(static_argnums=(0, 5, 6))
def _parse(
    graph: nnx.GraphDef[Network],
    state: Any,
    sentences: Sentences,
    grammar: GrammarTensors,
    scale: float,
    beam: int,
    width: int,
) -> Trees:
    network = nnx.merge(graph, state)
    return network.trees(network(sentences), sentences.tokens, grammar, scale, beam, width)
