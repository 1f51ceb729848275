"""One report from the predictions of several systems on the same texts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxparse.evaluate.measures.metrics import (
    accuracy,
    accuracy_difference,
    correct,
    expected_calibration_error,
)

Probabilities = Float[np.ndarray, " texts"]


def score(
    parser: Probabilities, others: Mapping[str, Mapping[str, Probabilities]], targets: Probabilities, tie: int
) -> dict[str, Any]:
    """The parser's accuracy, and under each heading of `others` those systems' and the parser's lead."""
    value, low, high = accuracy(parser, targets, tie)
    hits = correct(parser, targets, tie)
    report: dict[str, Any] = {
        "accuracy": value,
        "interval": [low, high],
        "examples": len(targets),
        "calibration_error": expected_calibration_error(parser, targets, tie),
        "brier_score": float(np.mean((parser - targets) ** 2)),
        "recall": {
            name: float(hits[side].mean()) if side.any() else None
            for name, side in (("negative", targets < 0.5), ("positive", targets > 0.5))
        },
    }
    for heading, systems in others.items():
        report[heading] = {}
        for name, p_positive in systems.items():
            value, *interval = accuracy(p_positive, targets, tie)
            lead, *lead_interval = accuracy_difference(parser, p_positive, targets, tie)
            report[heading][name] = {
                "accuracy": value,
                "interval": interval,
                "parser_lead": lead,
                "lead_interval": lead_interval,
            }
    return report
