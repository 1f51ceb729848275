"""`trees.drivers.strongest`, which is the definition, for a whole forest at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from jaxtyping import Bool, Float, Int

from jaxparse.engines.derivations import LEAF
from jaxparse.frames.characters import Characters
from jaxparse.frames.forest import Forest
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.sentences import weigh
from jaxparse.trees.drivers import (
    EVIDENCE_PHRASES,
    LEAST_OPINION,
    LEAST_SHARE,
    PHRASE_CHARACTERS,
    shortened,
    turned,
)

DRIVERS = pa.list_(pa.struct([("phrase", pa.string()), ("weight", pa.float64())]))


class _Shares(NamedTuple):
    """The nodes that are drivers, in text order.

    Attributes:
        weight: What each adds to its piece's logit.
        turns: The rules that give their slot's drivers the other sign.
        is_turned: Whether each driver is under one of those.
    """

    source: Int[np.ndarray, " drivers"]
    weight: Float[np.ndarray, " drivers"]
    turns: Bool[np.ndarray, " nodes"]
    is_turned: Bool[np.ndarray, " drivers"]


def driver_lists(
    grammar: Grammar, forest: Forest, texts: Sequence[str], wanted: Bool[np.ndarray, " texts"]
) -> pa.Array:
    """A column of `DRIVERS`, the strongest first. A text that is not `wanted` has none."""
    table, characters, shares = forest.table, Characters(texts), _shares(grammar, forest)
    is_root, source = table.parent < 0, shares.source
    counts = weigh(grammar.sentences, table.logit[is_root], table.owners, grammar.decoding.slot_threshold)
    weight, owner = shares.weight * counts[is_root.cumsum()[source] - 1], forest.owner[source]
    start = characters.widened(forest.start[source] + characters.origins[owner], -1)
    end = characters.widened(forest.end[source] + characters.origins[owner], 1)

    # Drivers that share a word become one.
    opens = start >= np.append(0, end)[:-1]
    first, last = np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1))
    weight, owner = np.bincount(opens.cumsum() - 1, weight).astype(float), owner[first]

    order = np.lexsort((-abs(weight), owner))
    best = owner.searchsorted(owner)
    size = abs(weight[order])
    is_kept = (np.arange(len(order)) - best < EVIDENCE_PHRASES) & (size >= LEAST_SHARE * size[best])
    kept = order[is_kept & (size > 0) & wanted[owner]]
    first, last, weight, owner = first[kept], last[kept], weight[kept], owner[kept]

    phrases, needs_care = characters.phrases(start[first], end[last])
    is_turned = shares.is_turned[first] & (first == last)
    spelt = []
    for at in np.flatnonzero(needs_care | is_turned):
        text, origin = texts[owner[at]], characters.origins[owner[at]]
        phrase = text[start[first[at]] - origin : end[last[at]] - origin]
        node = source[first[at]]
        while is_turned[at] and (above := table.parent[node]) >= 0:
            if shares.turns[above]:
                sides = (forest.start[above], forest.start[node]), (forest.end[node], forest.end[above])
                phrase = turned(phrase, sides, text)
            node = above
        spelt.append(shortened(phrase))
    phrases = pc.replace_with_mask(phrases, pa.array(needs_care | is_turned), pa.array(spelt, pa.string()))
    bounds = owner.searchsorted(np.arange(len(texts) + 1)).astype(np.int32)
    return pa.ListArray.from_arrays(
        bounds, pa.StructArray.from_arrays([phrases, weight], ["phrase", "weight"])
    )


def _shares(grammar: Grammar, forest: Forest) -> _Shares:
    """Drivers climb a level at a time, and each rule shares its logit among those that pass it."""
    parent, rule, entry, logit, _ = forest.table
    slots = [each.slots for each in grammar.rules] + ["PP", "PP"]
    is_single = np.array([len(each) == 1 for each in slots])[rule]
    is_polar = np.array([(each[0] != "E", each[-1] != "E") for each in slots])
    is_whole = is_single & (forest.end - forest.start <= PHRASE_CHARACTERS)
    is_later = np.arange(len(parent)) > parent + 1
    decides = is_polar[rule[parent], is_later.astype(int)] & ~is_whole[parent] & (logit[parent] != 0)
    decides &= is_single[parent] | (logit * logit[parent] > 0)

    counts = (rule >= LEAF) & (logit != 0)
    if grammar.subjectivity is not None:
        counts &= (rule != LEAF) | (grammar.subjectivity[entry] + abs(logit) / 2 >= LEAST_OPINION)

    turns, is_turned = np.zeros((2, len(parent)), bool)
    source, at, weight = np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    for level in forest.levels[::-1]:
        passes = (rule[parent[at]] < 0) | decides[at] & (weight * logit[at] > 0)
        source, at, weight = source[passes], parent[at[passes]], weight[passes]
        totals = np.bincount(at, weight, len(parent))
        ruled = np.flatnonzero(rule[at] >= 0)
        turns[at[ruled]] = totals[at[ruled]] * logit[at[ruled]] < 0
        is_turned[source] |= turns[at]
        weight[ruled] = weight[ruled] * logit[at[ruled]] / totals[at[ruled]]

        new = level[counts[level] & (totals[level] == 0)]
        source, at, weight = np.append(source, new), np.append(at, new), np.append(weight, logit[new])
    order = source.argsort()
    return _Shares(source[order], weight[order], turns, is_turned[source[order]])
