"""The loss of a counted grammar: a batch is parsed in the chart, and its beams are differentiated."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.chart.lattice import Lattice, lattice_over
from jaxparse.chart.search import search
from jaxparse.engines.jax.batching import Batch
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.learn.objective import beam_losses
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.counts import NO_VOTE
from jaxparse.learn.starts.counted.evidence import OCCURRENCES
from jaxparse.learn.starts.counted.parameters import Shared, rule_weights, sentence_leaves
from jaxparse.learn.starts.counted.skeleton import Skeleton
from jaxparse.learn.step import Parameters


class Constants(NamedTuple):
    """What a run does not change.

    Attributes:
        start: The rules as they begin. With `origin`, this is where the L2 penalty pulls towards.
        l2: For a node's correction and for its score.
        shared_l2: For the shared parameters, already divided among the pieces of an epoch.
    """

    start: GrammarTensors
    origin: Shared
    facts: Float[Array, "nodes 4"]
    prior: Float[Array, ""]
    max_conceded: Float[Array, ""]
    saturation: Float[Array, ""]
    l2: Float[Array, " 2"]
    shared_l2: Float[Array, ""]

    @classmethod
    def of(cls, skeleton: Skeleton, origin: Shared, recipe: Recipe) -> "Constants":
        settings, corpus = recipe.training, skeleton.corpus
        pieces = np.count_nonzero(corpus.weights[corpus.pieces.owners])
        l2 = [settings.polarity_l2, settings.ranker_l2]
        numbers = (skeleton.prior, recipe.rules.max_conceded, settings.saturation, l2, l2[1] / pieces)
        arrays: Any = (
            skeleton.fragments.trie.padded(skeleton.facts),
            *(np.asarray(x, np.float32) for x in numbers),
        )
        return cls(skeleton.tensors, origin, *arrays)


class PieceBatch(NamedTuple):
    """A batch of pieces. `texts` numbers their texts from 0, and padding has weight 0."""

    tokens: Int[Array, "batch length"]
    nodes: Int[Array, "batch length columns"]
    shares: Float[Array, "batch length columns"]
    targets: Float[Array, " batch"]
    weights: Float[Array, " batch"]
    texts: Int[Array, " batch"]

    @classmethod
    def of(cls, skeleton: Skeleton, batch: Batch) -> "PieceBatch":
        corpus, chosen = skeleton.corpus, batch.pieces
        tokens = corpus.pieces.padded(chosen, batch.length)
        inside, owners = tokens[..., None] >= 0, np.where(chosen < 0, -1, corpus.pieces.owners[chosen])
        nodes, shares = (
            corpus.pieces.windows(x, chosen, batch.length)
            for x in (skeleton.fragments.nodes, skeleton.shares)
        )
        arrays: Any = (
            tokens,
            np.where(inside, nodes, 0),
            np.where(inside, shares, np.float32(NO_VOTE)),
            corpus.targets[owners],
            corpus.weights[owners] * (chosen >= 0),
            np.cumsum(np.diff(owners, prepend=owners[0]) != 0, dtype=np.int32),
        )
        return cls(*arrays)


@dataclass(frozen=True)
class ChartLoss:
    """A batch's part of the whole objective. The fields are the choices that change the compiled code."""

    additive: bool
    objective: str
    beam: int
    width: int

    def __call__(self, rows: Parameters, fixed: Constants, batch: PieceBatch) -> Float[Array, ""]:
        facts, weights = fixed.facts[batch.nodes], rule_weights(fixed.start, rows.shared, fixed.max_conceded)

        def lattice(own: Array, facts: Array, tokens: Array, nodes: Array, shares: Array) -> Lattice:
            leaves = sentence_leaves(own, facts, shares, rows.shared, fixed.prior, self.additive)
            ngrams = nodes[:, : leaves.scores.shape[1]]
            return lattice_over(leaves, fixed.start.structure, weights, tokens, ngrams, self.width)

        trees = search(jax.vmap(lattice)(rows.own, facts, batch.tokens, batch.nodes, batch.shares), self.beam)
        losses = beam_losses(trees, batch.targets, batch.texts, self.objective, fixed.saturation)
        # A node's penalty is spread over its occurrences, so a step touches only the nodes in its batch.
        own = (rows.own**2 / jnp.maximum(facts[..., OCCURRENCES, None], 1)).sum(axis=(0, 1, 2))
        shared = optax.tree.norm(optax.tree.sub(rows.shared, fixed.origin), squared=True)
        penalty = (fixed.l2 * own).sum() + fixed.shared_l2 * (batch.weights > 0).sum() * shared
        return (batch.weights * losses).sum() + penalty / 2
