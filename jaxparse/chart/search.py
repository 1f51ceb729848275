"""The chart over a batch: pure functions to `jit`, `vmap`, `grad` and shard."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Float, Int

from jaxparse.chart.cyk import fill_chart
from jaxparse.chart.derivations import Trees, Units, differentiable, trace
from jaxparse.chart.lattice import Lattice, build_lattice
from jaxparse.chart.precision import single_precision
from jaxparse.chart.verdicts import leaf_subjectivities, subjectivity
from jaxparse.grammar.tensors import GrammarTensors


def search(lattices: Lattice, beam: int) -> Trees:
    """The best trees in a batch of lattices, with derivatives."""
    return jax.vmap(differentiable)(lattices, _best(lax.stop_gradient(lattices), beam))


class Prediction(NamedTuple):
    """What an engine needs of the chart.

    Attributes:
        numbers: The logit and the subjectivity of each sentence's best tree, in one array to fetch.
        trees: Each logit is as its tree's units add up, before it levels off.
        leaf_subjectivity: Laid out like `Leaves.logits`. None in a grammar of two classes.
    """

    numbers: Float[Array, "batch 2"]
    trees: Trees
    leaf_subjectivity: Float[Array, "batch length depth"] | None = None

    @classmethod
    def of(cls, arrays: Sequence[Array]) -> "Prediction":
        """The inverse of `jax.tree.leaves`."""
        numbers, score, logit, *rest = arrays
        fields = len(Units._fields)
        return cls(numbers, Trees(score, logit, Units(*rest[:fields])), *rest[fields:])


@single_precision()
def predict(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    with_units: Bool[Array, ""],
    beam: int,
    width: int,
) -> Prediction:
    """`parse` with no derivatives.

    Unless `with_units`, back-pointers are not followed, and the units and the trees' subjectivities are
    zeros. That is decided as the program runs, so one program serves for logits and for trees.
    """
    trees = _best(_lattices(grammar, tokens, width), beam, with_units)
    logits = trees.logit[:, 0]
    if grammar.weights.rule_subjectivity is None:
        return Prediction(jnp.stack([logits, jnp.zeros_like(logits)], axis=1), trees)
    leaves = jax.vmap(partial(leaf_subjectivities, grammar))(tokens)

    def of_roots() -> Float[Array, " batch"]:
        best = jax.tree.map(lambda field: field[:, 0], trees.units)
        return jax.vmap(partial(subjectivity, grammar))(tokens, best, leaves)

    roots = lax.cond(with_units, of_roots, lambda: jnp.zeros_like(logits))
    return Prediction(jnp.stack([logits, roots], axis=1), trees, leaves)


def _lattices(grammar: GrammarTensors, tokens: Int[Array, "batch length"], width: int) -> Lattice:
    return jax.vmap(partial(build_lattice, grammar, width=width))(tokens)


def _best(lattices: Lattice, beam: int, with_units: Bool[Array, ""] | None = None) -> Trees:
    # One trip count for the batch: the loops skip the padding that all its sentences share.
    longest = lattices.length.max()

    def one(lattice: Lattice) -> Trees:
        chart = fill_chart(lattice, beam, longest)

        def follow() -> Units:
            return jax.vmap(lambda rank: trace(lattice, chart, rank, longest))(jnp.arange(beam))

        blank = partial(Units.blank, beam, len(lattice.leaves.scores))
        units = follow() if with_units is None else lax.cond(with_units, follow, blank)
        score, logit = chart.sequences.score[lattice.length, 0], chart.sequences.logit[lattice.length, 0]
        return Trees(score, jnp.where(score > -jnp.inf, logit, 0.0), units)

    return jax.vmap(one)(lattices)
