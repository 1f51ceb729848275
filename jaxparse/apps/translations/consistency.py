"""How far a translation's sentiment and negation agree with its source's."""

from collections.abc import Callable
from statistics import fmean
from typing import Any

from jaxparse.apps.translations.sides import Negation, Side
from jaxparse.trees.drivers import Driver

# What each kind of difference adds to a translation's inconsistency.
_NEGATION, _DOUBTFUL_NEGATION, _POLARITY = 1.0, 0.5, 1.0
# Sentiment differs if the polarities are this far apart. That is 2 for sure opposites.
_FLAGGED_POLARITY = 1.0


def features(source: Side, translation: Side) -> dict[str, float]:
    """The paper's features F1 to F15, in its order. A unit's value is its weight in the text's logit."""
    sides = source, translation
    labels = {side.verdict.label for side in sides}

    def difference(measure: Callable[[Side], float]) -> float:
        return round(abs(measure(source) - measure(translation)), 4)

    def share(counts: Callable[[Driver], bool]) -> float:
        return difference(lambda side: sum(map(counts, side.units)) / max(side.words, 1))

    def same_parity(counts: Callable[[Negation], bool]) -> bool:
        return sum(x.is_certain and counts(x) for side in sides for x in side.negations) % 2 == 0

    return {
        "neither_subjective": not (source.units or translation.units),
        "one_subjective": bool(source.units) != bool(translation.units),
        "source_subjective": bool(source.units),
        "translation_subjective": bool(translation.units),
        "same_polarity": len(labels) == 1,
        "either_neutral": "neutral" in labels,
        "opposite_polarity": labels == {"positive", "negative"},
        "intensity_difference": difference(lambda side: fmean([x.weight for x in side.units] or [0])),
        "positive_share_difference": share(lambda unit: unit.weight > 0),
        "negative_share_difference": share(lambda unit: unit.weight < 0),
        "unit_share_difference": share(lambda unit: True),
        "neither_negated": not any(x.is_certain for side in sides for x in side.negations),
        "same_negation_parity": same_parity(lambda negation: True),
        "same_parity_outside_units": same_parity(lambda negation: not negation.in_unit),
        "same_parity_inside_units": same_parity(lambda negation: negation.in_unit),
    }


def compare(source: Side, translation: Side) -> dict[str, Any]:
    """A record about one translation.

    `flags` may hold "sentiment", "negation" and "empty". `inconsistency` is 0 for perfect agreement, and
    ranks candidates. `source_phrases` and `translation_phrases` are those that disagree.
    """
    sides = source, translation
    certain = [sum(x.is_certain for x in side.negations) for side in sides]
    possible = [len(side.negations) for side in sides]
    unmatched = max(certain[0] - possible[1], certain[1] - possible[0], 0)
    # "Nicht gut" may rightly become "bad".
    unmatched *= not _is_rephrased(source, translation, unmatched)
    doubtful = (abs(certain[0] - certain[1]) + abs(possible[0] - possible[1])) / 2
    gap = _polarity(source) - _polarity(translation)
    labels = [side.verdict.label for side in sides]
    found = {
        "sentiment": abs(gap) >= _FLAGGED_POLARITY and labels[0] != labels[1],
        "negation": unmatched > 0,
        "empty": bool(source.verdict.text.strip()) != bool(translation.verdict.text.strip()),
    }

    def phrases(side: Side, sign: float) -> list[str]:
        units = [x.phrase for x in side.units if found["sentiment"] and x.weight * sign > 0]
        negations = [x.phrase for x in side.negations if found["negation"] and not (x.in_unit and units)]
        return list(dict.fromkeys(units + negations))

    score = _NEGATION * unmatched + _DOUBTFUL_NEGATION * doubtful + _POLARITY * abs(gap) + 10 * found["empty"]
    return {
        "flagged": any(found.values()),
        "flags": [name for name, is_found in found.items() if is_found],
        "inconsistency": round(score, 4),
        "source_label": labels[0],
        "translation_label": labels[1],
        "source_phrases": phrases(source, gap),
        "translation_phrases": phrases(translation, -gap),
        "features": features(source, translation),
    }


def _polarity(side: Side) -> float:
    """The probability of the class positive less that of negative."""
    return (2 * side.verdict.p_positive - 1) * (1 - side.verdict.p_neutral)


def _is_rephrased(source: Side, translation: Side, unmatched: int) -> bool:
    """Whether both have the same polarity, and the negations that one lacks only reverse opinions."""
    more = max(source, translation, key=lambda side: len(side.negations))
    is_same = source.verdict.label == translation.verdict.label != "neutral"
    return is_same and sum(negation.reverses for negation in more.negations) >= unmatched
