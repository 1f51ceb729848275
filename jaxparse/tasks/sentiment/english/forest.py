"""Trees that are held fixed, so that their verdicts are a smooth function of the grammar's numbers."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Float, Int
from scipy import sparse

from jaxparse.engines.derivations import GLUE, LEAF, Derivations
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.sentences import features, levelled


class Level(NamedTuple):
    """Uses of rules that are equally deep. `denied` is 0 where the rule takes no denial.

    Attributes:
        above: Which sum of the level above each is a part of. Use `i` has the sums `2i` and `2i + 1`.
    """

    use: Int[Array, " rules"]
    denied: Int[Array, " rules"]
    above: Int[Array, " rules"]


class Forest(NamedTuple):
    """A tree is sums inside rules inside sums. The first sums are the pieces, then each level's slots."""

    levels: list[Level]
    owners: Int[Array, " pieces"]
    features: Float[Array, "pieces 4"]
    bases: Float[Array, " pieces"]


def plant(
    grammar: Grammar, uses: Int[np.ndarray, " rules"], table: Derivations
) -> tuple[Forest, sparse.csr_array]:
    """The forest, and how often each node of the trie is a leaf in each of its sums."""
    parent, rule, roots = table.parent, table.rule, np.flatnonzero(table.parent < 0)
    is_last, denies = (
        table.last_children()[parent] == np.arange(len(rule)),
        np.array([x.denies for x in grammar.rules]),
    )
    sums = np.full(len(rule) + 1, -1)
    sums[roots] = np.arange(len(roots))
    levels, first, end = [], 0, len(roots)
    while True:
        glued = np.flatnonzero((sums[parent] >= first) & (rule[parent] == GLUE))
        sums[glued] = sums[parent[glued]]
        if not len(at := np.flatnonzero((sums[:-1] >= first) & (rule >= 0))):
            break
        level: Any = (uses[rule[at]], table.entry[at] * denies[rule[at]], sums[at] - first)
        levels.append(Level(*(column.astype(np.int32) for column in level)))
        places = np.full(len(sums), -1)
        places[at] = np.arange(len(at))
        slots = np.flatnonzero(places[parent] >= 0)
        sums[slots] = end + 2 * places[parent[slots]] + is_last[slots]
        first, end = end, end + 2 * len(at)

    at = np.flatnonzero(rule == LEAF)
    leaves = sparse.csr_array(
        (np.ones(len(at), np.float32), (sums[at], table.entry[at])), (end, len(grammar.trie))
    )
    weighing = features(table.logit[roots], table.owners, grammar.decoding.slot_threshold)
    arrays: Any = (table.owners.astype(np.int32), *(x.astype(np.float32) for x in weighing))
    return Forest(levels, *arrays), leaves


def verdicts(
    forest: Forest,
    sums: Float[Array, "sums 2"],
    rules: Float[Array, "uses 7"],
    denials: Float[Array, " words"],
    sentences: Float[Array, " 4"],
    texts: int,
) -> tuple[Float[Array, " texts"], Float[Array, " texts"]]:
    """Each text's logit and subjectivity, from those of the leaves in each sum."""
    sizes = [len(forest.owners), *(2 * len(level.use) for level in forest.levels)]
    parts = jnp.split(sums, np.cumsum(sizes)[:-1])
    for depth, level in reversed(list(enumerate(forest.levels))):
        (first, last), numbers = parts[depth + 1].reshape(-1, 2, 2).transpose(1, 2, 0), rules[level.use].T
        logit = numbers[0] + numbers[1] * first[0] + numbers[2] * last[0] + denials[level.denied]
        subjectivity = numbers[3] + numbers[4] * abs(logit) + numbers[5] * first[1] + numbers[6] * last[1]
        parts[depth] = parts[depth].at[level.above].add(jnp.stack([logit, subjectivity], axis=1))

    weighted = forest.bases * jnp.exp(forest.features @ sentences) * levelled(parts[0][:, 0])
    logits, counts = (
        jax.ops.segment_sum(x, forest.owners, texts, True) for x in (weighted, jnp.ones_like(weighted))
    )
    most = jax.ops.segment_max(parts[0][:, 1], forest.owners, texts, True)
    return jnp.where(counts > 1, levelled(logits), logits), jnp.where(counts > 0, most, 0.0)
