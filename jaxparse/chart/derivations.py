"""Following back-pointers, and making the trees found differentiable."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Float, Int

from jaxparse.chart.beams import rank_pairs
from jaxparse.chart.cyk import Chart
from jaxparse.chart.lattice import Lattice
from jaxparse.chart.polarity import MAX_STRENGTH, fillers_of, strength

LEAF = -1


class Units(NamedTuple):
    """A tree as the list of its leaves and combination rules, in no particular order.

    Their spans nest, which gives the tree. Each owns a token, so there are no more units than tokens; the
    unused places have `end` 0.

    Attributes:
        start: The position of the unit's first token.
        end: The position after its last token.
        logit: The log-odds that its span is positive.
        site: The rule's site, or `LEAF`.
        pattern: With `variant`, which rule it is.
        first: The logit of the rule's first slot, if it has two.
        last: The logit of its last slot, which begins at `last_start`.
        gain: The derivative of the root's logit with respect to this unit's.
    """

    start: Int[Array, "*trees units"]
    end: Int[Array, "*trees units"]
    site: Int[Array, "*trees units"]
    pattern: Int[Array, "*trees units"]
    variant: Int[Array, "*trees units"]
    last_start: Int[Array, "*trees units"]
    logit: Float[Array, "*trees units"]
    first: Float[Array, "*trees units"]
    last: Float[Array, "*trees units"]
    gain: Float[Array, "*trees units"]

    @classmethod
    def blank(cls, *shape: int) -> "Units":
        return cls._make([*[jnp.zeros(shape, jnp.int32)] * 6, *[jnp.zeros(shape, jnp.float32)] * 4])


class Trees(NamedTuple):
    """The best trees, best first. A score of -inf marks a place for which there was no tree."""

    score: Float[Array, "*batch beam"]
    logit: Float[Array, "*batch beam"]
    units: Units


def trace(lattice: Lattice, chart: Chart, rank: Int[Array, ""], longest: Int[Array, ""] | int) -> Units:
    """The units of the sentence's tree of this rank, found with a work list of sequences.

    A sequence is named by its flat index in the chart, and 0 names nothing.
    """
    shape = chart.sequences.score.shape
    places = jnp.arange(shape[0] - 1)
    exists = (lattice.length > 0) & (chart.sequences.score[lattice.length, 0, rank] > -jnp.inf)
    root = jnp.where(exists, lattice.length * shape[1] * shape[2] + rank, 0)

    def visit(step: Array, state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        items, gains, count = state
        unit, parts = _last_unit(lattice, chart, items[step], gains[step])
        slopes = jax.grad(_rule_logit, (2, 3))(lattice, unit, unit.first, unit.last)
        for part, slope in zip(parts, (1.0, *slopes), strict=True):
            here = (places == count) & (part > 0)
            items = jnp.where(here, part, items)
            gains = jnp.where(here, jnp.clip(unit.gain * slope, -MAX_STRENGTH, MAX_STRENGTH), gains)
            count += part > 0
        return items, gains, count

    start = (jnp.where(places == 0, root, 0), jnp.ones(len(places)), jnp.int32(1))
    items, gains, _ = lax.fori_loop(0, longest, visit, start)
    return jax.vmap(lambda item, gain: _last_unit(lattice, chart, item, gain)[0])(items, gains)


def differentiable(lattice: Lattice, trees: Trees) -> Trees:
    """The same values, with their first derivatives with respect to the lattice's weights.

    A score is a sum over units. A logit is not, but its derivative is: the sum of each unit's gain times the
    unit's own derivative. So no gradient has to flow back through the chart.
    """
    units = trees.units
    is_leaf, used = units.site == LEAF, units.end > 0
    leaf = (units.start, jnp.where(is_leaf & used, units.end - units.start - 1, 0))
    rule_score = lattice.rule_scores[units.site, units.variant] + lattice.end_scores[units.site, units.end]
    score = jnp.where(used, jnp.where(is_leaf, lattice.leaves.scores[leaf], rule_score), 0.0)
    logit = jnp.where(
        is_leaf, lattice.leaves.logits[leaf], _rule_logit(lattice, units, units.first, units.last)
    )
    logit = jnp.where(used, units.gain * logit, 0.0)
    return Trees(trees.score + _change(score).sum(axis=-1), trees.logit + _change(logit).sum(axis=-1), units)


@jax.custom_jvp
def _change(value: Array) -> Array:
    """Zero, with the derivative of `value`."""
    return jnp.zeros_like(value)


_change.defjvp(lambda values, tangents: (_change(*values), tangents[0]))


def _rule_logit(lattice: Lattice, unit: Units, first: Array, last: Array) -> Array:
    c0, c1, c2 = (lattice.coefficients[..., term][unit.site, unit.variant] for term in range(3))
    return jnp.where(unit.variant & 1 == 1, 1.0, -1.0) * strength((c0, c1, c2), first, last, lattice.linear)


def _divmod(natural: Int[Array, ""], divisor: int) -> tuple[Int[Array, ""], Int[Array, ""]]:
    """`jnp.divmod` spends most of its operations on negative numbers."""
    quotient = lax.div(natural, jnp.asarray(divisor, natural.dtype))
    return quotient, natural - quotient * divisor


def _last_unit(
    lattice: Lattice, chart: Chart, item: Int[Array, ""], gain: Float[Array, ""]
) -> tuple[Units, tuple[Array, Array, Array]]:
    """Undo one step of the chart: a sequence's last unit; the sequence before it and the unit's two slots."""
    sites, depth = lattice.sites, lattice.leaves.scores.shape[1]
    _, rows, beam = chart.sequences.score.shape
    left, right = map(jnp.asarray, rank_pairs(beam))
    length, row = _divmod(_divmod(item, beam)[0], rows)
    end = sites.row_starts[row] + length

    back = chart.sequences.back.ravel()[item]
    is_rule = (item > 0) & (back >= depth * beam)
    site, pair = _divmod(jnp.maximum(back - depth * beam, 0), len(left))
    leaf_depth, rank = _divmod(back, beam)
    start = jnp.where(is_rule, sites.head[site], end - leaf_depth - 1)
    entry = (end - start, site, right[pair])
    label, ranks = _divmod(chart.units.back[entry], len(left))

    def name(exists: Array, length: Array, row: Array, rank: Array) -> Array:
        return jnp.where(exists & (length > 0), (length * rows + row) * beam + rank, 0)

    rest = name(item > 0, length - (end - start), row, jnp.where(is_rule, left[pair], rank))
    first = name(is_rule, sites.first_length[site], sites.first_row[site], left[ranks])
    last = name(is_rule, end - sites.tail[site] - sites.last_start[site], sites.last_row[site], right[ranks])
    first_logit, last_logit = (chart.sequences.logit.ravel()[slot] for slot in (first, last))
    fillers = fillers_of(first_logit, last_logit, sites.first_length[site] == 0, lattice.slot_threshold)
    unit = Units(
        start=jnp.where(item > 0, start, 0),
        end=jnp.where(item > 0, end, 0),
        site=jnp.where(is_rule, site, LEAF),
        pattern=sites.pattern[site],
        variant=jnp.where(is_rule, 2 * fillers + label, 0),
        last_start=sites.last_start[site],
        logit=jnp.where(is_rule, chart.units.logit[entry], lattice.leaves.logits[start, end - start - 1]),
        first=first_logit,
        last=last_logit,
        gain=gain,
    )
    return unit, (rest, first, last)
