"""An engine whose leaves come from the encoder. The chart composes them, so the tree computes the answer."""

from collections.abc import Iterator, Sequence
from typing import Any

import jax
import numpy as np

from jaxparse.chart.derivations import Trees
from jaxparse.engines.jax.devices import shard, to_host
from jaxparse.engines.jax.engine import ChartEngine
from jaxparse.engines.jax.tables import ParsedBatch
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.network import Network, Sentences, from_arrays
from jaxparse.neural.reading import Reading
from jaxparse.store.model import Model
from jaxparse.text.pieces import Pieces

_BATCH_TOKENS = 384


class NeuralEngine(ChartEngine):
    def __init__(self, model: Model) -> None:
        super().__init__(model.grammar)
        self._network = from_arrays(model.network)

    def parse_pieces(self, texts: Sequence[str], pieces: Pieces, beam: int) -> Iterator[ParsedBatch]:
        network, wordpieces, scale = self._network
        reading = Reading(texts, pieces, network.encoder.architecture, wordpieces, _BATCH_TOKENS)
        width = self.grammar.decoding.max_sites
        graph, state = nnx.split(network)
        for plan in reading.plans(np.argsort(-pieces.lengths, kind="stable").tolist()):
            sentences, chosen = reading.batch(plan)
            trees = _parse(graph, state, shard(sentences), self.tensors, scale, beam, width)
            yield ParsedBatch(chosen, to_host(trees), None)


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
