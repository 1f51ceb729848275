"""CYK by span length, for one sentence.

Glue adds logits and has no features, so all bracketings of the same parts tie. The chart keeps one, the
left-branching, and the paper's inference rules become:

    sequence(i, i)   is empty
    sequence(i, j)   <-  sequence(i, k)  unit(k, j)                       glue and auxiliary rules
    unit(k, j)       <-  a fragment or one unknown token                  dictionary and OOV rules
    unit(k, j)       <-  words [sequence words] sequence words            combination rules
    the sentence     <-  sequence(0, n)                                   start rules

A sequence's label is the sign of its logit. Sequences are kept only from position 0 and from where a slot
begins: these starts are the chart's rows.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Int

from jaxparse.chart.beams import Beams, best, over_pairs
from jaxparse.chart.lattice import Lattice
from jaxparse.chart.polarity import fillers_of, strength


class Chart(NamedTuple):
    """`sequences[length, row]` and the combination rules' `units[length, site]`."""

    sequences: Beams
    units: Beams


def fill_chart(lattice: Lattice, beam: int, longest: Int[Array, ""] | int) -> Chart:
    """Fill in all spans of up to `longest` tokens."""
    sites, lengths = lattice.end_scores.shape
    sequences = Beams.empty(lengths, len(lattice.sites.row_starts), beam)
    sequences = sequences._replace(score=sequences.score.at[0, :, 0].set(0.0))

    def grow(length: Int[Array, ""], chart: Chart) -> Chart:
        units = chart.units
        if not lattice.sites.ruleless:
            units = units.put(length, _apply_rules(lattice, chart.sequences, length, beam))
        return Chart(chart.sequences.put(length, _glue(lattice, chart.sequences, units, length, beam)), units)

    return lax.fori_loop(1, longest + 1, grow, Chart(sequences, Beams.empty(lengths, sites, beam)))


def _apply_rules(lattice: Lattice, sequences: Beams, length: Int[Array, ""], beam: int) -> Beams:
    """Candidates: for the label N and then P, every pair of fillers."""
    sites = lattice.sites
    end = sites.head + length
    first_scores, firsts = sequences.get(sites.first_length, sites.first_row)
    last_scores, lasts = sequences.get(end - sites.tail - sites.last_start, sites.last_row)
    fillers_score = over_pairs(jnp.add, first_scores, last_scores)
    first, last = over_pairs(lambda a, _: a, firsts, lasts), over_pairs(lambda _, b: b, firsts, lasts)
    end_score = jnp.take_along_axis(lattice.end_scores, end[:, None], 1, mode="fill", fill_value=-jnp.inf)
    fillers = fillers_of(first, last, (sites.first_length == 0)[:, None], lattice.slot_threshold)
    kinds = lattice.rule_scores.shape[1] // 2
    # The second constraint: fillers are clearly polar, unless the grammar has rules for faint ones.
    allowed = fillers < kinds

    def of_rule(table: Array, label: int) -> Array:
        chosen = table[:, label, None]
        for kind in range(1, kinds):
            chosen = jnp.where(fillers == kind, table[:, 2 * kind + label, None], chosen)
        return chosen

    scores, logits = [], []
    for label, sign in enumerate((-1, 1)):
        c0, c1, c2 = (of_rule(lattice.coefficients[..., term], label) for term in range(3))
        own = strength((c0, c1, c2), first, last, lattice.linear)
        score = fillers_score + of_rule(lattice.rule_scores, label) + end_score
        # The first constraint: the polarity agrees with the rule's label.
        scores.append(jnp.where(allowed & (own > 0), score, -jnp.inf))
        logits.append(sign * jnp.maximum(own, 0))
    return best(jnp.concatenate(scores, axis=1), jnp.concatenate(logits, axis=1), beam)


def _glue(lattice: Lattice, sequences: Beams, units: Beams, length: Int[Array, ""], beam: int) -> Beams:
    """Candidates: a shorter sequence and then each leaf that ends here, and then each site's unit."""
    sites = lattice.sites
    rows, start = jnp.arange(len(sites.row_starts))[:, None], sites.row_starts[:, None]
    end = start + length

    depths = jnp.arange(lattice.leaves.scores.shape[1])[None]
    shorter = sequences.get(length - depths - 1, rows)
    leaves = (x.at[end - depths - 1, depths].get(mode="clip") for x in lattice.leaves)
    with_leaf = [a + b[..., None] for a, b in zip(shorter, leaves, strict=True)]
    if sites.ruleless:
        return best(with_leaf[0].reshape(1, -1), with_leaf[1].reshape(1, -1), beam)

    before = sequences.get(sites.head[None] - start, rows)
    unit = units.get(end - sites.head[None], jnp.arange(len(sites.head))[None])
    with_unit = [over_pairs(jnp.add, a, b) for a, b in zip(before, unit, strict=True)]

    scores, logits = (
        jnp.concatenate([a.reshape(len(rows), -1), b.reshape(len(rows), -1)], axis=1)
        for a, b in zip(with_leaf, with_unit, strict=True)
    )
    return best(scores, logits, beam)
