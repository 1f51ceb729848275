"""Training from Python."""

import logging
import os
from collections.abc import Iterable, Mapping

import numpy as np
from jaxtyping import Float

from jaxparse.api.mixed import MixedParser
from jaxparse.apps.registry import default_start, load_config
from jaxparse.errors import InputError
from jaxparse.io.files.labelled import check_trainable, read_labels
from jaxparse.learn.neutral import material_from_rows
from jaxparse.learn.pipeline import fit
from jaxparse.learn.recipes import SentimentConfig
from jaxparse.learn.runs.config import read_settings
from jaxparse.parser import Parser
from jaxparse.text.examples import Examples
from jaxparse.text.inputs import as_texts


class _Unset(str):
    """The default of `start`, which a config or a setting of training from nothing overrules."""


_AUTO = _Unset("auto")


def train(
    texts: Iterable[str],
    labels: Iterable[object],
    *,
    start: str | os.PathLike[str] | Parser | None = _AUTO,
    config: str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    unlabelled: Iterable[str] = (),
    sample_weight: Iterable[float] | None = None,
    quality: str | None = None,
) -> Parser:
    """Learn a model. Rows with a missing label or no text are set aside.

    Neutral labels teach a third class, unless they are only a handful or `neutral.learn` is false. Three
    stars mean mixed: such a text leans neither way, but may well hold opinions.

    Args:
        labels: As people write them: 1 and 0, "pos" and "neg", stars, and so on.
        start: The model whose words and rules are kept and improved: a `Parser`, a path or "bundled". None
            learns from nothing. "auto" takes the bundled model unless cross-validation prefers nothing; it
            is the default unless there is a `config`, or a setting that only learning from nothing reads.
        config: A TOML file or a packaged config's name, whose recipe replaces the default.
        settings: Changes to the recipe, such as `{"training.epochs": 2}`.
        unlabelled: More texts, which the adapted `best` model labels. The result is a fast grammar.
        sample_weight: How much each row weighs in the loss, against the others. 0 sets it aside.
        quality: Which bundled model to adapt: "fast", the default, or "best", which needs the `neural` extra.
    """
    if isinstance(start, MixedParser):
        raise InputError('start needs a single model; load one language, or give start="bundled"')
    # A grid of settings that came from an array holds NumPy's scalars.
    changes = {
        key: x.item() if isinstance(x, np.generic) else x
        for key, x in read_settings(None, settings or {}).items()
    }
    name = None if config is None else os.fspath(config)
    if quality is not None:
        changes["adapt.quality"] = quality
    if start is not _AUTO:
        changes["adapt.start"] = "parser" if isinstance(start, Parser) else os.fspath(start or "none")
    elif default_start(name, changes) == "auto":
        changes.setdefault("adapt.start", "auto")
    chosen = load_config(name, changes)
    if not isinstance(chosen, SentimentConfig):
        raise InputError(
            f"a model of kind {chosen.kind!r} needs more than labels; train it with `jaxparse train`"
        )
    listed = as_texts(texts)
    targets, is_mixed, note = read_labels(labels, keep_neutral=True, graded=chosen.stars.learn)
    if len(listed) != len(targets):
        raise InputError(f"there are {len(listed):,} texts and {len(targets):,} labels")
    logging.getLogger(__name__).info("%s", note)
    weights = np.ones(len(listed)) if sample_weight is None else _weights(sample_weight, len(listed))
    has_text = np.array([bool(text.strip()) for text in listed], bool)
    kept = np.flatnonzero(~np.isnan(targets) & has_text & (weights > 0))
    check_trainable(targets[kept], "the training data", note)
    examples = Examples.of([listed[index] for index in kept], targets[kept])
    uneven = weights[kept] if np.ptp(weights[kept]) else None
    material = material_from_rows(examples, chosen, uneven, is_mixed[kept])
    model = start.model if isinstance(start, Parser) else None
    return Parser(fit(material._replace(unlabelled=as_texts(unlabelled), start=model), chosen))


def _weights(given: Iterable[float], texts: int) -> Float[np.ndarray, " texts"]:
    try:
        weights = np.array(list(given), float)
    except (TypeError, ValueError):
        raise InputError("sample_weight must be a list of numbers, with one for each text") from None
    if weights.shape != (texts,):
        raise InputError(f"there are {texts:,} texts, and sample_weight has the shape {weights.shape}")
    if not np.all(np.isfinite(weights) & (weights >= 0)):
        raise InputError("every sample_weight must be a finite number, 0 or more")
    return weights
