"""The numbers that training moves, and the grammar's weights that they stand for.

A fragment's *evidence* is a learned mix of its count features, plus a correction of its own. In the paper's
dictionary the evidence is the logit. In the additive one the logit sums the evidence of the fragment and of
everything inside it, stems included, so a rare fragment falls back on its words.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float

from jaxparse.chart.lattice import Leaves, make_leaves
from jaxparse.grammar import scopes
from jaxparse.grammar.rules import POLAR_VARIANTS
from jaxparse.grammar.tensors import MIDDLE, GrammarTensors, Weights
from jaxparse.learn.objective import Numbers, Parameters
from jaxparse.learn.settings import Recipe
from jaxparse.learn.starts.counted.counts import FEATURES, NO_VOTE, count_features
from jaxparse.learn.starts.counted.skeleton import Skeleton

# Columns of a node's own parameters.
CORRECTION, SCORE = range(2)


class Shared(NamedTuple):
    """The parameters that no one fragment owns.

    Attributes:
        scales: Of the count features, for each length of fragment and of stem.
        entry_score: For each dictionary rule used (the paper's DictHit).
        evidence_score: For the size of the evidence that a leaf has beyond its words.
        rule_score: For each combination rule used (CombHit).
        rule_changes: Added to the logit that a pattern computes from each pair of slot labels.
        family_scopes: Scope weights for all patterns with one slot, and for all with two.
    """

    scales: Float[Numbers, "columns features"]
    entry_score: Float[Numbers, ""]
    length_scores: Float[Numbers, " depth"]
    evidence_score: Float[Numbers, ""]
    rule_score: Float[Numbers, ""]
    rule_scores: Float[Numbers, "patterns variants"]
    rule_changes: Float[Numbers, "patterns 4 3"]
    scopes: Float[Numbers, "patterns scope_features"]
    family_scopes: Float[Numbers, "2 scope_features"]


def initial_parameters(skeleton: Skeleton, patterns: int, recipe: Recipe) -> Parameters[Shared]:
    depth, additive = skeleton.fragments.trie.depth, recipe.dictionary.additive
    scales = np.zeros((skeleton.fragments.columns, FEATURES))
    if additive:
        scales[:, :-1], scales[0, :-1] = 0.08, 0.15
    else:
        scales[:depth, 0] = 1
    shared = Shared(
        scales=scales,
        entry_score=np.zeros(()),
        length_scores=-0.3 * np.arange(depth) * additive,
        evidence_score=np.array(4 * additive),
        rule_score=np.zeros(()),
        rule_scores=np.zeros((patterns, POLAR_VARIANTS)),
        rule_changes=np.zeros((patterns, 4, 3)),
        scopes=np.zeros((patterns, scopes.FEATURES)),
        family_scopes=np.zeros((2, scopes.FEATURES)),
    )
    return _float32(Parameters(np.zeros((skeleton.fragments.trie.capacity, 2)), shared))


def learning_rates(recipe: Recipe) -> Parameters[Shared]:
    """A rate for each parameter. Those that a recipe does without stay as they start."""
    ranker, polarity = np.array(recipe.training.ranker_rate), np.array(recipe.training.polarity_rate)
    if_additive, if_scoped = ranker * recipe.dictionary.additive, ranker * recipe.training.scope_features
    shared = Shared(
        scales=polarity / 2,
        entry_score=ranker,
        length_scores=if_additive,
        evidence_score=if_additive,
        rule_score=ranker,
        rule_scores=ranker,
        rule_changes=polarity,
        scopes=if_scoped,
        family_scopes=if_scoped,
    )
    return _float32(Parameters(np.array([polarity, ranker]), shared))


def _float32(parameters: Parameters[Shared]) -> Parameters[Shared]:
    return jax.tree.map(lambda values: np.asarray(values, np.float32), parameters)


def rule_weights(start: GrammarTensors, shared: Shared, max_conceded: Float[Any, ""]) -> Weights:
    """The starting weights with the rules' changes."""
    # Variants that differ only in their own label move together, so a rule's logit can cross zero.
    signs = np.tile(np.array([-1, 1], np.float32), POLAR_VARIANTS // 2)[None, :, None]
    two_slots = (start.structure.trigger_lengths[MIDDLE] > 0).astype(np.int32)
    coefficients = start.weights.rule_coefficients + signs * shared.rule_changes.repeat(2, axis=1)
    # The slot of a contrast that began as the lesser is the conceded one, and its weight is bounded.
    sizes = abs(start.weights.rule_coefficients)
    conceded = (sizes < sizes[..., [0, 2, 1]]) & (two_slots > 0)[:, None, None]
    bounds = coefficients.__array_namespace__().where(conceded, max_conceded, np.inf)
    return start.weights._replace(
        rule_coefficients=coefficients.clip(-bounds, bounds),
        rule_scores=start.weights.rule_scores + shared.rule_scores + shared.rule_score,
        scope_scores=start.weights.scope_scores + shared.scopes + shared.family_scopes[two_slots],
    )


def sentence_leaves(
    own: Float[Numbers, "length columns 2"],
    facts: Float[Numbers, "length columns 4"],
    shares: Float[Numbers, "length columns"],
    shared: Shared,
    prior: Float[Numbers, ""],
    additive: bool,
) -> Leaves:
    """One sentence's leaves, with its own votes taken back."""
    depth = len(shared.length_scores)
    is_entry, evidence = _evidence(own, facts, shares, shared.scales[None], prior)
    is_entry, logits = is_entry[:, :depth], evidence[:, :depth]
    scores = jnp.where(is_entry, own[:, :depth, SCORE] + shared.entry_score + shared.length_scores[None], 0.0)
    if additive:
        beyond_words = jax.lax.stop_gradient(abs(logits).at[:, 0].set(0.0))
        scores += shared.evidence_score * _sum_inside(beyond_words)
        logits = _sum_inside(logits.at[:, 0].add(evidence[:, depth:].sum(axis=1)))
    return make_leaves(is_entry, scores, logits)


def dictionary(
    skeleton: Skeleton, facts: Float[np.ndarray, "nodes 4"], parameters: Parameters[Shared], recipe: Recipe
) -> tuple[Any, Float[np.ndarray, " nodes"], Float[np.ndarray, " nodes"]]:
    """Which nodes are entries, their logits and their scores: `sentence_leaves` for all of them at once."""
    own, shared = jax.tree.map(np.asarray, parameters)
    fragments, trie = skeleton.fragments, skeleton.fragments.trie
    own, columns = own[: len(trie)], np.maximum(trie.lengths - 1, 0)

    def evidence_of(nodes: Any, scales: Any) -> tuple[Any, Any]:
        return _evidence(own[nodes], facts[nodes], np.float32(NO_VOTE), scales, np.float32(skeleton.prior))

    is_entry, logits = evidence_of(slice(None), shared.scales[columns])
    logits[skeleton.corpus.vocabulary.stems()] = 0
    scores = np.where(is_entry, own[:, SCORE] + shared.entry_score + shared.length_scores[columns], 0)
    if recipe.dictionary.additive:
        beyond_words = np.where(trie.lengths > 1, abs(logits), 0)
        _, of_stems = evidence_of(fragments.stems, shared.scales[trie.depth :])
        logits[: len(fragments.stems)] += of_stems.sum(axis=1)
        sum_inside = _summing_inside_nodes(skeleton)
        words = sum_inside(logits * (trie.lengths == 1))
        logits, scores = sum_inside(logits), scores + shared.evidence_score * sum_inside(beyond_words)
        # "like it" says much more than its words, and "is funny" hardly more than "funny".
        least = recipe.dictionary.prune
        worth_keeping = (abs(logits - words) >= least * (1 + 2 * abs(words))) & (beyond_words >= least / 2)
        is_entry &= (trie.lengths == 1) | worth_keeping
    return is_entry, np.where(is_entry, logits, np.float32(0)), np.where(is_entry, scores, np.float32(0))


def _evidence(own: Any, facts: Any, shares: Any, scales: Any, prior: Any) -> tuple[Any, Any]:
    is_entry, features = count_features(facts, shares, prior)
    return is_entry, is_entry * ((features * scales).sum(axis=-1) + own[..., CORRECTION])


def _sum_inside(values: Float[Array, "length depth"]) -> Float[Array, "length depth"]:
    """For each span, the sum over all spans within it."""
    ending = values[:, 0]
    sums = [ending]
    for column in values.T[1:]:
        ending = column + jnp.pad(ending[1:], (0, 1))
        sums.append(sums[-1] + ending)
    return jnp.stack(sums, axis=1)


def _summing_inside_nodes(skeleton: Skeleton) -> Callable[[np.ndarray], np.ndarray]:
    trie, suffixes = skeleton.fragments.trie, skeleton.fragments.suffixes
    levels = [np.flatnonzero(trie.lengths == length) for length in range(2, trie.depth + 1)]

    def sum_inside(values: Float[np.ndarray, " nodes"]) -> Float[np.ndarray, " nodes"]:
        ending, sums = values.copy(), values.copy()
        for level in levels:
            ending[level] += ending[suffixes[level]]
            sums[level] = sums[trie.parents[level]] + ending[level]
        return sums

    return sum_inside
