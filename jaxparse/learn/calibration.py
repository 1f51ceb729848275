"""Making a grammar's probabilities as sure as its verdicts are right."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy.optimize import minimize_scalar
from scipy.special import expit

from jaxparse.grammar.grammar import Grammar

# A prior on the factor's logarithm, so that a few held-out texts cannot send it far.
_DOUBT = 0.25
# The share of polar texts that a neutral band may hold.
_MOST_WITHHELD = 0.1


class Fit(NamedTuple):
    """On held-out texts: accuracy, mean cross-entropy at its best scale, and the calibrating factor."""

    accuracy: float
    loss: float
    factor: float


def measure(
    logits: Float[np.ndarray, " texts"],
    targets: Float[np.ndarray, " texts"],
    weights: Float[np.ndarray, " texts"],
) -> Fit:
    def squared_error(log_factor: float) -> float:
        # Less swayed than cross-entropy by a few confident mistakes, which are often wrong labels.
        errors = expit(np.exp(log_factor) * logits) - targets
        return float(np.sum(weights * errors**2)) + _DOUBT * log_factor**2

    def loss(log_factor: float) -> float:
        scaled = np.exp(log_factor) * logits
        return (
            float(np.sum(weights * (np.logaddexp(0, scaled) - targets * scaled))) + 4 * _DOUBT * log_factor**2
        )

    fitted, least = (
        minimize_scalar(error, bounds=(-4, 3), method="bounded") for error in (squared_error, loss)
    )
    polar = targets != 0.5
    credit = (np.sign(logits[polar]) * np.sign(targets[polar] - 0.5) + 1) / 2
    return Fit(
        float(credit.sum() / max(polar.sum(), 1)), float(least.fun / weights.sum()), float(np.exp(fitted.x))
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
    # That gain is nearly flat, so by chance it could peak at a band that withholds many.
    return float(bands[np.argmax(np.where(inside[1] <= _MOST_WITHHELD, inside[0] - 2 * inside[1], -np.inf))])
