"""What becomes of the rows that are neither positive nor negative: the neutral ones and the mixed ones."""

import logging

import numpy as np
from jaxtyping import Bool, Float

from jaxparse.evaluate.datasets.folds import hold_out
from jaxparse.learn.material import FEWEST_NEUTRAL, Material
from jaxparse.learn.recipes import RECIPES, SentimentConfig
from jaxparse.text.examples import Examples
from jaxparse.text.messages import counted

logger = logging.getLogger(__name__)

# The rows that are held out to place the thresholds between stars.
_GRADED_SHARE, _MOST_GRADED = 0.2, 2_000


def material_from_rows(
    rows: Examples,
    config: SentimentConfig,
    weights: Float[np.ndarray, " texts"] | None = None,
    is_mixed: Bool[np.ndarray, " texts"] | None = None,
) -> Material:
    """From texts that each stand alone. Says what it chose.

    The polar rows come first, so that they are numbered and held out alike with or without the others.

    Args:
        is_mixed: The rows whose target of one half means mixed. That of any other row means neutral.
    """
    is_mixed = np.zeros(len(rows), bool) if is_mixed is None else is_mixed
    kept, graded = np.arange(len(rows)), None
    if config.stars.learn:
        kept, held = hold_out(rows, min(_GRADED_SHARE, _MOST_GRADED / len(rows)), config.seed)
        graded = rows.take(held)
    is_middle = rows.targets[kept] == 0.5
    polar, middle = kept[~is_middle], kept[is_middle]
    mixed = int(is_mixed[middle].sum())
    neutral = len(middle) - mixed
    reason = _against(len(middle), len(kept), config)
    if reason and len(middle):
        counts = [counted(n, f"{name} row") for name, n in (("neutral", neutral), ("mixed", mixed)) if n]
        logger.info("%s set aside, and two classes learned: %s.", " and ".join(counts), reason)
        middle = middle[:0]
    else:
        if neutral:
            logger.info(
                "The neutral rows teach a third class. The setting neutral.learn=false sets them aside."
            )
        if mixed:
            logger.info(
                "The mixed rows, such as those of three stars, teach that a text leans neither way, and not "
                "that it holds no opinion. The setting neutral.learn=false sets them aside."
            )
    order = np.concatenate([polar, middle])
    ordered = rows.take(order)
    return Material(
        Examples.of(ordered.texts, ordered.targets),
        three_classes=len(middle) > 0,
        weights=None if weights is None else weights[order] / weights[order].mean(),
        graded=graded,
        mixed=is_mixed[order],
    )


def from_nothing(material: Material, config: SentimentConfig) -> Material:
    """`Material.for_no_start`, which says what it sets aside."""
    usable = material.for_no_start(config.neutral.min_share)
    dropped = len(material.train) - len(usable.train)
    if dropped and usable.three_classes:
        logger.info(
            "%s set aside: from nothing, they cannot be told from neutral.", counted(dropped, "mixed row")
        )
    elif dropped:
        logger.info(
            "%s set aside, and two classes learned: from nothing, a third needs %d, and %g%% of the rows.",
            counted(dropped, "neutral row"),
            FEWEST_NEUTRAL,
            100 * config.neutral.min_share,
        )
    return usable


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
