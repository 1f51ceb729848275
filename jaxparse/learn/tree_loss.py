"""The verdicts and the loss of fixed trees, as functions of a given grammar's parameters.

A node of the trie has three numbers: its logit, its subjectivity and, for a word, its denial. They are

    value = start's value, rescaled by `mix`  +  change
    change = prior + features @ probe + own row, kept within limits, and 0 if it is inside the dead zone

Rounding a change to 0 has no gradient, so it is differentiated as if it had not been rounded (the
straight-through estimator). A penalty for each use keeps a word in the dead zone unless it pays its way.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxparse.chart import verdicts
from jaxparse.chart.phrases import ahead, corrections
from jaxparse.chart.polarity import fillers_of
from jaxparse.grammar.rules import FILLERS
from jaxparse.grammar.sentences import levelled
from jaxparse.grammar.vectors import BARRED, LONGEST, WIDTH
from jaxparse.learn.objective import verdict_losses
from jaxparse.learn.starts.given.trees import TreeBatch
from jaxparse.learn.step import Parameters

# The columns of a node's own row. Any after these are its word vectors.
NUMBERS = 3
# Rules that are nested deeper than this are very rare, and their innermost ones are left out of the loss.
_DEPTH = 6
# The penalty for a use is log(1 + size / _KNEE): steep near 0, and nearly flat for a strong word.
_KNEE = 0.5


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

    mix: Any = 0.0
    probe: Any = 0.0
    groups: Any = 0.0
    uses: Any = 0.0
    sentences: Any = 0.0
    projection: Any = 0.0
    output: Any = 0.0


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

    start: Float[Any, "nodes 3"]
    prior: Float[Any, "nodes 3"]
    low: Float[Any, "nodes 3"]
    high: Float[Any, "nodes 3"]
    features: Float[Any, "nodes features"]
    cost: Float[Any, " nodes"]
    roles: Bool[Any, "nodes 3"]
    total: Float[Any, " nodes"]


class Rules(NamedTuple):
    """A *use* is a pattern with labels in its slots. Its number is `9 * pattern + place in FILLERS`.

    Attributes:
        numbers: As `Rule.numbers`, but the first three give the logit of positive whatever the rule's label.
        reach: How far each may move.
        group: Uses of one group share a part of their movement.
    """

    exists: Bool[Any, " uses"]
    one_slot: Bool[Any, " uses"]
    numbers: Float[Any, "uses 7"]
    reach: Float[Any, "uses 7"]
    group: Int[Any, " uses"]


class Penalties(NamedTuple):
    """How parameters are held back.

    Attributes:
        own, shared: L2 penalties over the whole training set, for each column and for each shared array.
        dead_zone: The size that a change must exceed, where subjectivity counts for half.
        phrase_threshold, phrase_cost: The same, and the cost of a use, for a correction from word vectors.
    """

    own: Float[Any, " columns"]
    shared: Shared
    dead_zone: Any = 0.0
    phrase_threshold: Any = 0.0
    phrase_cost: Any = 0.0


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
    sentences: Float[Any, " 4"] | None
    slot_threshold: Float[Any, ""]
    inherits: Bool[Any, ""]
    logit_share: Float[Any, ""]


class Values(NamedTuple):
    """Nodes' numbers are `kept + changes`. `vectors` is None unless they are trained."""

    kept: Float[Any, "rows 3"]
    changes: Float[Any, "rows 3"]
    vectors: Float[Any, "rows 3 width"] | None
    penalties: Float[Any, " rows"]


def node_values(parameters: Parameters, nodes: Nodes, dead_zone: Array, leak: Array | float) -> Values:
    own, shared = parameters
    logit, subjectivity, _ = nodes.start.T
    has_any = ((logit != 0) | (subjectivity != 0)).astype(logit.dtype)
    parts = jnp.stack([jax.nn.relu(logit), jax.nn.relu(-logit), subjectivity, has_any], axis=1)
    kept = nodes.start + jnp.pad(parts @ shared.mix, ((0, 0), (0, 1)))

    wanted = nodes.prior + nodes.features @ shared.probe + own[:, :NUMBERS]
    limited = jax.lax.stop_gradient(wanted.clip(nodes.low, nodes.high))
    may_move = nodes.low < nodes.high
    changes = jnp.where(may_move, limited + wanted - jax.lax.stop_gradient(wanted), limited)
    size = _size(changes)
    is_alive = jnp.stack([size > dead_zone, size > dead_zone, abs(limited[:, 2]) > dead_zone], axis=1)
    beyond = jnp.where(may_move, wanted - limited, 0.0)
    penalties = nodes.cost * jnp.log1p(size / _KNEE) * jnp.where(is_alive[:, 0], 1.0, leak)
    penalties += (beyond**2).sum(axis=1)

    vectors = None
    if own.shape[1] > NUMBERS:
        vectors = (nodes.features @ shared.projection + own[:, NUMBERS:]).reshape(-1, LONGEST, WIDTH)
        vectors = jnp.where(nodes.roles[..., None], vectors, BARRED * nodes.roles.any(axis=1)[:, None, None])
    return Values(kept, _gated(changes, is_alive, leak), vectors, penalties)


def rule_changes(shared: Shared, rules: Rules) -> Float[Array, "uses 7"]:
    return rules.reach * jnp.tanh(shared.groups[rules.group] + shared.uses)


def phrase_scales(mix: Float[Any, "4 2"]) -> Float[Any, " 2"]:
    """What `mix` multiplies the corrections of a fixed open dictionary by."""
    return 1 + mix.__array_namespace__().stack([(mix[0, 0] - mix[1, 0]) / 2, mix[2, 1]])


def tree_verdicts(
    rows: Parameters, constants: Constants, batch: TreeBatch
) -> tuple[Float[Array, " pieces"], Float[Array, " pieces"], Float[Array, ""]]:
    """Each text's logit and subjectivity, and the penalty for the leaves that count.

    A rule's variant, and which short phrases are leaves, follow the current numbers. The rest of each tree
    stays as it was parsed.
    """
    tokens, applied, limits, shared = batch.tokens, batch.applications, constants.penalties, rows.shared
    leak = 0.0 if batch.leak is None else batch.leak
    nodes = jax.tree.map(lambda x: x[batch.nodes], constants.nodes)
    kept, changes, vectors, penalties = node_values(rows, nodes, limits.dead_zone, leak)
    whole = kept + changes
    leaves = jnp.where(tokens.is_free[:, None], whole[tokens.word], constants.inherits * changes[tokens.word])
    leaves = (leaves + whole[tokens.phrase])[:, :2]

    joins = tokens.is_free & ahead(tokens.is_free, 1) & (tokens.sum == ahead(tokens.sum, 1))
    if vectors is None:
        phrases = (
            (tokens.fixed * phrase_scales(shared.mix)[None, None]).at[:, 0].add(changes[tokens.pair, :2])
        )
        threshold, cost = jnp.float32(0), jnp.float32(0)
    else:
        joins &= (known := nodes.roles[tokens.word].any(axis=1)) & ahead(known, 1)
        phrases = corrections(vectors[tokens.word], shared.output)
        threshold, cost = limits.phrase_threshold, limits.phrase_cost
    possible, sizes = jnp.stack([joins, joins & ahead(joins, 1)], axis=1), abs(phrases).sum(axis=-1)
    chosen, unused = _best_phrases(jnp.where(possible & (sizes > threshold), sizes, 0.0))
    shares = jnp.where(chosen, 1.0, leak * (possible & unused))
    leaves += _gated(phrases, chosen[..., None], shares[..., None]).sum(axis=1)
    penalty = batch.counts @ penalties + cost * (shares * jnp.log1p(sizes / _KNEE)).sum()

    pieces, rules = len(batch.owners), constants.rules
    table = rules.numbers + rule_changes(shared, rules)
    of_leaves = jax.ops.segment_sum(leaves, tokens.sum, pieces + 2 * len(applied.sum) + 1)
    first_use, denials = len(FILLERS) * applied.pattern, whole[applied.denied, 2]

    def apply_rules(sums: Float[Array, "sums 2"], _: None) -> tuple[Float[Array, "sums 2"], None]:
        first, last = sums[pieces:-1].reshape(-1, 2, 2).transpose(1, 2, 0)
        use = first_use + fillers_of(first[0], last[0], rules.one_slot[first_use], constants.slot_threshold)
        numbers = table[use].T
        logit = numbers[0] + numbers[1] * abs(first[0]) + numbers[2] * abs(last[0]) + denials
        subjectivity = numbers[3] + numbers[4] * abs(logit) + numbers[5] * first[1] + numbers[6] * last[1]
        # Where no rule takes these fillers, the parser would glue them.
        results = jnp.where(rules.exists[use][None], jnp.stack([logit, subjectivity]), first + last)
        return of_leaves.at[applied.sum].add(results.T), None

    logits, subjectivity = jax.lax.scan(apply_rules, of_leaves, length=_DEPTH)[0][:pieces].T
    weights = None if constants.sentences is None else constants.sentences + shared.sentences
    logits = logits if weights is None else levelled(logits)
    return (
        verdicts.text_logits(weights, logits, batch.owners, constants.slot_threshold),
        verdicts.text_subjectivities(subjectivity, batch.owners),
        penalty,
    )


def tree_loss(rows: Parameters, constants: Constants, batch: TreeBatch) -> Float[Array, ""]:
    """The batch's part of the whole objective."""
    assert batch.targets is not None and batch.weights is not None
    logits, subjectivity, penalty = tree_verdicts(rows, constants, batch)
    losses = verdict_losses(constants.logit_share * logits, subjectivity, batch.targets)
    # A row's L2 penalty is spread over its uses, so a step touches only the rows in its batch.
    l2, total = constants.penalties, constants.nodes.total
    own = (batch.counts / jnp.maximum(total[batch.nodes], batch.counts).clip(1)) @ rows.own**2 @ l2.own
    shared = sum(
        (jnp.broadcast_to(a, x.shape) * x**2).sum() for a, x in zip(l2.shared, rows.shared, strict=True)
    )
    return (batch.weights * losses).sum() + penalty + (own + shared * batch.counts.sum() / total.sum()) / 2


def _size(values: Float[Array, "rows 3"]) -> Float[Array, " rows"]:
    # Unlike `abs`, this has no slope at 0.
    sizes = values * jnp.sign(values)
    return sizes[:, 0] + sizes[:, 1] / 2


def _gated(values: Array, is_alive: Array, leak: Array | float) -> Array:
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
