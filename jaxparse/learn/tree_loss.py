"""The verdicts and the loss of fixed trees, as functions of a given grammar's parameters.

A node of the trie has three numbers: its logit, its subjectivity and, for a word, its denial. They are

    value = start's value, rescaled by `mix`  +  change
    change = prior + features @ probe + own row, kept within limits, and 0 if it is inside the dead zone

Rounding a change to 0 has no gradient, so it is differentiated as if it had not been rounded (the
straight-through estimator). A penalty for each use keeps a word in the dead zone unless it pays its way.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxparse.chart.phrases import ahead, corrections
from jaxparse.chart.polarity import fillers_of
from jaxparse.grammar.rules import FILLERS, RuleNumbers
from jaxparse.grammar.vectors import BARRED, LONGEST, WIDTH
from jaxparse.learn.objective import Numbers, Parameters, verdict_losses
from jaxparse.learn.position_loss import Drivers, PositionWeights, Weight, phrase_costs, position_losses
from jaxparse.learn.starts.given.trees import Places, TreeBatch
from jaxparse.trees.verdict import (
    SubjectivityWeights,
    levelled,
    rule_subjectivity,
    text_logits,
    text_subjectivities,
)

# The columns of a node's own row. Any after these are its word vectors.
NUMBERS = 3
# Rules that are nested deeper than this are very rare, and their innermost ones are left out of the loss.
_DEPTH = 6
# The penalty for a use is log(1 + size / _KNEE): steep near 0, and nearly flat for a strong word.
_KNEE = 0.5
# A rule's logit is shared among its slot's leaves, which multiplies theirs by at most this.
_LARGEST_GAIN = 2.0


class Shared(NamedTuple):
    """The parameters that no node owns, or for each of them a learning rate or a penalty.

    Attributes:
        mix: Added to a start's logit and subjectivity, for each unit of its positive logit, its negative
            logit and its subjectivity, and for having any number at all.
        probe: From a word's features to the change of its three numbers.
        groups, uses: A rule's seven numbers move by `Rules.reach * tanh(its group's + its own)`.
        sentences: Added to the sentence weights.
        projection: From a word's features to its vectors.
        output: As `PhraseVectors.output`.
    """

    mix: Weight = 0.0
    probe: Weight = 0.0
    groups: Weight = 0.0
    uses: Weight = 0.0
    sentences: Weight = 0.0
    projection: Weight = 0.0
    output: Weight = 0.0


class Nodes(NamedTuple):
    """What is known of each node before training.

    Attributes:
        start: The starting grammar's numbers.
        prior: The change that is expected.
        low, high: The limits of the change.
        features: What the teacher or the starting grammar knows of a word.
        cost: The penalty for each use of a change.
        roles: Whether the word may be the first, the middle and the last of a phrase with trained vectors.
        total: How often all the batches together use the node.
    """

    start: Float[Numbers, "nodes 3"]
    prior: Float[Numbers, "nodes 3"]
    low: Float[Numbers, "nodes 3"]
    high: Float[Numbers, "nodes 3"]
    features: Float[Numbers, "nodes features"]
    cost: Float[Numbers, " nodes"]
    roles: Bool[Numbers, "nodes 3"]
    total: Float[Numbers, " nodes"]


class Rules(NamedTuple):
    """A *use* is a pattern with labels in its slots. Its number is `9 * pattern + place in FILLERS`.

    Attributes:
        numbers: As `Rule.numbers`, but the first three give the logit of positive whatever the rule's label.
        reach: How far each may move.
        group: Uses of one group share a part of their movement.
    """

    exists: Bool[Numbers, " uses"]
    one_slot: Bool[Numbers, " uses"]
    numbers: Float[Numbers, "uses 7"]
    reach: Float[Numbers, "uses 7"]
    group: Int[Numbers, " uses"]


class Penalties(NamedTuple):
    """How parameters are held back.

    Attributes:
        own, shared: L2 penalties over the whole training set, for each column and for each shared array.
        dead_zone: The size that a change must exceed, where subjectivity counts for half.
        phrase_threshold, phrase_cost: The same, and the cost of a use, for a correction from word vectors.
        position: The weights of the loss on position, for texts whose evidence is marked.
    """

    own: Float[Numbers, " columns"]
    shared: Shared
    dead_zone: Weight = 0.0
    phrase_threshold: Weight = 0.0
    phrase_cost: Weight = 0.0
    position: PositionWeights = PositionWeights()


class Constants(NamedTuple):
    """What a run does not change.

    Attributes:
        sentences: The start's sentence weights, or None if it adds its sentences up.
        inherits: Whether a phrase of the table changes with its words.
        logit_share: What a text's logit is multiplied by in its loss.
    """

    nodes: Nodes
    rules: Rules
    penalties: Penalties
    sentences: Float[Numbers, " 4"] | None
    slot_threshold: Float[Numbers, ""]
    inherits: Bool[Numbers, ""]
    logit_share: Float[Numbers, ""]


class Values(NamedTuple):
    """Nodes' numbers are `kept + changes`. `vectors` is None unless they are trained."""

    kept: Float[Array, "rows 3"]
    changes: Float[Array, "rows 3"]
    vectors: Float[Array, "rows 3 width"] | None
    penalties: Float[Array, " rows"]


class Leaves(NamedTuple):
    """The leaves of a batch, token by token.

    Attributes:
        values: Each token's part of its leaf's logit and subjectivity.
        is_first: Whether a leaf begins with the token.
        denials: Those of the batch's rows.
        penalty: For all the leaves that count.
    """

    values: Float[Array, "tokens 2"]
    is_first: Bool[Array, " tokens"]
    denials: Float[Array, " rows"]
    penalty: Float[Array, ""]


class Applied(NamedTuple):
    """The logit and the subjectivity of each application's slots, and of its result."""

    first: Float[Array, "2 applications"]
    last: Float[Array, "2 applications"]
    result: Float[Array, "2 applications"]


def node_values(parameters: Parameters[Shared], nodes: Nodes, dead_zone: Weight, leak: Weight) -> Values:
    own, shared = jnp.asarray(parameters.own), parameters.shared
    logit, subjectivity, _ = nodes.start.T
    has_any = ((logit != 0) | (subjectivity != 0)).astype(logit.dtype)
    parts = jnp.stack([jax.nn.relu(logit), jax.nn.relu(-logit), subjectivity, has_any], axis=1)
    kept = jnp.pad(parts @ shared.mix, ((0, 0), (0, 1))) + nodes.start

    wanted = nodes.prior + nodes.features @ shared.probe + own[:, :NUMBERS]
    limited = jax.lax.stop_gradient(wanted.clip(nodes.low, nodes.high))
    may_move = nodes.low < nodes.high
    changes = jnp.where(may_move, limited + wanted - jax.lax.stop_gradient(wanted), limited)
    size = _size(changes)
    is_alive = jnp.stack([size, size, abs(limited[:, 2])], axis=1) > dead_zone
    beyond = jnp.where(may_move, wanted - limited, 0.0)
    penalties = nodes.cost * jnp.log1p(size / _KNEE) * jnp.where(is_alive[:, 0], 1.0, leak)
    penalties += (beyond**2).sum(axis=1)

    vectors = None
    if own.shape[1] > NUMBERS:
        trained = (nodes.features @ shared.projection + own[:, NUMBERS:]).reshape(-1, LONGEST, WIDTH)
        has_a_role = jnp.any(nodes.roles, axis=1)
        vectors = jnp.where(nodes.roles[..., None], trained, BARRED * has_a_role[:, None, None])
    return Values(kept, _gated(changes, is_alive, leak), vectors, penalties)


def rule_changes(shared: Shared, rules: Rules) -> Float[Array, "uses 7"]:
    of_groups = jnp.asarray(shared.groups)[rules.group]
    return jnp.tanh(of_groups + shared.uses) * rules.reach


def phrase_scales(mix: Float[Numbers, "4 2"]) -> Float[Numbers, " 2"]:
    """What `mix` multiplies the corrections of a fixed open dictionary by."""
    return 1 + mix.__array_namespace__().stack([(mix[0, 0] - mix[1, 0]) / 2, mix[2, 1]])


def tree_verdicts(
    rows: Parameters[Shared], constants: Constants, batch: TreeBatch
) -> tuple[Float[Array, " pieces"], Float[Array, " pieces"]]:
    """Each text's logit and subjectivity.

    A rule's variant, and which short phrases are leaves, follow the current numbers. The rest of each tree
    stays as it was parsed.
    """
    roots, _ = _compose(rows.shared, constants, batch, _leaves(rows, constants, batch))
    return _verdicts(rows.shared, constants, batch, roots)


def tree_loss(rows: Parameters[Shared], constants: Constants, batch: TreeBatch) -> Float[Array, ""]:
    """The batch's part of the whole objective."""
    assert batch.targets is not None and batch.weights is not None
    leaves = _leaves(rows, constants, batch)
    roots, applied = _compose(rows.shared, constants, batch, leaves)
    logits, subjectivity = _verdicts(rows.shared, constants, batch, roots)
    loss = (batch.weights * verdict_losses(constants.logit_share * logits, subjectivity, batch.targets)).sum()
    if batch.places is not None:
        drivers = _drivers(constants, batch, batch.places, leaves, applied)
        losses = position_losses(drivers, batch.targets, constants.penalties.position)
        loss += (batch.places.weights * losses).sum()
    return loss + leaves.penalty + _l2_penalty(rows, constants, batch)


def _l2_penalty(rows: Parameters[Shared], constants: Constants, batch: TreeBatch) -> Float[Array, ""]:
    """A row's penalty is spread over its uses, so a step touches only the rows in its batch."""
    weights, all_uses = constants.penalties, constants.nodes.total
    share_of_uses = batch.counts / jnp.maximum(all_uses[batch.nodes], batch.counts).clip(1)
    of_rows = share_of_uses @ rows.own**2 @ weights.own
    of_arrays = zip(weights.shared, rows.shared, strict=True)
    of_shared = jnp.stack([jnp.sum(weight * jnp.square(values)) for weight, values in of_arrays]).sum()
    share_of_tokens = batch.counts.sum() / all_uses.sum()
    return (of_shared * share_of_tokens + of_rows) / 2


def _leaves(rows: Parameters[Shared], constants: Constants, batch: TreeBatch) -> Leaves:
    tokens, limits, shared = batch.tokens, constants.penalties, rows.shared
    leak = 0.0 if batch.leak is None else batch.leak
    nodes = jax.tree.map(lambda x: x[batch.nodes], constants.nodes)
    kept, changes, vectors, penalties = node_values(rows, nodes, limits.dead_zone, leak)
    whole = kept + changes
    words = jnp.where(tokens.is_free[:, None], whole[tokens.word], constants.inherits * changes[tokens.word])
    of_table = (words + whole[tokens.phrase])[:, :2]

    is_free, sums = jnp.asarray(tokens.is_free), jnp.asarray(tokens.sum)
    joins = is_free & ahead(is_free, 1) & (sums == ahead(sums, 1))
    if vectors is None:
        phrases = jnp.multiply(tokens.fixed, phrase_scales(jnp.asarray(shared.mix))[None, None])
        phrases = phrases.at[:, 0].add(changes[tokens.pair, :2])
        threshold, cost = jnp.float32(0), jnp.float32(0)
    else:
        has_vector = nodes.roles[tokens.word].any(axis=1)
        joins &= has_vector & ahead(has_vector, 1)
        phrases = corrections(vectors[tokens.word], jnp.asarray(shared.output))
        threshold, cost = limits.phrase_threshold, limits.phrase_cost
    possible, sizes = jnp.stack([joins, joins & ahead(joins, 1)], axis=1), abs(phrases).sum(axis=-1)
    chosen, unused = _best_phrases(jnp.where(possible & (sizes > threshold), sizes, 0.0))
    shares = jnp.where(chosen, 1.0, leak * (possible & unused))
    costs = cost * shares
    if (places := batch.places) is not None:
        own = slice(len(tokens.sum))
        of_marks = phrase_costs(places.sides[own].sum(axis=1), limits.position)
        # Only leaves pay this. Charged to every run of words, it would switch the hidden layer off.
        costs += chosen * places.weights[places.texts[own], None] * of_marks
    penalty = batch.counts @ penalties + (costs * jnp.log1p(sizes / _KNEE)).sum()

    # A phrase's correction is divided among its tokens, so that each token's mark has a say in it.
    counted = _gated(phrases, chosen[..., None], shares[..., None])
    halves, thirds = counted[:, 0] / 2, counted[:, 1] / 3
    of_vectors = halves + thirds + ahead(halves + thirds, -1) + ahead(thirds, -2)
    continues = ahead(chosen.any(axis=1), -1) | ahead(chosen[:, 1], -2)
    is_first = jnp.where(tokens.is_free, ~continues, tokens.phrase > 0)
    return Leaves(of_table + of_vectors, is_first, whole[:, 2], penalty)


def _compose(
    shared: Shared, constants: Constants, batch: TreeBatch, leaves: Leaves
) -> tuple[Float[Array, "pieces 2"], Applied]:
    """The logit and the subjectivity of each piece, and of its rules. Each pass goes one rule deeper."""
    applications, rules, pieces = batch.applications, constants.rules, len(batch.owners)
    table = rules.numbers + rule_changes(shared, rules)
    of_leaves = jax.ops.segment_sum(leaves.values, batch.tokens.sum, pieces + 2 * len(applications.sum) + 1)
    first_use, denials = len(FILLERS) * applications.pattern, leaves.denials[applications.denied]

    def apply_rules(sums: Float[Array, "sums 2"], _: None) -> tuple[Float[Array, "sums 2"], Applied]:
        first, last = sums[pieces:-1].reshape(-1, 2, 2).transpose(1, 2, 0)
        (first_logit, first_subjectivity), (last_logit, last_subjectivity) = first, last
        one_slot = rules.one_slot[first_use]
        use = first_use + fillers_of(first_logit, last_logit, one_slot, jnp.asarray(constants.slot_threshold))
        rule = RuleNumbers(*table[use].T)
        logit = rule.constant + rule.first * abs(first_logit) + rule.last * abs(last_logit) + denials
        weights = SubjectivityWeights(
            rule.subjectivity_constant, rule.own_logit, rule.first_subjectivity, rule.last_subjectivity
        )
        subjectivity = rule_subjectivity(weights, logit, first_subjectivity, last_subjectivity)
        # Where no rule takes these fillers, the parser would glue them.
        result = jnp.where(rules.exists[use][None], jnp.stack([logit, subjectivity]), first + last)
        return of_leaves.at[applications.sum].add(result.T), Applied(first, last, result)

    sums, passes = jax.lax.scan(apply_rules, of_leaves, length=_DEPTH)
    return sums[:pieces], Applied._make(each[-1] for each in passes)


def _verdicts(
    shared: Shared, constants: Constants, batch: TreeBatch, roots: Float[Array, "pieces 2"]
) -> tuple[Float[Array, " pieces"], Float[Array, " pieces"]]:
    logits, subjectivity = roots.T
    weights = None if constants.sentences is None else constants.sentences + shared.sentences
    logits = logits if weights is None else levelled(logits)
    return (
        text_logits(weights, logits, batch.owners, constants.slot_threshold),
        text_subjectivities(subjectivity, batch.owners),
    )


def _drivers(
    constants: Constants, batch: TreeBatch, places: Places, leaves: Leaves, applied: Applied
) -> Drivers:
    """The leaves, and the rules of one faint slot. As in `trees.drivers`, such a rule hides its leaves."""
    tokens, applications, pieces = batch.tokens, batch.applications, len(batch.owners)
    slots = jax.lax.stop_gradient(jnp.stack([applied.first[0], applied.last[0]], axis=1))
    logits = jax.lax.stop_gradient(applied.result[0])[:, None]
    one_slot = constants.rules.one_slot[len(FILLERS) * applications.pattern][:, None]
    is_polar = abs(slots) > constants.slot_threshold
    is_whole = one_slot & ~is_polar[:, 1:] & (abs(logits) > constants.slot_threshold)

    # A rule's logit is shared among the slots that decide it. The losing side of a contrast keeps its own.
    decides = is_polar & (one_slot | (slots * logits > 0))
    deciding = jnp.where(decides, slots, 0.0).sum(axis=1, keepdims=True)
    shares = (logits / jnp.where(deciding == 0, 1.0, deciding)).clip(-_LARGEST_GAIN, _LARGEST_GAIN)
    factors = jnp.where(is_whole, 0.0, jnp.where(decides, shares, 1.0))

    def descend(gains: Float[Array, " sums"], _: None) -> tuple[Float[Array, " sums"], None]:
        return gains.at[pieces:-1].set((gains[applications.sum, None] * factors).ravel()), None

    gains, _ = jax.lax.scan(descend, jnp.ones(pieces + factors.size + 1), length=_DEPTH)

    count = len(tokens.sum)
    leaf = jnp.cumsum(leaves.is_first) - 1

    def of_leaves(values: Numbers) -> Array:
        return jax.ops.segment_sum(values, leaf, count, indices_are_sorted=True)

    is_seen = places.sizes[:count] * (gains[tokens.sum] != 0)
    sizes = of_leaves(is_seen)
    sides = of_leaves(places.sides[:count] * is_seen[:, None]) / sizes.clip(1)[:, None]
    texts = of_leaves(jnp.where(leaves.is_first, places.texts[:count], 0))
    rule_gains = gains[applications.sum]
    return Drivers(
        jnp.concatenate([of_leaves(gains[tokens.sum] * leaves.values[:, 0]), rule_gains * applied.result[0]]),
        jnp.concatenate([sides, places.sides[count:]]),
        jnp.concatenate([sizes, places.sizes[count:] * (is_whole[:, 0] & (rule_gains != 0))]),
        jnp.concatenate([texts, places.texts[count:]]),
    )


def _size(values: Float[Array, "rows 3"]) -> Float[Array, " rows"]:
    # Unlike `abs`, this has no slope at 0.
    sizes = values * jnp.sign(values)
    return sizes[:, 0] + sizes[:, 1] / 2


def _gated(values: Array, is_alive: Array, leak: Weight) -> Array:
    return jnp.where(is_alive, values, leak * (values - jax.lax.stop_gradient(values)))


def _best_phrases(sizes: Float[Array, "tokens 2"]) -> tuple[Bool[Array, "tokens 2"], Bool[Array, "tokens 2"]]:
    """Phrases that do not overlap, the largest first, and the places that none of them touches.

    Column 0 is for the two tokens from each position, and column 1 for the three.
    """

    def largest_overlapping(values: Float[Array, "tokens 2"]) -> Float[Array, "tokens 2"]:
        either = values.max(axis=1)
        covering = jnp.maximum(jnp.maximum(either, ahead(either, -1)), ahead(values[:, 1], -2))
        two = jnp.maximum(covering, ahead(covering, 1))
        return jnp.stack([two, jnp.maximum(two, ahead(covering, 2))], axis=1)

    sizes = jax.lax.stop_gradient(sizes)
    chosen, unused = jnp.zeros(sizes.shape, bool), jnp.ones(sizes.shape, bool)
    for _ in range(2):
        left = sizes * unused
        chosen |= (left > 0) & (left == largest_overlapping(left))
        unused = largest_overlapping(sizes * chosen) == 0
    return chosen, unused
