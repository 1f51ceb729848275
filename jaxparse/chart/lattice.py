"""Everything that the chart needs to know about one sentence, with no reference left to the grammar."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Array, Bool, Float, Int

from jaxparse.chart.matching import Sites, find_nodes, find_sites
from jaxparse.chart.phrases import leaf_values
from jaxparse.grammar import scopes
from jaxparse.grammar.tensors import GrammarTensors, Structure, Weights


class Leaves(NamedTuple):
    """The leaf over the `d + 1` tokens from each position. A score of -inf means that there is none."""

    scores: Float[Array, "length depth"]
    logits: Float[Array, "length depth"]


class Lattice(NamedTuple):
    """A sentence's leaves and sites, with their weights. A score of -inf rules a choice out."""

    length: Int[Array, ""]
    leaves: Leaves
    sites: Sites
    coefficients: Float[Array, "sites variants 3"]
    rule_scores: Float[Array, "sites variants"]
    end_scores: Float[Array, "sites ends"]
    linear: Bool[Array, ""]
    slot_threshold: Float[Array, ""]


def build_lattice(grammar: GrammarTensors, tokens: Int[Array, " length"], width: int) -> Lattice:
    """The lattice whose leaves are the grammar's dictionary."""
    structure, weights = grammar
    nodes = find_nodes(structure, tokens)
    exists, scores, values = leaf_values(grammar, tokens, nodes)
    leaves = make_leaves(exists, scores, values[..., 0])
    return lattice_over(leaves, structure, weights, tokens, nodes, width)


def make_leaves(
    is_entry: Bool[Array, "length depth"],
    scores: Float[Array, "length depth"],
    logits: Float[Array, "length depth"],
) -> Leaves:
    """A single token is always a leaf: without an entry, it is the unknown-word rule, with logit 0."""
    single = (jnp.arange(is_entry.shape[1]) == 0)[None]
    return Leaves(jnp.where(is_entry | single, scores, -jnp.inf), jnp.where(is_entry, logits, 0.0))


def lattice_over(
    leaves: Leaves,
    structure: Structure,
    weights: Weights,
    tokens: Int[Array, " length"],
    nodes: Int[Array, "length depth"],
    width: int,
) -> Lattice:
    """The lattice of a grammar's rules over any leaves, such as counts that leave a sentence out."""
    sites = find_sites(structure, tokens, nodes, width)
    rule_scores = jnp.where(structure.is_rule, weights.rule_scores, -jnp.inf)
    end_scores = _scope_scores(structure, weights.scope_scores[sites.pattern], tokens, sites)
    coefficients, words = weights.rule_coefficients[sites.pattern], jnp.maximum(tokens, 0)
    if structure.denial_signs is not None and weights.denials is not None:
        denied = weights.denials[words.at[sites.last_start].get(mode="clip")]
        coefficients = coefficients.at[..., 0].add(structure.denial_signs[sites.pattern] * denied[:, None])
    if weights.boundaries is not None:
        closing, opening = jnp.where((tokens >= 0)[:, None], weights.boundaries[words], 0.0).T
        end_scores += (jnp.pad(closing, (1, 0)) + jnp.pad(opening, (0, 1)))[None]
    return Lattice(
        (tokens >= 0).sum(),
        leaves,
        sites,
        coefficients,
        rule_scores[sites.pattern],
        jnp.where(sites.may_end, end_scores, -jnp.inf),
        structure.linear,
        structure.slot_threshold,
    )


def _scope_scores(
    structure: Structure, weights: Float[Array, "sites features"], tokens: Int[Array, " length"], sites: Sites
) -> Float[Array, "sites ends"]:
    """The features of the stretch from each site's last slot to each end."""
    kinds = jnp.where(tokens >= 0, structure.token_classes[jnp.maximum(tokens, 0)], scopes.FULL_STOP)
    following = jnp.pad(kinds, (0, 1), constant_values=scopes.FULL_STOP)[None]
    preceding = jnp.pad(kinds, (1, 0))[None]
    ends, start = jnp.arange(len(tokens) + 1)[None], sites.last_start[:, None]

    def crosses(kind: int) -> Bool[Array, "sites ends"]:
        return ends > jnp.where((following == kind) & (ends >= start), ends, len(tokens)).min(
            1, keepdims=True
        )

    length_class = sum((ends - start > longest).astype(jnp.int32) for longest in scopes.LENGTH_CLASSES)
    features = {
        **{column: length_class == column for column in range(len(scopes.LENGTH_CLASSES) + 1)},
        scopes.BEFORE_MARK: following == scopes.MARK,
        scopes.BEFORE_CONJUNCTION: following == scopes.CONJUNCTION,
        scopes.AT_END: following == scopes.FULL_STOP,
        scopes.DANGLING: preceding != scopes.WORD,
        scopes.CROSSES_MARK: crosses(scopes.MARK),
        scopes.CROSSES_CONJUNCTION: crosses(scopes.CONJUNCTION),
    }
    total = jnp.zeros(sites.may_end.shape)
    for column, fires in features.items():
        total += jnp.where(fires, weights[:, column, None], 0.0)
    return total
