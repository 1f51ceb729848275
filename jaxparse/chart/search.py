"""The chart over a batch: pure functions to `jit`, `vmap`, `grad` and shard."""

from functools import partial

import jax
import jax.numpy as jnp
from jax import lax
from jaxtyping import Array, Bool, Int

from jaxparse.chart.cyk import fill_chart
from jaxparse.chart.derivations import Trees, Units, differentiable, trace
from jaxparse.chart.lattice import Lattice, build_lattice
from jaxparse.chart.precision import single_precision
from jaxparse.grammar.tensors import GrammarTensors


def search(lattices: Lattice, beam: int) -> Trees:
    """The best trees in a batch of lattices, with derivatives."""
    return jax.vmap(differentiable)(lattices, _best(lax.stop_gradient(lattices), beam))


@single_precision()
def predict(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    with_units: Bool[Array, ""],
    beam: int,
    width: int,
) -> Trees:
    """`parse` with no derivatives, and with each logit as its tree's units add up, before it levels off.

    Unless `with_units`, back-pointers are not followed and the units are zeros. That is decided as the
    program runs, so one program serves for logits and for trees.
    """
    return _best(_lattices(grammar, tokens, width), beam, with_units)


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
