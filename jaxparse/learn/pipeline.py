"""From a config to a model: its data, the learner for its kind, and the folder that keeps the work."""

import logging
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import numpy as np

from jaxparse.engines.choice import engine_for
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import domains, sst, three_classes
from jaxparse.evaluate.datasets.catalogue import DATA_SETS, load_splits, locate
from jaxparse.extras import require_extra
from jaxparse.learn.calibration import neutral_band
from jaxparse.learn.labels import public
from jaxparse.learn.material import Material, polar
from jaxparse.learn.neutral import from_nothing, material_from_rows
from jaxparse.learn.recipes import RECIPES, SentimentConfig
from jaxparse.learn.runs.config import keys
from jaxparse.learn.runs.fingerprint import OtherRunError
from jaxparse.learn.runs.folders import check_one_host, or_scratch
from jaxparse.learn.stars import fit_thresholds, stars_in
from jaxparse.parser import Parser
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.text.examples import Examples, Split

logger = logging.getLogger(__name__)


def splits_of(config: SentimentConfig, data_dir: Path | None) -> list[Split]:
    """The config's data set as it is trained and tested on: one split, or its folds."""
    splits = load_splits(config.data.name, data_dir, config.data.graded)[: config.data.folds or None]
    return [replace(split, train=_sample(split.train, config)) for split in splits]


def material_of(config: SentimentConfig, data_dir: Path | None, split: Split | None = None) -> Material:
    """Without `split`, a cross-validated data set is trained on whole."""
    name = config.data.name
    if config.stars.learn and name != "sst":
        raise InputError(f"stars.learn needs sst or a file of stars, and {name} has no five grades")
    if name == domains.REVIEWS:
        folder = locate("rt-critics", data_dir).parent
        if RECIPES[config.kind].reads_corpora:
            return Material(Examples.of([], []), corpora=folder)
        return _two_class_reviews(folder, config)
    if split is None:
        split, *others = load_splits(name, data_dir, config.data.graded)
        split = replace(
            split, train=_sample(Examples.join([split.train, split.test]) if others else split.train, config)
        )
    if DATA_SETS[name].neutral:
        return material_from_rows(split.train, config)
    material = Material(split.train, split.dev)
    if name == "sst" and config.stars.learn:
        dev = sst.read_trees(locate("sst", data_dir) / "dev.txt")
        material = material._replace(graded=sst.graded_sentences(dev))
    if name == "sst" and RECIPES[config.kind].reads_unlabelled:
        unlabelled = domains.films(locate("rt-critics", data_dir).parent).polar.train.texts
        return material._replace(unlabelled=unlabelled[: 10 * config.data.train_size or None])
    return material


def fit(material: Material, config: SentimentConfig, directory: Path | None = None) -> Model:
    """Train, going on from whatever work is in `directory`."""
    learner = RECIPES[config.kind]
    adapts = config.adapt.start != "none" or (learner.reads_corpora and material.corpora is None)
    if adapts and "adapt" not in learner.sections:
        raise InputError(f"a model of kind {config.kind!r} cannot start from another model")
    if adapts:
        _check_settings_are_read(config)
    elif config.adapt.quality != "fast":
        raise InputError(
            f"quality {config.adapt.quality!r} adapts a model, so it takes no start of none, "
            "and no config or setting of training from nothing"
        )
    if material.unlabelled and not (learner.reads_unlabelled or adapts):
        raise InputError("unlabelled text needs a model to start from, or the config 'distilled'")
    if material.weights is not None and "encoder" in learner.sections and not adapts:
        raise InputError(f"a model of kind {config.kind!r} takes no weights for its texts")
    if directory is not None:
        material, config = _as_begun(material, config, directory)
        adapts &= config.adapt.start != "none" or learner.reads_corpora
    try:
        model = _learn(material, config, directory, adapts)
    except OtherRunError:
        if config.adapt.start != "none" or not material.is_mixed.any():
            raise
        # Earlier releases read three stars as neutral, and a run goes on as it began.
        model = _learn(material._replace(mixed=None), config, directory, adapts)
        logger.warning("this run began with three stars as neutral, and kept them so; --overwrite does not")
    if material.neutral:
        band = neutral_band(*map(Parser(model).predict_proba, material.neutral))
        decoding = replace(model.grammar.decoding, neutral_band=band)
        model = replace(model, grammar=replace(model.grammar, decoding=decoding))
    if material.graded:
        logits = engine_for(model).logits(material.graded.texts)
        model = replace(model, stars={"thresholds": fit_thresholds(logits, stars_in(material.graded))})
    about = {**model.about, "data": config.data.name, "kind": config.kind, "config": config.record()}
    return replace(model, about=about)


def _learn(material: Material, config: SentimentConfig, directory: Path | None, adapts: bool) -> Model:
    learner = RECIPES[config.kind]
    if adapts:
        return learner.learn(material, config, directory)
    material = from_nothing(material, config)
    if "encoder" not in learner.sections:
        return learner.learn(material, config, directory)
    require_extra()
    check_one_host(config)
    with or_scratch(directory) as folder:
        return learner.learn(material, config, folder)


def _check_settings_are_read(config: SentimentConfig) -> None:
    """A start brings its own words and rules, so the settings that find them would do nothing."""
    if config.rules.triggers:
        raise InputError(
            "rules.triggers is for training from nothing (--from none). To add a rule to a model, "
            "start from parser.with_rules(...)"
        )
    default = SentimentConfig()
    unread = [
        key
        for section in ("dictionary", "rules", "training")
        for key in keys(getattr(config, section), f"{section}.")
        if attrgetter(key)(config) != attrgetter(key)(default)
    ]
    if unread and config.adapt.start != "auto":
        logger.warning("only training from nothing reads %s, so it has no effect here", ", ".join(unread))


def _two_class_reviews(folder: Path, config: SentimentConfig) -> Material:
    """The text of the bundled model's teacher, for a recipe that has only a band for what is neutral."""
    corpora = three_classes.read_corpora(folder)
    dev = Examples.join(corpora.sources[name].dev or Examples.of([], []) for name in three_classes.MEASURED)
    labelled = _sample(public.teacher_targets(corpora, config.seed).examples, config)
    unlabelled = (
        public.unlabelled_sentences(corpora, config.seed) if RECIPES[config.kind].reads_unlabelled else []
    )
    factual = dev.take(np.flatnonzero(dev.targets == 0.5))
    return Material(labelled, polar(dev), unlabelled, (factual.texts, polar(dev).texts))


def _as_begun(
    material: Material, config: SentimentConfig, directory: Path
) -> tuple[Material, SentimentConfig]:
    """A run that began from nothing goes on so, and one of version 0.1.0 without what that lacked."""
    begun = (Checkpoints(directory / CHECKPOINTS).meta() or {}).get("recipe")
    if begun and config.adapt.start == "auto":
        config = replace(config, adapt=replace(config.adapt, start="none"))
    if not begun or "same_sign" in begun["rules"]:
        return material, config
    if material.three_classes:
        logger.warning("this run began with two classes, and keeps them; --overwrite learns the third too")
        material = material.without(material.train.targets == 0.5)._replace(three_classes=False)
    return material, replace(config, rules=replace(config.rules, same_sign=False))


def _sample(train: Examples, config: SentimentConfig) -> Examples:
    """`data.train_size` of the groups. A smaller sample is part of each larger one."""
    if not config.data.train_size:
        return train
    groups = np.random.RandomState(config.seed).permutation(np.unique(train.groups))
    return train.take(np.flatnonzero(np.isin(train.groups, groups[: config.data.train_size])))
