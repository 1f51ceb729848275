"""Scoring a model on the rows of a user's file, some of which may have no right verdict."""

import logging
from typing import Any

import numpy as np
from jaxtyping import Bool

from jaxparse.apps.sentiment.experiments import evaluate_model
from jaxparse.errors import InputError
from jaxparse.evaluate.measures.classes import class_report
from jaxparse.parser import Parser
from jaxparse.text.examples import Examples
from jaxparse.trees.arrays import LABELS

logger = logging.getLogger(__name__)


def evaluate_rows(parser: Parser, rows: Examples, is_mixed: Bool[np.ndarray, " texts"]) -> dict[str, Any]:
    """`evaluate_model`, where mixed rows and rows in a language that is not read are counted apart."""
    is_read = np.array([code is not None for code in _languages(parser, rows)], bool)
    scored = rows.take(np.flatnonzero(is_read & ~is_mixed))
    if (scored.targets == 0.5).all():
        raise InputError("no positive or negative text is in a language that the bundled models read")
    report = evaluate_model(parser, scored)

    if unread := int(np.sum(~is_read)):
        logger.warning(
            "%s of %s texts are in no language that the bundled models read, and are left out of the scores",
            f"{unread:,}",
            f"{len(rows):,}",
        )
        report["unread"] = unread
    if len(mixed := rows.take(np.flatnonzero(is_read & is_mixed))):
        if "confusion" not in report:
            report |= class_report(LABELS.searchsorted(parser.predict(scored.texts)), scored.targets)
            # No row is neutral, so a verdict of neutral is a miss and not a class of its own.
            report["macro_f1"] = report["polar_f1"]
        called = parser.predict(mixed.texts)
        report["mixed"] = {name: int(np.sum(called == name)) for name in LABELS.tolist()}
    return report


def _languages(parser: Parser, rows: Examples) -> list[str | None]:
    """None for a text that is not read. Only a parser of several languages leaves any unread."""
    return list(parser.more_columns(rows.texts).get("language", [""] * len(rows)))
