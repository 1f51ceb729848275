"""The whole verdict on a batch of texts, as one pure function."""

from functools import partial
from typing import NamedTuple

import jax
from jaxtyping import Array, Float, Int

from jaxparse.chart.distribution import parse
from jaxparse.chart.precision import narrowed, single_precision
from jaxparse.chart.verdicts import subjectivity
from jaxparse.grammar.tensors import GrammarTensors
from jaxparse.trees import verdict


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
    numbers = text_numbers(grammar, tokens, owners, texts, beam, width)
    with single_precision():
        return Classification(
            numbers[0], verdict.class_logits(*numbers), verdict.class_probabilities(*numbers)
        )


def text_numbers(
    grammar: GrammarTensors,
    tokens: Int[Array, "batch length"],
    owners: Int[Array, " batch"],
    texts: int,
    beam: int = 1,
    width: int = 15,
) -> tuple[Float[Array, " texts"], Float[Array, " texts"] | None]:
    """Each text's logit, and its subjectivity if there are three classes. The arguments are `classify`'s."""
    grammar, tokens, owners = narrowed((grammar, tokens, owners))
    weights, threshold = grammar.weights.sentence_weights, grammar.structure.slot_threshold
    with single_precision():
        trees = parse(grammar, tokens, beam, width)
        logits = verdict.text_logits(weights, trees.logit[:, 0], owners, threshold, texts)
        if grammar.weights.rule_subjectivity is None:
            return logits, None
        best = jax.tree.map(lambda field: field[:, 0], trees.units)
        of_rows = jax.vmap(partial(subjectivity, grammar))(tokens, best)
        return logits, verdict.text_subjectivities(of_rows, owners, texts)
