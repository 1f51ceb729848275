"""The model with no rules, in which a text's logit is the sum of its words'. Rules have to beat it."""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.counts import FEATURES, Counts, Fragments, count_features

_FOLDS = 3
# Features are computed for this many tokens at a time, which bounds the temporary arrays.
_AT_ONCE = 1 << 13


def word_logits(
    corpus: Corpus,
    fragments: Fragments,
    counts: Counts,
    prior: float,
    tokens: Int[np.ndarray, " chosen"],
    gains: Float[np.ndarray, " chosen"],
    l2: float,
) -> Float[np.ndarray, " chosen"]:
    """The logit of each chosen token, by ridge logistic regression on words and their left-out counts.

    Args:
        gains: How many times each token counts in its text: 1, unless rules are already known.
    """
    words = corpus.pieces.tokens[tokens]
    features = _word_features(fragments, counts, prior, tokens)
    owners = corpus.owners[tokens]
    begins_text = np.diff(owners, prepend=-1) > 0
    texts, rows = owners[begins_text], np.cumsum(begins_text, dtype=np.int32) - 1
    targets, weights = corpus.targets[texts], corpus.weights[texts]

    # A text's row has the sums of its words' features, and then how often it holds each word.
    summing = sparse.csr_array((gains, (rows, np.arange(len(tokens), dtype=np.int32))))
    summed = np.column_stack([summing @ feature for feature in features])
    word_counts = sparse.csr_array((gains, (rows, words)), (len(texts), len(corpus.vocabulary)))
    design = sparse.hstack([sparse.csr_array(summed), word_counts], format="csr")
    ridge = np.repeat([0.1, max(l2, 0.1)], [len(features), len(corpus.vocabulary)])

    # A word's own coefficient has seen the labels it was fitted on, and would make every scope look too weak.
    logits, folds = np.zeros(len(tokens)), corpus.groups[texts] % _FOLDS
    for fold in range(_FOLDS):
        others = np.flatnonzero(folds != fold)
        fitted = _fit(design[others], targets[others], weights[others], ridge)
        scales, corrections = np.split(fitted, [len(features)])
        inside = np.flatnonzero((folds == fold)[rows])
        from_counts = sum(scale * feature[inside] for scale, feature in zip(scales, features, strict=True))
        logits[inside] = from_counts + corrections[words[inside]]

    # Words count for less in a longer text, whatever its triggers.
    log_lengths = np.log(np.bincount(rows))
    deviations = log_lengths - log_lengths.mean()
    powers = np.column_stack([np.ones_like(deviations), deviations, deviations**2])
    sums = sparse.csr_array(powers * (summing @ logits)[:, None])
    factors = powers @ _fit(sums, targets, weights, ridge=np.array([0.1, 10, 10]))
    return logits * factors[rows]


def _word_features(
    fragments: Fragments, counts: Counts, prior: float, tokens: Int[np.ndarray, " chosen"]
) -> Float[np.ndarray, "features chosen"]:
    """The `count_features` of each token's word and of its stems."""
    columns = [0, *range(fragments.trie.depth, fragments.columns)]
    facts = np.column_stack([counts.positive, counts.total, np.zeros_like(counts.total)])
    features = np.empty((len(columns) * FEATURES, len(tokens)), np.float32)
    for first in range(0, len(tokens), _AT_ONCE):
        some = tokens[first : first + _AT_ONCE]
        own_facts = facts.take(fragments.nodes_at(some)[:, columns], axis=0)
        shares = counts.shares.take(some, axis=0)[:, columns].astype(np.float32)
        _, found = count_features(own_facts, shares, np.float32(prior))
        features[:, first : first + _AT_ONCE] = found.reshape(len(some), -1).T
    return features


def _fit(
    design: sparse.csr_array,
    targets: Float[np.ndarray, " texts"],
    weights: Float[np.ndarray, " texts"],
    ridge: Float[np.ndarray, " columns"],
) -> Float[np.ndarray, " columns"]:
    """Ridge logistic regression. scikit-learn's takes neither soft targets nor a penalty for each column."""
    # Columns differ in size by orders of magnitude, which would slow L-BFGS down as much.
    units = (design.power(2).T @ weights / 4 + ridge) ** -0.5
    transposed = design.T

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        values = scaled * units
        logits = design @ values
        softplus = np.maximum(logits, 0) + np.log1p(np.exp(-abs(logits)))
        total = np.sum(weights * (softplus - targets * logits)) + np.sum(ridge * values**2) / 2
        gradient = transposed @ (weights * (expit(logits) - targets)) + ridge * values
        return total, units * gradient

    # Threads only slow down vectors of this size.
    with threadpool_limits(1):
        found = minimize(loss, np.zeros(len(units)), jac=True, method="L-BFGS-B", options={"maxiter": 40})
    return units * found.x
