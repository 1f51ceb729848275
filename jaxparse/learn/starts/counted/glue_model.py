"""The model with no rules, in which a text's logit is the sum of its words'. Rules have to beat it."""

import numpy as np
from jaxtyping import Float, Int
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit
from threadpoolctl import threadpool_limits

from jaxparse.learn.starts.counted.corpus import Corpus
from jaxparse.learn.starts.counted.counts import Counts, Fragments
from jaxparse.learn.starts.counted.evidence import FEATURES, count_features

_FOLDS = 3
# Features are computed for this many tokens at a time, which bounds the temporary arrays.
_AT_ONCE = 1 << 15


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
    columns = np.array([0, *range(fragments.trie.depth, fragments.nodes.shape[1])])
    facts = np.column_stack([counts.positive, counts.total, np.zeros_like(counts.total)])
    nodes, shares = (table[np.ix_(tokens, columns)] for table in (fragments.nodes, counts.shares))
    features = np.empty((len(tokens), len(columns) * FEATURES), np.float32)
    for some in (slice(first, first + _AT_ONCE) for first in range(0, len(tokens), _AT_ONCE)):
        found = count_features(facts[nodes[some]], shares[some].astype(np.float32), np.float32(prior))[1]
        features[some] = found.reshape(len(found), -1)

    texts, rows = np.unique(corpus.owners[tokens], return_inverse=True)
    rows, positions = rows.astype(np.int32), np.arange(len(tokens), dtype=np.int32)
    ones = np.ones(len(tokens), np.float32)
    words = sparse.csr_array((ones, (positions, nodes[:, 0])), (len(tokens), len(corpus.vocabulary)))
    summing = sparse.csr_array((gains, (rows, positions)))
    summed = np.column_stack([summing @ feature for feature in features.T])
    design = sparse.hstack([sparse.csr_array(summed), summing @ words], format="csr")
    ridge = np.repeat([0.1, max(l2, 0.1)], [features.shape[1], words.shape[1]])
    del ones, positions, words, shares

    # A word's own coefficient has seen the labels it was fitted on, and would make every scope look too weak.
    logits, folds = np.zeros(len(tokens)), corpus.groups[texts] % _FOLDS
    for fold in range(_FOLDS):
        fitted = _fit(design, corpus.targets[texts], corpus.weights[texts] * (folds != fold), ridge)
        scales, corrections = np.split(fitted, [features.shape[1]])
        inside = folds[rows] == fold
        logits[inside] = features[inside] @ scales + corrections[nodes[inside, 0]]

    # Words count for less in a longer text, whatever its triggers.
    lengths = np.log(np.bincount(rows))
    shapes = np.column_stack(
        [np.ones_like(lengths), lengths - lengths.mean(), (lengths - lengths.mean()) ** 2]
    )
    sums = sparse.csr_array(shapes * (summing @ logits)[:, None])
    factors = shapes @ _fit(sums, corpus.targets[texts], corpus.weights[texts], np.array([0.1, 10, 10]))
    return logits * factors[rows]


def _fit(
    design: sparse.csr_array,
    targets: Float[np.ndarray, " texts"],
    weights: Float[np.ndarray, " texts"],
    ridge: Float[np.ndarray, " columns"],
) -> Float[np.ndarray, " columns"]:
    """Ridge logistic regression. scikit-learn's takes neither soft targets nor a penalty for each column."""
    # Columns differ in size by orders of magnitude, which would slow L-BFGS down as much.
    units = (design.power(2).T @ weights / 4 + ridge) ** -0.5

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        values = scaled * units
        logits = design @ values
        total = np.sum(weights * (np.logaddexp(0, logits) - targets * logits)) + np.sum(ridge * values**2) / 2
        return total, units * (design.T @ (weights * (expit(logits) - targets)) + ridge * values)

    # Threads only slow down vectors of this size.
    with threadpool_limits(1):
        return (
            units
            * minimize(loss, np.zeros(len(units)), jac=True, method="L-BFGS-B", options={"maxiter": 40}).x
        )
