"""From a config to a model: its data, the learner for its kind, and the folder that keeps the work."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import jax
import numpy as np

from jaxparse.chart.devices import is_first_host, wait_for_hosts
from jaxparse.config import Config
from jaxparse.data import domains
from jaxparse.data.benchmarks import load_splits, locate
from jaxparse.data.examples import Examples, Split
from jaxparse.errors import InputError
from jaxparse.grammar.grammar import Grammar
from jaxparse.grammar.storage import write_grammar
from jaxparse.learning.calibration import neutral_band
from jaxparse.learning.checkpoints import Checkpoints
from jaxparse.learning.learn import held_out_part, learn
from jaxparse.loading import CHECKPOINTS, parser_of
from jaxparse.neural.extra import require_extra
from jaxparse.parser import MODEL_FILE

ENCODER = "encoder"
# The bundled model's data, which is drawn from several data sets.
REVIEWS = "reviews"
_REPLACED = "replaced.npz"


class Material(NamedTuple):
    """What a model learns from. `neutral` is factual text and then polar text, to set the neutral band on."""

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
    if name == REVIEWS:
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


def fit(material: Material, config: Config, directory: Path | None = None) -> Grammar:
    """Train, going on from whatever work is in `directory`."""
    if material.unlabelled and config.kind != "distilled":
        raise InputError("unlabelled text is used only in distillation; choose the config 'distilled'")
    if config.kind == "grammar":
        checkpoints = None if directory is None else Checkpoints(directory / CHECKPOINTS)
        grammar = learn(material.train, material.dev, config.recipe, checkpoints)
    elif directory is None:
        with TemporaryDirectory(prefix="jaxparse-") as scratch:
            grammar = _fit_with_encoder(material, config, Path(scratch))
    else:
        grammar = _fit_with_encoder(material, config, directory)
    if material.neutral:
        band = neutral_band(*map(parser_of(grammar).predict_proba, material.neutral))
        grammar = replace(grammar, decoding=replace(grammar.decoding, neutral_band=band))
    about = {**grammar.about, "data": config.data.name, "kind": config.kind, "config": config.record()}
    return replace(grammar, about=about)


def _fit_with_encoder(material: Material, config: Config, directory: Path) -> Grammar:
    require_extra()
    if jax.process_count() > 1:
        raise InputError(f"a {config.kind} model trains on one host, with all of its devices")
    train, dev, checkpoints = material.train, material.dev, Checkpoints(directory / CHECKPOINTS)
    if dev is None:
        train, dev = map(train.take, held_out_part(train, config))
    if config.kind == "distilled":
        from jaxparse.neural.transfer import distill, with_labelled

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
    from jaxparse.neural.training import learn_neural

    plain, tuning = (
        learn(train, dev, config.recipe, checkpoints),
        Checkpoints(directory / ENCODER / CHECKPOINTS),
    )
    return learn_neural(plain, train, dev, config.recipe, config.encoder, config.spans, tuning)


def check_folder(directory: Path, resume: bool, overwrite: bool) -> bool:
    """Refuse to lose earlier work unasked. Returns whether there is any training left to do."""
    if directory.exists() and not directory.is_dir():
        raise InputError(f"{directory} is a file; --out takes a folder")
    if overwrite:
        return True
    if (directory / MODEL_FILE).exists():
        if resume:
            return False
        raise InputError(f"{directory} holds a finished model; choose another folder, or pass --overwrite")
    if not resume and any(any((directory / part).glob("*")) for part in (CHECKPOINTS, ENCODER)):
        raise InputError(f"{directory} holds an unfinished run; pass --resume to go on, or --overwrite")
    return True


def train_into(directory: Path, material: Material, config: Config, overwrite: bool = False) -> Grammar:
    """Train, and write the model. An earlier one is kept aside until the new one is whole."""
    wait_for_hosts()
    try:
        directory.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {directory}: {error.strerror}") from None
    if overwrite and is_first_host():
        _clear(directory)
    wait_for_hosts()
    grammar = fit(material, config, directory)
    if is_first_host():
        write_grammar(grammar, directory / MODEL_FILE)
        (directory / _REPLACED).unlink(missing_ok=True)
    wait_for_hosts()
    return grammar


def _clear(directory: Path) -> None:
    """Remove what a run wrote, and nothing else that the user keeps in the folder."""
    if (directory / MODEL_FILE).exists():
        # Under its own name it would make an interrupted run look finished.
        (directory / MODEL_FILE).replace(directory / _REPLACED)
    for part in (CHECKPOINTS, f"{ENCODER}/{CHECKPOINTS}"):
        Checkpoints(directory / part).clear()
    shutil.rmtree(directory / ENCODER / "labels", ignore_errors=True)


def _sample(train: Examples, config: Config) -> Examples:
    """`data.train_size` of the groups. A smaller sample is part of each larger one."""
    if not config.data.train_size:
        return train
    groups = np.random.RandomState(config.seed).permutation(np.unique(train.groups))
    return train.take(np.flatnonzero(np.isin(train.groups, groups[: config.data.train_size])))
