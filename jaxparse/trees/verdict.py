"""The verdict: how a tree's numbers become a text's, and how those become one of three classes.

A span has a *logit*, the log-odds that it is positive, and in a model of three classes a *subjectivity*,
which says how much of an opinion it is. The classes are the softmax of

    negative: -logit / 2        neutral: OPINION - subjectivity        positive: logit / 2

This is the only definition. Each function takes NumPy or JAX arrays, and is differentiable under JAX. Those
that work on one span at a time also take plain floats. The native engine's `decision.h` is tested against it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from jaxtyping import Float, Int

# A float, or a NumPy or JAX array of them.
Real = TypeVar("Real", bound=Any)

LABEL_NAMES = ("negative", "neutral", "positive")
NEGATIVE, NEUTRAL, POSITIVE = range(3)
# A text is neutral until its subjectivity and half the size of its logit add up to this.
OPINION = 2.0
# A logit is left alone up to the knee, and never passes the limit: 0.98 and 0.9985 as probabilities.
KNEE, LIMIT = 4.0, 6.5


# From a span's two numbers to its class.


def sigmoid(logit: Real) -> Real:
    """The logistic function, without overflow at either end."""
    xp = _namespace(logit)
    small = xp.exp(-abs(logit))
    return xp.where(logit >= 0, 1.0, small) / (1 + small)


def opinion_strength(logit: Real, subjectivity: Real) -> Real:
    """What must reach `OPINION` for the likelier polarity to be as likely as neutral."""
    return subjectivity + abs(logit) / 2


def opinion_logit(logit: Real, subjectivity: Real) -> Real:
    """The log-odds of an opinion, whether positive or negative, against none."""
    xp = _namespace(logit)
    return subjectivity - OPINION + abs(logit) / 2 + xp.log1p(xp.exp(-abs(logit)))


def neutrality(logit: Real, subjectivity: Real | None) -> Real:
    """The probability of no opinion.

    It is 1 with no evidence at all. A model of two classes, which has no subjectivity, otherwise gives 0.

    >>> round(neutrality(0.0, 2.0), 3), neutrality(0.0, 0.0), neutrality(0.1, None)
    (0.333, 1.0, 0.0)
    """
    xp = _namespace(logit)
    if subjectivity is None:
        return xp.where(logit == 0, 1.0, 0.0)
    is_blank = (logit == 0) & (subjectivity == 0)
    return xp.where(is_blank, 1.0, sigmoid(-opinion_logit(logit, subjectivity)))


def label_number(logit: Real, subjectivity: Real | None, band: float | None = None) -> Any:
    """The place in `LABEL_NAMES` of the likeliest class.

    Args:
        band: If given, a text is neutral where its `p_positive` is this close to one half, whatever its
            subjectivity.
    """
    xp = _namespace(logit)
    # The band is compared as a logit, since a probability near one half has lost the logit's last digits.
    half_width = 2 * math.atanh(2 * band) if band else 0.0
    is_neutral = abs(logit) <= half_width
    if band is None and subjectivity is not None:
        is_neutral = is_neutral | (opinion_strength(logit, subjectivity) < OPINION)
    return xp.where(is_neutral, NEUTRAL, xp.where(logit > 0, POSITIVE, NEGATIVE))


def decide(logit: float, subjectivity: float | None, band: float | None = None) -> str:
    """The name of `label_number`.

    >>> decide(1.0, 3.0), decide(1.0, 0.5), decide(1.0, None, band=0.25)
    ('positive', 'neutral', 'neutral')
    """
    return LABEL_NAMES[label_number(logit, subjectivity, band)]


def class_logits(logits: Float[Any, "*texts"], subjectivities: Float[Any, "*texts"] | None) -> Any:
    """For negative, neutral and positive, along a new last axis. With two classes, neutral's is -inf."""
    xp = _namespace(logits)
    neutral = xp.full_like(logits, -math.inf) if subjectivities is None else OPINION - subjectivities
    return xp.stack([-logits / 2, neutral, logits / 2], axis=-1)


def class_probabilities(logits: Float[Any, "*texts"], subjectivities: Float[Any, "*texts"] | None) -> Any:
    """The softmax of `class_logits`, except that a text with no evidence at all is certainly neutral."""
    p_neutral = neutrality(logits, subjectivities)
    p_opinion = 1 - p_neutral
    columns = [p_opinion * sigmoid(-logits), p_neutral, p_opinion * sigmoid(logits)]
    return _namespace(logits).stack(columns, axis=-1)


# Subjectivity, from the leaves of a tree to its root.


class SubjectivityWeights(NamedTuple, Generic[Real]):
    """How a rule gets its subjectivity. Each is one rule's number, or an array of them.

    Attributes:
        constant: What the rule adds in any case.
        own: The weight of the size of its own logit.
        first: The weight of its first slot's subjectivity. 0 in a rule with one slot.
        last: The weight of its last slot's.
    """

    constant: Real
    own: Real
    first: Real
    last: Real


def rule_subjectivity(
    weights: SubjectivityWeights[Any], logit: Real, first: Real | float = 0.0, last: Real | float = 0.0
) -> Real:
    """That of a rule whose logit is `logit`, and whose slots have the subjectivities `first` and `last`."""
    return weights.constant + weights.own * abs(logit) + weights.first * first + weights.last * last


def propagate(
    terms: Float[Any, " nodes"], parents: Int[Any, " nodes"], weights: Float[Any, " nodes"], depth: int
) -> Float[Any, " nodes"]:
    """Each node's subjectivity, which is its own term plus the weighted subjectivities of its children.

    After step `k` a node has the terms of `2 ** k` generations, so a deep tree takes few steps.

    Args:
        terms: A leaf's subjectivity, 0 for glue, and for a rule its `rule_subjectivity` with empty slots.
        parents: Each node's parent, or -1.
        weights: What the parent multiplies the node's subjectivity by: a slot's weight, or 1 under glue.
        depth: At least the number of nodes above any node.
    """
    xp = _namespace(terms)
    totals, ancestors = terms, xp.maximum(parents, 0)
    weights = xp.where(parents < 0, 0.0, weights)
    for _ in range(depth.bit_length()):
        totals = totals + _sums(weights * totals, ancestors, terms.shape[0])
        weights, ancestors = weights * weights[ancestors], ancestors[ancestors]
    return totals


# From sentences to their text. `owners` has each sentence's text, in rising order. `texts` is how many texts
# there are, and by default as many as the sentences. A text with no sentence gets 0.


class SentenceWeights(NamedTuple):
    """What each feature of a polar sentence adds to the logarithm of its weight.

    Attributes:
        first: It is the first of several polar sentences.
        last: It is the last of them.
        negative: It is one of several, and negative.
        length: The logarithm of how many there are.
    """

    first: float = 0.0
    last: float = 0.0
    negative: float = 0.0
    length: float = 0.0


def levelled(logit: Real) -> Real:
    """The logit, bent beyond `KNEE` so that it never passes `LIMIT`."""
    xp = _namespace(logit)
    size = KNEE + (LIMIT - KNEE) * xp.tanh((abs(logit) - KNEE) / (LIMIT - KNEE))
    return xp.where(abs(logit) > KNEE, xp.where(logit > 0, size, -size), logit)


def sentence_shares(
    weights: Sequence[float] | Float[Any, " 4"],
    logits: Float[Any, " pieces"],
    owners: Int[Any, " pieces"],
    threshold: Float[Any, ""] | float,
    texts: int | None = None,
) -> Float[Any, " pieces"]:
    """The weight of each sentence in its text.

    A sentence is polar if its logit passes `threshold` in size, and its weight then follows from its
    `SentenceWeights`. The others are averaged, so that a long run of facts stays even.
    """
    xp, texts = _namespace(logits), logits.shape[0] if texts is None else texts
    is_polar = abs(logits) > xp.asarray(threshold, dtype=xp.float32)
    counted = (is_polar & (owners < texts)).astype(logits.dtype)
    polar_counts = _sums(counted, owners, texts)
    polar, sentences = polar_counts[owners], _sums(xp.ones_like(logits), owners, texts)[owners]
    in_earlier_texts = (xp.cumsum(polar_counts) - polar_counts)[owners]
    rank = xp.cumsum(counted) - in_earlier_texts

    first, last, negative, length = weights
    exponent = xp.where(rank == 1, first, 0.0) + xp.where(rank == polar, last, 0.0)
    exponent = exponent + xp.where(logits < 0, negative, 0.0) + length * xp.log(xp.maximum(polar, 1))
    return xp.where(is_polar, xp.exp(xp.where(polar > 1, exponent, 0.0)), 1 / xp.maximum(sentences, 1))


def text_logits(
    weights: Sequence[float] | Float[Any, " 4"] | None,
    logits: Float[Any, " pieces"],
    owners: Int[Any, " pieces"],
    threshold: Float[Any, ""] | float,
    texts: int | None = None,
) -> Float[Any, " texts"]:
    """The logit of each text.

    Args:
        weights: A grammar's `SentenceWeights`. With None the sentences are added up.
        logits: Each sentence's, as `jaxparse.chart.parse` gives it: `levelled` if there are `weights`.
        threshold: The grammar's `slot_threshold`.
    """
    xp, texts = _namespace(logits), logits.shape[0] if texts is None else texts
    if weights is None:
        return _sums(logits, owners, texts)
    totals = _sums(sentence_shares(weights, logits, owners, threshold, texts) * logits, owners, texts)
    return xp.where(_sums(xp.ones_like(logits), owners, texts) > 1, levelled(totals), totals)


def tree_weights(
    weights: Sequence[float] | Float[Any, " 4"] | None,
    logits: Float[Any, " pieces"],
    owners: Int[Any, " pieces"],
    threshold: Float[Any, ""] | float,
    texts: int | None = None,
) -> Float[Any, " pieces"]:
    """How many times each tree's logit counts in its text's. Here `logits` have not been `levelled`.

    This is `text_logits` as a weighted sum, which is how a text's tree shows it.
    """
    xp, texts = _namespace(logits), logits.shape[0] if texts is None else texts
    if weights is None:
        return xp.ones_like(logits)
    shares = sentence_shares(weights, logits, owners, threshold, texts) * _levelling(logits)
    has_several = _sums(xp.ones_like(logits), owners, texts) > 1
    return shares * xp.where(has_several, _levelling(_sums(shares * logits, owners, texts)), 1.0)[owners]


def text_subjectivities(
    values: Float[Any, " pieces"], owners: Int[Any, " pieces"], texts: int | None = None
) -> Float[Any, " texts"]:
    """That of each text's most subjective sentence, so that length alone is no evidence of an opinion."""
    xp, texts = _namespace(values), values.shape[0] if texts is None else texts
    most = xp.full(texts, -math.inf, values.dtype)
    if _is_jax(values):
        most = most.at[owners].max(values, mode="drop")
    else:
        xp.maximum.at(most, owners, values)
    return xp.where(most > -math.inf, most, 0.0)


def _levelling(logits: Real) -> Real:
    """What `levelled` multiplies each logit by."""
    size = _namespace(logits).maximum(abs(logits), KNEE)
    return levelled(size) / size


# What differs between floats, NumPy and JAX.

_FLOATS = SimpleNamespace(
    exp=math.exp, log1p=math.log1p, tanh=math.tanh, where=lambda holds, yes, no: yes if holds else no
)


def _namespace(values: Any) -> Any:
    is_array = not isinstance(values, (float, int)) and (_is_jax(values) or values.ndim > 0)
    return values.__array_namespace__() if is_array else _FLOATS


def _is_jax(values: Any) -> bool:
    return hasattr(values, "at")


def _sums(values: Float[Any, " items"], groups: Int[Any, " items"], size: int) -> Float[Any, " size"]:
    """The sum of each group's values."""
    xp = _namespace(values)
    if _is_jax(values):
        return xp.zeros(size, values.dtype).at[groups].add(values, mode="drop")
    return xp.bincount(groups, values, size).astype(values.dtype, copy=False)
