"""Making a grammar's probabilities as sure as its verdicts are right."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.optimize import minimize_scalar

from jaxparse.grammar.grammar import Grammar

# A prior on the factor's logarithm, so that a few held-out texts cannot send it far.
_DOUBT = 1.0


class Fit(NamedTuple):
    """How logits do on held-out texts: `loss` is their mean cross-entropy once multiplied by `factor`."""

    accuracy: float
    loss: float
    factor: float


def measure(
    logits: Float[np.ndarray, " texts"],
    targets: Float[np.ndarray, " texts"],
    weights: Float[np.ndarray, " texts"],
) -> Fit:
    def loss(log_factor: float) -> float:
        scaled = np.exp(log_factor) * logits
        return float(np.sum(weights * (np.logaddexp(0, scaled) - targets * scaled)))

    best = minimize_scalar(lambda x: loss(x) + _DOUBT * x**2, bounds=(-4, 3), method="bounded").x
    polar = targets != 0.5
    credit = (np.sign(logits[polar]) * np.sign(targets[polar] - 0.5) + 1) / 2
    return Fit(
        float(credit.sum() / max(polar.sum(), 1)), loss(best) / float(weights.sum()), float(np.exp(best))
    )


def rescale(grammar: Grammar, factor: float) -> Grammar:
    """The grammar with the same trees, and every logit in them multiplied. Its rules must be linear."""
    rules = tuple(
        replace(rule, coefficients=(factor * rule.coefficients[0], *rule.coefficients[1:]))
        for rule in grammar.rules
    )
    decoding = replace(grammar.decoding, slot_threshold=factor * grammar.decoding.slot_threshold)
    return replace(grammar, logits=np.float32(factor) * grammar.logits, rules=rules, decoding=decoding)


def neutral_band(factual: Float[np.ndarray, " factual"], polar: Float[np.ndarray, " polar"]) -> float:
    """The band that best tells these probabilities of neutral texts from those of polar ones."""
    bands = np.arange(1, 50) / 100
    inside = [(abs(p_positive[:, None] - 0.5) <= bands).mean(axis=0) for p_positive in (factual, polar)]
    # To withhold a verdict on an opinion is taken as twice as bad as to give one on a fact.
    return float(bands[np.argmax(inside[0] - 2 * inside[1])])
