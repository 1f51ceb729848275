"""The chart over stretches of evidence."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Bool, Float, Int

from jaxparse.chart.derivations import Trees
from jaxparse.chart.lattice import Lattice, Leaves, lattice_over
from jaxparse.chart.matching import find_nodes
from jaxparse.chart.precision import single_precision
from jaxparse.chart.search import search
from jaxparse.grammar.editing import MAX_OVERRIDE_LENGTH
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.neural.best.stretches import Stretch
from jaxparse.text.pieces import MAX_PIECE_LENGTH

# The score of a stretch as one leaf where it also has rules. It wins only if the chart has no room for those.
_WHOLE_SCORE = -20.0


class Offers(NamedTuple):
    """What the chart may build a batch of sentences from.

    Attributes:
        rule_ends: For each token, where a rule over one phrase that begins there ends. 0 if none may begin.
    """

    leaves: Leaves
    subjectivities: Float[Array, "batch length depth"]
    rule_ends: Int[Array, "batch length"]


def offers_of(sentences: Sequence[Sequence[Stretch]], rows: int) -> Offers:
    """A token in no stretch is a leaf of no weight. A rule's words are no leaves, so the rule must apply."""
    shape = rows, MAX_PIECE_LENGTH, MAX_OVERRIDE_LENGTH
    scores = np.full(shape, -np.inf, np.float32)
    scores[:, :, 0] = 0
    logits, subjectivities = np.zeros((2, *shape), np.float32)
    rule_ends = np.zeros(shape[:2], np.int32)

    def offer(row: int, start: int, end: int, score: float, logit: float, subjectivity: float) -> None:
        if end - start <= MAX_OVERRIDE_LENGTH:
            place = row, start, end - start - 1
            scores[place], logits[place], subjectivities[place] = score, logit, subjectivity

    for row, stretches in enumerate(sentences):
        for stretch in stretches:
            start, end = stretch.leaf
            scores[row, start:end, 0] = -np.inf
            for opening in stretch.openings:
                scores[row, opening.start : opening.inner[0], 0] = -np.inf
                scores[row, opening.inner[1] : opening.end, 0] = -np.inf
                rule_ends[row, opening.start] = opening.end
            if stretch.openings:
                offer(
                    row, stretch.first_token, stretch.end, _WHOLE_SCORE, stretch.logit, stretch.subjectivity
                )
            offer(row, start, end, 0.0, stretch.leaf_logit, stretch.subjectivity)
    return Offers._make((Leaves._make((scores, logits)), subjectivities, rule_ends))


@jax.jit(static_argnums=(4, 5))
@single_precision()
def compose(
    grammar: GrammarTensors,
    is_phrase_rule: Bool[Array, " patterns"],
    tokens: Int[Array, "batch length"],
    offers: Offers,
    beam: int,
    width: int,
) -> Trees:
    """The best trees, with logits that have not levelled off.

    A rule of negation or degree applies only to its own stretch. The others apply wherever their words stand.
    """
    lattices = jax.vmap(partial(_lattice, grammar, is_phrase_rule, width))(tokens, offers)
    return search(lattices, beam)


def _lattice(
    grammar: GrammarTensors,
    is_phrase_rule: Bool[Array, " patterns"],
    width: int,
    tokens: Int[Array, " length"],
    offers: Offers,
) -> Lattice:
    structure, weights = grammar
    lattice = lattice_over(offers.leaves, structure, weights, tokens, find_nodes(structure, tokens), width)
    sites, ends = lattice.sites, jnp.arange(len(tokens) + 1)[None]
    is_barred = is_phrase_rule[sites.pattern, None] & (ends != offers.rule_ends[sites.head, None])
    return lattice._replace(end_scores=jnp.where(is_barred, -jnp.inf, lattice.end_scores))
