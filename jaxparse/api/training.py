"""Training from Python."""

import logging
import os
from collections.abc import Iterable, Mapping

import numpy as np

from jaxparse.errors import InputError
from jaxparse.files.examples import Examples
from jaxparse.files.labelled import check_trainable, read_labels
from jaxparse.parser import Parser
from jaxparse.tasks.registry import load_config
from jaxparse.tasks.sentiment.material import Material
from jaxparse.tasks.sentiment.pipeline import fit
from jaxparse.tasks.sentiment.recipes import SentimentConfig
from jaxparse.text.inputs import as_texts


def train(
    texts: Iterable[str],
    labels: Iterable[object],
    *,
    config: str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    unlabelled: Iterable[str] = (),
) -> Parser:
    """Learn a grammar. Rows with a neutral or missing label, or with no text, are set aside.

    Args:
        labels: As people write them: 1 and 0, "pos" and "neg", stars, and so on.
        config: A TOML file or a packaged config's name, whose recipe replaces the default.
        settings: Changes to the recipe, such as `{"training.epochs": 2}`.
        unlabelled: More texts for the teacher to label, if the recipe distils.
    """
    chosen = load_config(None if config is None else os.fspath(config), settings)
    if not isinstance(chosen, SentimentConfig):
        raise InputError(
            f"a model of kind {chosen.kind!r} needs more than labels; train it with `jaxparse train`"
        )
    listed, (targets, note) = as_texts(texts), read_labels(labels)
    if len(listed) != len(targets):
        raise InputError(f"there are {len(listed):,} texts and {len(targets):,} labels")
    logging.getLogger(__name__).info("%s", note)
    kept = np.flatnonzero(~np.isnan(targets) & np.array([bool(text.strip()) for text in listed], bool))
    check_trainable(targets[kept], "the training data", note)
    examples = Examples.of([listed[index] for index in kept], targets[kept])
    return Parser(fit(Material(examples, None, as_texts(unlabelled)), chosen))
