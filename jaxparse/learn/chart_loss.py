"""The objective through the chart: a batch is parsed, and the trees in its beams are differentiated."""

from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int

from jaxparse.chart.lattice import Lattice, lattice_over
from jaxparse.chart.search import search
from jaxparse.engines.jax.batching import PackedPieces
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.learn.objective import Numbers, Parameters, beam_losses
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.counts import NO_VOTE, OCCURRENCES
from jaxparse.learn.starts.counted.parameters import Shared, rule_weights, sentence_leaves
from jaxparse.learn.starts.counted.skeleton import Skeleton


class Constants(NamedTuple):
    """What a run does not change.

    Attributes:
        start: The rules as they begin. With `origin`, this is where the L2 penalty pulls towards.
        facts, prior: As in `Skeleton`.
        max_conceded, saturation: The settings of those names.
        l2: For a node's correction and for its score.
        shared_l2: For the shared parameters, already divided among the pieces of an epoch.
    """

    start: GrammarTensors
    origin: Shared
    facts: Float[Numbers, "nodes 4"]
    prior: Float[Numbers, ""]
    max_conceded: Float[Numbers, ""]
    saturation: Float[Numbers, ""]
    l2: Float[Numbers, " 2"]
    shared_l2: Float[Numbers, ""]

    @classmethod
    def of(cls, skeleton: Skeleton, origin: Shared, recipe: Recipe) -> "Constants":
        settings, corpus = recipe.training, skeleton.corpus
        pieces_in_epoch = np.count_nonzero(corpus.weights[corpus.pieces.owners])
        return cls(
            start=skeleton.tensors,
            origin=origin,
            facts=skeleton.fragments.trie.padded(skeleton.facts),
            prior=np.array(skeleton.prior, np.float32),
            max_conceded=np.array(recipe.rules.max_conceded, np.float32),
            saturation=np.array(settings.saturation, np.float32),
            l2=np.array([settings.polarity_l2, settings.ranker_l2], np.float32),
            shared_l2=np.array(settings.ranker_l2 / pieces_in_epoch, np.float32),
        )


class PieceBatch(NamedTuple):
    """A batch of pieces, one to a row.

    Attributes:
        nodes, shares: As `Fragments.nodes_at` and `Skeleton.shares`, for each token.
        targets, weights: Those of the piece's text. A row of padding has weight 0.
        texts: The number of the piece's text within the batch, from 0.
    """

    tokens: Int[Numbers, "batch length"]
    nodes: Int[Numbers, "batch length columns"]
    shares: Float[Numbers, "batch length columns"]
    targets: Float[Numbers, " batch"]
    weights: Float[Numbers, " batch"]
    texts: Int[Numbers, " batch"]

    @classmethod
    def of(cls, skeleton: Skeleton, batch: PackedPieces) -> "PieceBatch":
        corpus, chosen = skeleton.corpus, batch.pieces
        tokens = corpus.pieces.padded(chosen, batch.length)
        nodes = skeleton.fragments.nodes_at(corpus.pieces.starts[chosen, None] + np.arange(batch.length))
        shares = corpus.pieces.windows(skeleton.shares, chosen, batch.length)
        is_token, is_piece = tokens[..., None] >= 0, chosen >= 0
        owners = np.where(is_piece, corpus.pieces.owners[chosen], -1)
        begins_text = np.diff(owners, prepend=owners[0]) != 0
        return cls(
            tokens=tokens,
            nodes=np.where(is_token, nodes, 0),
            shares=np.where(is_token, shares, np.float32(NO_VOTE)),
            targets=corpus.targets[owners],
            weights=corpus.weights[owners] * is_piece,
            texts=np.cumsum(begins_text, dtype=np.int32),
        )


@dataclass(frozen=True)
class ChartLoss:
    """An `Objective`. The fields are the choices that change the compiled code."""

    additive: bool
    objective: str
    beam: int
    width: int

    def __call__(self, rows: Parameters[Shared], constants: Constants, batch: PieceBatch) -> Float[Array, ""]:
        facts = constants.facts[batch.nodes]
        weights = rule_weights(constants.start, rows.shared, constants.max_conceded)

        def lattice(own: Numbers, facts: Numbers, piece: PieceBatch) -> Lattice:
            leaves = sentence_leaves(own, facts, piece.shares, rows.shared, constants.prior, self.additive)
            tokens, fragments = (
                jnp.asarray(piece.tokens),
                jnp.asarray(piece.nodes[:, : leaves.scores.shape[1]]),
            )
            return lattice_over(leaves, constants.start.structure, weights, tokens, fragments, self.width)

        trees = search(jax.vmap(lattice)(rows.own, facts, batch), self.beam)
        losses = beam_losses(trees, batch.targets, batch.texts, self.objective, constants.saturation)

        # A node's penalty is spread over its occurrences, so a step touches only the nodes in its batch.
        occurrences = jnp.maximum(facts[..., OCCURRENCES, None], 1)
        own_squares = (rows.own**2 / occurrences).sum(axis=(0, 1, 2))
        shared_squares = optax.tree.norm(optax.tree.sub(rows.shared, constants.origin), squared=True)
        pieces = (batch.weights > 0).sum()
        l2_penalty = (constants.l2 * own_squares).sum() + constants.shared_l2 * pieces * shared_squares
        return (batch.weights * losses).sum() + l2_penalty / 2
