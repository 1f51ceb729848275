"""The chart over a batch: pure functions to `jit`, `vmap`, `grad` and shard."""

from functools import partial

import jax
import jax.numpy as jnp
from jaxtyping import Array, Int

from jaxparse.chart.cyk import fill_chart
from jaxparse.chart.derivations import Trees, differentiable, trace
from jaxparse.chart.lattice import Lattice, build_lattice
from jaxparse.grammar.sentences import levelled
from jaxparse.grammar.tensors import GrammarTensors


def parse(
    grammar: GrammarTensors, tokens: Int[Array, "batch length"], beam: int = 1, width: int = 15
) -> Trees:
    """The `beam` best trees of each sentence.

    Args:
        grammar: As in `Parser.tensors`. Scores and logits have first derivatives in `grammar.weights`.
        tokens: As from `Parser.encode`: one sentence a row, padded on the right with -1.
        beam: Trees kept for each span. Static under `jit`.
        width: Places for rules in each sentence. Any more are ignored. Static under `jit`.
    """
    trees = best_of(grammar, tokens, beam, width)
    return trees if grammar.structure.levels_off is None else trees._replace(logit=levelled(trees.logit))


def best_of(grammar: GrammarTensors, tokens: Int[Array, "batch length"], beam: int, width: int) -> Trees:
    """`parse`, with each logit as its tree's units add up, before it levels off."""
    return search(jax.vmap(partial(build_lattice, grammar, width=width))(tokens), beam)


def search(lattices: Lattice, beam: int) -> Trees:
    """The best trees in a batch of lattices."""
    # One trip count for the batch: the loops skip the padding that all its sentences share.
    longest = lattices.length.max()

    def one(lattice: Lattice) -> Trees:
        fixed = jax.lax.stop_gradient(lattice)
        chart = fill_chart(fixed, beam, longest)
        units = jax.vmap(lambda rank: trace(fixed, chart, rank, longest))(jnp.arange(beam))
        score, logit = chart.sequences.score[fixed.length, 0], chart.sequences.logit[fixed.length, 0]
        return differentiable(lattice, Trees(score, jnp.where(score > -jnp.inf, logit, 0.0), units))

    return jax.vmap(one)(lattices)
