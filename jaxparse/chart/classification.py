"""The whole verdict on a batch of texts, as one pure function."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Array, Float, Int

from jaxparse.chart import verdicts
from jaxparse.chart.distribution import parse
from jaxparse.chart.precision import narrowed, single_precision
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.trees.nodes import OPINION


class Classification(NamedTuple):
    """What the best trees of each text's sentences add up to.

    Attributes:
        logit: The log-odds of positive against negative. Its sigmoid is a record's `p_positive`.
        class_logits: For negative, neutral and positive, to give to a softmax or a cross-entropy. Neutral's
            is -inf in a grammar of two classes.
        probabilities: Their softmax, except that a text with no evidence at all is certainly neutral. The
            middle one is a record's `p_neutral`.
    """

    logit: Float[Array, " texts"]
    class_logits: Float[Array, "texts 3"]
    probabilities: Float[Array, "texts 3"]


def classify(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    owners: Int[Array, " batch"],
    texts: int,
    beam: int = 1,
    width: int = 15,
) -> Classification:
    """Each text's verdict as a `Parser` gives it, with derivatives in every number that its trees use.

    Args:
        grammar: As in `Parser.tensors`.
        tokens: One sentence a row, as from `Parser.encode`.
        owners: The number of each row's text, in rising order, as from `Parser.encode`. A row whose number
            is `texts` or more is ignored, so a batch can be padded.
        texts: How many texts there are. Static under `jit`.
        beam: As for `parse`.
        width: As for `parse`.
    """
    grammar, tokens, owners = narrowed((grammar, tokens, owners))
    with single_precision():
        trees, weights = parse(grammar, tokens, beam, width), grammar.weights
        # A blank text has no row, so texts are renumbered by their first rows.
        rows = jnp.arange(owners.shape[0])
        firsts = jax.ops.segment_min(rows, owners, texts)
        groups = jnp.where(owners < texts, firsts[owners], rows)

        def of_texts(values: Array) -> Array:
            return values.at[firsts].get(mode="fill", fill_value=0.0)

        threshold = grammar.structure.slot_threshold
        logit = of_texts(verdicts.text_logits(weights.sentence_weights, trees.logit[:, 0], groups, threshold))
        blank, neutral = logit == 0, jnp.full_like(logit, -jnp.inf)
        if weights.rule_subjectivity is not None:
            best = jax.tree.map(lambda x: x[:, 0], trees.units)
            of_rows = jax.vmap(partial(verdicts.subjectivity, grammar))(tokens, best)
            subjectivity = of_texts(verdicts.text_subjectivities(of_rows, groups))
            blank, neutral = blank & (subjectivity == 0), OPINION - subjectivity
        class_logits = jnp.stack([-logit / 2, neutral, logit / 2], axis=1)
        probabilities = jnp.where(blank[:, None], jnp.array([[0.0, 1.0, 0.0]]), jax.nn.softmax(class_logits))
        return Classification(logit, class_logits, probabilities)
