"""Whether rows that are labelled neutral teach a third class."""

import logging

import numpy as np
from jaxtyping import Float

from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.learn.material import FEWEST_NEUTRAL, Material
from jaxparse.learn.recipes import RECIPES, SentimentConfig
from jaxparse.text.examples import Examples
from jaxparse.text.messages import counted

logger = logging.getLogger(__name__)

# The rows that are held out to place the thresholds between stars.
_GRADED_SHARE, _MOST_GRADED = 0.2, 2_000


def material_from_rows(
    rows: Examples, config: SentimentConfig, weights: Float[np.ndarray, " texts"] | None = None
) -> Material:
    """From texts that each stand alone, where a target of one half is the label neutral. Says what it chose.

    The polar rows come first, so that they are numbered and held out alike with or without the others.
    """
    graded = None
    if config.stars.learn:
        kept, held = hold_out(rows, min(_GRADED_SHARE, _MOST_GRADED / len(rows)), config.seed)
        rows, graded, weights = rows.take(kept), rows.take(held), None if weights is None else weights[kept]
    is_neutral = rows.targets == 0.5
    order, count = np.argsort(is_neutral, kind="stable"), int(is_neutral.sum())
    if count and (reason := _against(count, len(rows), config)):
        logger.info("%s set aside, and two classes learned: %s.", counted(count, "neutral row"), reason)
        order, count = order[:-count], 0
    elif count:
        logger.info(
            "The neutral rows, any of middling stars among them, teach a third class. "
            "The setting neutral.learn=false sets them aside."
        )
    rows = rows.take(order)
    weights = None if weights is None else weights[order] / weights[order].mean()
    return Material(
        Examples.of(rows.texts, rows.targets), three_classes=count > 0, weights=weights, graded=graded
    )


def _against(neutral: int, rows: int, config: SentimentConfig) -> str | None:
    if "neutral" not in RECIPES[config.kind].sections:
        return f"a model of kind {config.kind!r} learns no third class from labels"
    if not config.neutral.learn:
        return "neutral.learn is false"
    if neutral < FEWEST_NEUTRAL and config.adapt.start == "none":
        return f"a third class needs at least {FEWEST_NEUTRAL}"
    if neutral < config.neutral.min_share * rows:
        return f"a third class needs {100 * config.neutral.min_share:g}% of the rows (neutral.min_share)"
    return None
