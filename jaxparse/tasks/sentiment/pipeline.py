"""From a config to a model: its data, the learner for its kind, and the folder that keeps the work."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import jax
import numpy as np

from jaxparse.config import Config
from jaxparse.datasets import domains
from jaxparse.datasets.benchmarks import load_splits, locate
from jaxparse.encoder.extra import require_extra
from jaxparse.errors import InputError
from jaxparse.files.examples import Examples, Split
from jaxparse.parser import Parser
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.tasks.sentiment.learning.calibration import neutral_band
from jaxparse.tasks.sentiment.learning.learn import held_out_part, learn
from jaxparse.training.folders import ENCODER, write_into


class Material(NamedTuple):
    """What a model learns from.

    Attributes:
        neutral: Factual text and then polar text, to set the neutral band on.
    """

    train: Examples
    dev: Examples | None = None
    unlabelled: Sequence[str] = ()
    neutral: tuple[list[str], list[str]] | None = None


def splits_of(config: Config, data_dir: Path | None) -> list[Split]:
    """The config's data set as it is trained and tested on: one split, or its folds."""
    splits = load_splits(config.data.name, data_dir, config.data.graded)[: config.data.folds or None]
    return [replace(split, train=_sample(split.train, config)) for split in splits]


def material_of(config: Config, data_dir: Path | None, split: Split | None = None) -> Material:
    """Without `split`, a cross-validated data set is trained on whole."""
    name = config.data.name
    if name == domains.REVIEWS:
        folder = locate("rt-critics", data_dir).parent
        labelled, dev, unlabelled = domains.bundled_inputs(folder, config.seed)
        return Material(_sample(labelled, config), dev, unlabelled, domains.band_texts(folder, config.seed))
    if split is None:
        split, *others = load_splits(name, data_dir, config.data.graded)
        split = replace(
            split, train=_sample(Examples.join([split.train, split.test]) if others else split.train, config)
        )
    if name == "sst" and config.kind == "distilled":
        unlabelled = domains.films(locate("rt-critics", data_dir).parent).polar.train.texts
        return Material(split.train, split.dev, unlabelled[: 10 * config.data.train_size or None])
    return Material(split.train, split.dev)


def fit(material: Material, config: Config, directory: Path | None = None) -> Model:
    """Train, going on from whatever work is in `directory`."""
    if config.kind == "opinions":
        raise InputError("an opinion model learns from marked spans; train it with `jaxparse train`")
    if material.unlabelled and config.kind != "distilled":
        raise InputError("unlabelled text is used only in distillation; choose the config 'distilled'")
    if config.kind == "grammar":
        checkpoints = None if directory is None else Checkpoints(directory / CHECKPOINTS)
        model = learn(material.train, material.dev, config.recipe, checkpoints)
    elif directory is None:
        with TemporaryDirectory(prefix="jaxparse-") as scratch:
            model = _fit_with_encoder(material, config, Path(scratch))
    else:
        model = _fit_with_encoder(material, config, directory)
    if material.neutral:
        band = neutral_band(*map(Parser(model).predict_proba, material.neutral))
        decoding = replace(model.grammar.decoding, neutral_band=band)
        model = replace(model, grammar=replace(model.grammar, decoding=decoding))
    about = {**model.about, "data": config.data.name, "kind": config.kind, "config": config.record()}
    return replace(model, about=about)


def _fit_with_encoder(material: Material, config: Config, directory: Path) -> Model:
    require_extra()
    if jax.process_count() > 1:
        raise InputError(f"a {config.kind} model trains on one host, with all of its devices")
    (train, dev), checkpoints = with_dev(material, config), Checkpoints(directory / CHECKPOINTS)
    if config.kind == "distilled":
        from jaxparse.tasks.sentiment.distill.transfer import distill, with_labelled

        taught = distill(
            train, dev, material.unlabelled, config.encoder, config.distill, directory / ENCODER, config.seed
        )
        return learn(
            with_labelled(taught, train, config.training.saturation),
            dev,
            config.recipe,
            checkpoints,
            [*train.texts, *material.unlabelled],
        )
    from jaxparse.tasks.sentiment.neural.training import learn_neural

    plain, tuning = (
        learn(train, dev, config.recipe, checkpoints),
        Checkpoints(directory / ENCODER / CHECKPOINTS),
    )
    return learn_neural(plain, train, dev, config.recipe, config.encoder, config.spans, tuning)


def train_into(directory: Path, material: Material, config: Config, overwrite: bool = False) -> Model:
    return write_into(directory, lambda: fit(material, config, directory), overwrite)


def with_dev(material: Material, config: Config) -> tuple[Examples, Examples]:
    """The texts to train on and the development texts, which are held out if there are none."""
    if material.dev is not None:
        return material.train, material.dev
    kept, held = held_out_part(material.train, config)
    return material.train.take(kept), material.train.take(held)


def _sample(train: Examples, config: Config) -> Examples:
    """`data.train_size` of the groups. A smaller sample is part of each larger one."""
    if not config.data.train_size:
        return train
    groups = np.random.RandomState(config.seed).permutation(np.unique(train.groups))
    return train.take(np.flatnonzero(np.isin(train.groups, groups[: config.data.train_size])))
