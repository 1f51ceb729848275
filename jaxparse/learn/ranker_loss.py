"""The loss of a given grammar's ranker: what the trees in a sentence's beam cost on average.

A tree costs little if its verdict is right and its drivers are the marked evidence. The costs are constants,
and only the probabilities of the trees are differentiated, so no polarity changes.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import LEAF, Units
from jaxparse.chart.distribution import parse
from jaxparse.chart.lattice import Leaves, make_leaves
from jaxparse.chart.matching import find_nodes
from jaxparse.chart.phrases import leaf_values
from jaxparse.chart.verdicts import subjectivity
from jaxparse.grammar.tensors import MIDDLE, GrammarTensors, Weights
from jaxparse.learn.objective import Numbers, Parameters, verdict_losses
from jaxparse.learn.position_loss import Drivers, PositionWeights, position_losses

# A rule of one slot over this many tokens or fewer is one driver, as in `trees.drivers`.
_SHORT_RULE = 4
_NO_TREE = -1e30


class RankerChanges(NamedTuple):
    """What is added to the ranker's weights, by family. Each word's boundary weights are its own row.

    Attributes:
        scopes: For the features of `jaxparse.grammar.scopes`.
        fillers: For a use with each of `FILLERS` in its slots, so a negation can stop before a fault.
    """

    scopes: Float[Numbers, "families features"]
    fillers: Float[Numbers, "families fillers"]


class RankerConstants(NamedTuple):
    """What a run does not change.

    Attributes:
        grammar: The start, without its open dictionary.
        families: That of each pattern, or -1 if its weights stay as they are.
        l2: The L2 penalty on a change, for one batch.
    """

    grammar: GrammarTensors
    families: Int[Numbers, " patterns"]
    position: PositionWeights
    l2: Float[Numbers, ""]


class SentenceBatch(NamedTuple):
    """Sentences with marked evidence. A row of padding has the weight 0.

    Attributes:
        nodes: Every word's number, since a step reads the whole table of boundary weights.
        corrections: Each token's part of what the open dictionary adds in the start's best tree. Its phrases
            nearly tie with their words, so as leaves they would fill the beam with trees of one scope.
        sides: The probability that each token is negative evidence, and positive evidence.
        targets, weights: As in `Targets`.
        is_marked: 0 for a sentence that has only a verdict.
    """

    nodes: Int[Numbers, " words"]
    tokens: Int[Numbers, "batch length"]
    corrections: Float[Numbers, "batch length 2"]
    sides: Float[Numbers, "batch length 2"]
    targets: Float[Numbers, "batch 2"]
    weights: Float[Numbers, "batch 2"]
    is_marked: Float[Numbers, " batch"]


def changed_weights(changes: Parameters[RankerChanges], constants: RankerConstants) -> Weights:
    start, families = constants.grammar.weights, constants.families
    assert start.boundaries is not None
    is_trained = (families >= 0)[:, None]
    # Two variants, one for each label, share their fillers.
    of_variants = is_trained * changes.shared.fillers[families].repeat(2, axis=1)
    return start._replace(
        scope_scores=start.scope_scores + is_trained * changes.shared.scopes[families],
        rule_scores=start.rule_scores + of_variants[:, : start.rule_scores.shape[1]],
        boundaries=start.boundaries + changes.own,
    )


@dataclass(frozen=True)
class RankerLoss:
    """`beam` and `width` are as for `chart.parse`."""

    beam: int
    width: int

    def __call__(
        self, rows: Parameters[RankerChanges], constants: RankerConstants, batch: SentenceBatch
    ) -> Float[Array, ""]:
        _, tokens, corrections, sides, targets, weights, is_marked = map(jnp.asarray, batch)
        start = constants.grammar
        leaves, subjectivities = jax.vmap(partial(_leaves, start))(tokens, corrections)
        grammar = start._replace(weights=changed_weights(rows, constants))
        trees = parse(grammar, tokens, self.beam, self.width, leaves)

        # Over the sentences, and in each over the trees of its beam.
        logits, units = jax.lax.stop_gradient((trees.logit, trees.units))
        of_sentences = tokens, subjectivities, sides, targets, weights, is_marked
        beam_axes = (0, 0, *[None] * len(of_sentences))
        beam_costs = jax.vmap(partial(_tree_cost, constants), beam_axes)
        costs = jax.vmap(beam_costs)(logits, units, *of_sentences)
        probabilities = jax.nn.softmax(jnp.maximum(trees.score, _NO_TREE))
        squares = sum((values**2).sum() for values in jax.tree.leaves(rows))
        return (probabilities * costs).sum() + constants.l2 * squares / 2


def _leaves(
    grammar: GrammarTensors, tokens: Int[Array, " length"], corrections: Float[Array, "length 2"]
) -> tuple[Leaves, Float[Array, "length depth"]]:
    """The table's leaves and their subjectivities, with the corrections added to the single words."""
    exists, scores, values = leaf_values(grammar, tokens, find_nodes(grammar.structure, tokens))
    values = values.at[:, 0].add(corrections)
    return make_leaves(exists.at[:, 0].set(True), scores, values[..., 0]), values[..., 1]


def _tree_cost(
    constants: RankerConstants,
    logit: Float[Array, ""],
    units: Units,
    tokens: Int[Array, " length"],
    subjectivities: Float[Array, "length depth"],
    sides: Float[Array, "length 2"],
    targets: Float[Array, " 2"],
    weights: Float[Array, " 2"],
    is_marked: Float[Array, ""],
) -> Float[Array, ""]:
    own = subjectivity(constants.grammar, tokens, units, subjectivities)
    of_verdict = weights @ verdict_losses(logit[None], own[None], targets[None])[0]
    drivers = _drivers(constants.grammar, units, sides)
    [of_position] = position_losses(drivers, targets[None], constants.position)
    return of_verdict + is_marked * weights[1] * of_position


def _drivers(grammar: GrammarTensors, units: Units, sides: Float[Array, "length 2"]) -> Drivers:
    """One tree's. A rule of one slot hides its leaves if it is short, or if its filler has no polarity."""
    sizes, is_leaf = units.end - units.start, units.site == LEAF
    has_one_slot = grammar.structure.trigger_lengths[MIDDLE, units.pattern] == 0
    is_faint = abs(units.last) <= grammar.structure.slot_threshold
    is_polar = abs(units.logit) > grammar.structure.slot_threshold
    is_whole = ~is_leaf & has_one_slot & is_polar & (is_faint | (sizes <= _SHORT_RULE))
    is_inside = (units.start[:, None] >= units.start[None]) & (units.end[:, None] <= units.end[None])
    is_hidden = (is_inside & is_whole[None] & (sizes[:, None] < sizes[None])).any(axis=1)

    before = jnp.pad(sides, ((1, 0), (0, 0))).cumsum(axis=0)
    shares = (before[units.end] - before[units.start]) / sizes.clip(1)[:, None]
    shown = jnp.where((is_leaf | is_whole) & ~is_hidden, sizes, 0).astype(jnp.float32)
    return Drivers(units.gain * units.logit, shares, shown, jnp.zeros_like(sizes))
