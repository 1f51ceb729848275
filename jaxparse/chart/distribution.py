"""The sentiment chart over a batch, as a distribution over trees: P(tree) = exp(score) / Z.

A tree is a row of units, and a unit is a leaf or a rule applied to its slots. Whether a rule applies depends
on the sum of the logits in its slots, so no dynamic program can sum over all trees. Z sums over these:

- Outside rules, every way to cut the sentence into units.
- For each use of a pattern (its words at given places, and a given end), the `beam` best subtrees that CYK
  finds for it.

Each of these is a tree that the grammar allows, and the trees of `parse` are among them. So log Z is a lower
bound of the sum over all trees. It is exact where no rule applies, and when no beam overflows.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int, PRNGKeyArray

from jaxparse.chart.beams import Beams, rank_pairs
from jaxparse.chart.cyk import Chart, fill_chart
from jaxparse.chart.derivations import Trees, differentiable, trace
from jaxparse.chart.lattice import Lattice, Leaves, build_lattice
from jaxparse.chart.precision import narrowed, single_precision
from jaxparse.chart.search import search
from jaxparse.chart.semicrf import IMPOSSIBLE
from jaxparse.errors import InputError
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.trees.verdict import levelled


class Marginals(NamedTuple):
    """At `[i, d]`, the probability that the `d + 1` tokens from position `i` are a leaf, or a rule's span."""

    leaves: Float[Array, "batch length depth"]
    rules: Float[Array, "batch length length"]


def parse(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    beam: int = 1,
    width: int = 15,
    leaves: Leaves | None = None,
) -> Trees:
    """The `beam` best trees of each sentence.

    Args:
        grammar: As in `Parser.tensors`. Scores and logits have first derivatives in `grammar.weights`.
        tokens: As from `Parser.encode`: one sentence a row, padded on the right with -1.
        beam: Trees kept for each span. Static under `jit`.
        width: Places for rules in each sentence. Any more are ignored. Static under `jit`.
        leaves: Scores and logits of shape (batch, length, depth), to use in place of the dictionary's, with
            derivatives. `[b, i, d]` is for the `d + 1` tokens from position `i`. A score of -inf forbids
            that leaf, and spans that pass the sentence's end are ignored.
    """
    grammar, tokens, leaves = narrowed((grammar, tokens, leaves))
    with single_precision():
        return _levelled(grammar, search(_lattices(grammar, tokens, width, leaves), beam))


def dictionary_leaves(grammar: GrammarTensors, tokens: Int[Array, "batch length"]) -> Leaves:
    """The leaves that the chart uses by default. Add to them to start from what the grammar knows."""
    grammar, tokens = narrowed((grammar, tokens))
    with single_precision():
        return _lattices(grammar, tokens, 0, None).leaves


def log_partition(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    beam: int = 4,
    width: int = 15,
    leaves: Leaves | None = None,
) -> Float[Array, " batch"]:
    """log Z for each sentence: 0 for an empty one, and -inf if it has no tree. Arguments are as for `parse`.

    It has derivatives in every score. Logits only decide which rules apply, so theirs are 0.
    """
    grammar, tokens, leaves = narrowed((grammar, tokens, leaves))
    with single_precision():
        return jax.vmap(partial(_log_partition, beam=beam))(_lattices(grammar, tokens, width, leaves))


def marginals(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    beam: int = 4,
    width: int = 15,
    leaves: Leaves | None = None,
) -> Marginals:
    """The probability of each span, at any depth of the tree. Arguments are as for `parse`."""

    def one(lattice: Lattice) -> Marginals:
        def total(of_leaves: Array, of_rules: Array) -> Array:
            scored = lattice._replace(leaves=lattice.leaves._replace(scores=of_leaves), end_scores=of_rules)
            return _log_partition(scored, beam)

        of_leaves, by_site = jax.grad(total, (0, 1))(lattice.leaves.scores, lattice.end_scores)
        size, heads = len(of_leaves), lattice.sites.head[:, None]
        by_size = jnp.take_along_axis(by_site, heads + jnp.arange(1, size + 1)[None], 1, "fill", 0)
        return Marginals(of_leaves, jax.ops.segment_sum(by_size, heads[:, 0], size))

    grammar, tokens, leaves = narrowed((grammar, tokens, leaves))
    with single_precision():
        return jax.vmap(one)(_lattices(grammar, tokens, width, leaves))


def sample(
    key: PRNGKeyArray,
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    beam: int = 4,
    width: int = 15,
    leaves: Leaves | None = None,
    samples: int = 1,
) -> Trees:
    """Independent samples of each sentence's tree, with derivatives as in `parse`, whose arguments it takes.

    A sample's log-probability is its `score` minus `log_partition`.

    Args:
        key: A JAX random key.
        samples: How many for each sentence. They take the place of the axis `beam`. Static under `jit`.
    """

    def one(key: PRNGKeyArray, lattice: Lattice) -> Trees:
        fixed = lax.stop_gradient(lattice)
        chart = fill_chart(fixed, beam, len(fixed.leaves.scores))
        draw = partial(_draw, fixed, chart, _last_units(fixed, chart))
        return differentiable(lattice, jax.vmap(draw)(jax.random.split(key, samples)))

    grammar, tokens, leaves = narrowed((grammar, tokens, leaves))
    with single_precision():
        lattices = _lattices(grammar, tokens, width, leaves)
        return _levelled(grammar, jax.vmap(one)(jax.random.split(key, len(tokens)), lattices))


def _lattices(
    grammar: GrammarTensors, tokens: Int[Array, "batch length"], width: int, leaves: Leaves | None
) -> Lattice:
    lattices = jax.vmap(partial(build_lattice, grammar, width=width))(tokens)
    if leaves is None:
        return lattices
    scores, logits = jnp.asarray(leaves.scores, jnp.float32), jnp.asarray(leaves.logits, jnp.float32)
    if scores.shape != logits.shape or scores.shape[:-1] != tokens.shape:
        raise InputError(
            f"for tokens of shape {tokens.shape}, leaves need scores and logits with one more axis, "
            f"not of shapes {scores.shape} and {logits.shape}"
        )
    lasts = jnp.arange(scores.shape[1])[None, :, None] + jnp.arange(scores.shape[2])[None, None]
    inside = lasts < lattices.length[:, None, None]
    return lattices._replace(leaves=Leaves(jnp.where(inside, scores, -jnp.inf), jnp.where(inside, logits, 0)))


def _levelled(grammar: GrammarTensors, trees: Trees) -> Trees:
    levels_off = grammar.weights.sentence_weights is not None
    return trees._replace(logit=levelled(trees.logit)) if levels_off else trees


class _LastUnits(NamedTuple):
    """In row `j`, each unit that may end with token `j`: the leaves by depth, then each site's beam.

    Attributes:
        total: The log of the sum over all trees of the tokens up to `j` that end with this unit.
    """

    start: Int[Array, "length units"]
    score: Float[Array, "length units"]
    logit: Float[Array, "length units"]
    total: Float[Array, "length units"]


def _last_units(lattice: Lattice, chart: Chart) -> _LastUnits:
    (size, depth), heads = lattice.leaves.scores.shape, lattice.sites.head[None]
    ends, depths = jnp.arange(1, size + 1)[:, None], jnp.arange(depth)[None]
    starts = ends - depths - 1
    of_leaves = jnp.where(starts >= 0, lattice.leaves.scores[starts, depths], -jnp.inf)
    of_rules, logits = (
        x.reshape(size, -1) for x in chart.units.get(ends - heads, jnp.arange(heads.size)[None])
    )
    logits = jnp.hstack([lattice.leaves.logits[starts, depths], logits])
    starts = jnp.hstack([starts.clip(0), jnp.tile(heads.repeat(chart.units.score.shape[-1], 1), (size, 1))])
    scores = jnp.maximum(jnp.hstack([of_leaves, of_rules]), IMPOSSIBLE)

    def extend(prefixes: Array, last: Array) -> tuple[Array, Array]:
        totals = jnp.maximum(prefixes[starts[last]] + scores[last], IMPOSSIBLE)
        return prefixes.at[last + 1].set(jax.nn.logsumexp(totals)), totals

    return _LastUnits(starts, scores, logits, lax.scan(extend, jnp.zeros(size + 1), jnp.arange(size))[1])


def _log_partition(lattice: Lattice, beam: int) -> Float[Array, ""]:
    # A number of steps that is fixed when compiling lets a gradient flow back through the chart.
    units = _last_units(lattice, fill_chart(lattice, beam, len(lattice.leaves.scores)))
    total = jax.nn.logsumexp(units.total[lattice.length - 1])
    return jnp.where(lattice.length == 0, 0.0, jnp.where(total < IMPOSSIBLE / 2, -jnp.inf, total))


def _draw(lattice: Lattice, chart: Chart, units: _LastUnits, key: PRNGKeyArray) -> Trees:
    """Draw a last unit for every prefix. As back-pointers in a new row 0 of the chart, they give a tree."""
    (size, depth), beam = lattice.leaves.scores.shape, chart.units.score.shape[-1]
    chosen = jax.random.categorical(key, units.total)
    starts, scores, logits, _ = (x[jnp.arange(size), chosen] for x in units)
    own = jnp.stack([scores, logits], axis=1)
    sums = lax.fori_loop(
        0,
        size,
        lambda last, sums: sums.at[last + 1].set(sums[starts[last]] + own[last]),
        jnp.zeros((size + 1, 2)),
    )
    site, rank = jnp.divmod(chosen - depth, beam)
    backs = jnp.where(chosen < depth, chosen * beam, depth * beam + site * len(rank_pairs(beam)[0]) + rank)
    row = Beams(
        jnp.where(sums[:, 0] < IMPOSSIBLE / 2, -jnp.inf, sums[:, 0]), sums[:, 1], jnp.pad(backs, (1, 0))
    )
    sequences = jax.tree.map(
        lambda new, old: jnp.hstack([jnp.tile(new[:, None, None], beam), old]), row, chart.sequences
    )
    sites = lattice.sites
    sites = sites._replace(
        first_row=sites.first_row + 1,
        last_row=sites.last_row + 1,
        row_starts=jnp.pad(sites.row_starts, (1, 0)),
    )
    tree = trace(lattice._replace(sites=sites), Chart(sequences, chart.units), jnp.int32(0), size)
    score = row.score[lattice.length]
    return Trees(score, jnp.where(score > -jnp.inf, row.logit[lattice.length], 0.0), tree)
