"""The subjectivity of the chart's trees, by the definition in `jaxparse.trees.verdict`."""

import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.chart.derivations import LEAF, Units
from jaxparse.chart.matching import find_nodes
from jaxparse.chart.phrases import leaf_values
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.trees.verdict import SubjectivityWeights, propagate, rule_subjectivity


def subjectivity(
    grammar: GrammarTensors,
    tokens: Int[Array, " length"],
    units: Units,
    leaves: Float[Array, "length depth"] | None = None,
) -> Float[Array, ""]:
    """The subjectivity of one tree of one sentence. The grammar must have three classes.

    Args:
        leaves: Each leaf's subjectivity, laid out like `Leaves.logits`, in place of the dictionary's.
    """
    assert grammar.weights.rule_subjectivity is not None
    leaves = leaf_subjectivities(grammar, tokens) if leaves is None else leaves
    used = units.end > 0
    is_rule = used & (units.site != LEAF)
    weights = SubjectivityWeights(*grammar.weights.rule_subjectivity[units.pattern, units.variant].T)
    of_leaves = leaves[units.start, jnp.where(used & ~is_rule, units.end - units.start - 1, 0)]
    terms = jnp.where(is_rule, rule_subjectivity(weights, units.logit), jnp.where(used, of_leaves, 0.0))

    parents = _enclosing_rules(units)
    in_last_slot = units.start >= units.last_start[parents]
    slot_weights = jnp.where(in_last_slot, weights.last[parents], weights.first[parents])
    totals = propagate(terms, parents, slot_weights, depth=len(terms) - 1)
    return jnp.where(parents < 0, totals, 0.0).sum()


def leaf_subjectivities(
    grammar: GrammarTensors, tokens: Int[Array, " length"]
) -> Float[Array, "length depth"]:
    """The dictionary's, for the `d + 1` tokens from each position."""
    _, _, values = leaf_values(grammar, tokens, find_nodes(grammar.structure, tokens))
    return values[..., 1]


def _enclosing_rules(units: Units) -> Int[Array, " units"]:
    """The place of the shortest unit around each unit, or -1 if there is none."""
    count, size = len(units.start), units.end - units.start
    encloses = (units.start[None] <= units.start[:, None]) & (units.end[None] >= units.end[:, None])
    encloses &= size[None] > size[:, None]
    # One key orders the units by size and names them, since `min` is much faster than `argmin` on a CPU.
    keys, no_key = size * count + jnp.arange(count), (count + 1) * count
    nearest = jnp.where(encloses, keys[None], no_key).min(axis=1)
    return jnp.where(nearest < no_key, nearest % count, -1)
