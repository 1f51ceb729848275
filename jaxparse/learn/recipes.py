"""The ways to learn a sentiment model. Each imports its learner late, as reading a config needs none."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jaxparse.errors import InputError
from jaxparse.learn.encoder_settings import EncoderSettings, SpanSettings
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.learn.material import FEWEST_NEUTRAL, Material, polar
from jaxparse.learn.runs.folders import ENCODER
from jaxparse.learn.settings import (
    AdaptSettings,
    BundledSettings,
    GrammarConfig,
    NeutralSettings,
    StarSettings,
)
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS

if TYPE_CHECKING:
    from jaxparse.learn.labels.teaching import Teacher
    from jaxparse.learn.starts.given.third_class import ThirdClass


@dataclass(frozen=True)
class SentimentConfig(GrammarConfig):
    language: str = ""
    neutral: NeutralSettings = NeutralSettings()
    stars: StarSettings = StarSettings()
    adapt: AdaptSettings = AdaptSettings()
    encoder: EncoderSettings = EncoderSettings()
    distill: DistillSettings = DistillSettings()
    spans: SpanSettings = SpanSettings()
    english: BundledSettings = BundledSettings()
    bundled: BundledSettings = BundledSettings()

    def record(self) -> dict[str, Any]:
        unused = {name for each in RECIPES.values() for name in each.sections} - RECIPES[self.kind].sections
        unused |= set() if self.language else {"language"}
        record = {name: value for name, value in super().record().items() if name not in unused}
        # "auto" may have chosen nothing, as every earlier release did.
        return (
            record | {"adapt": asdict(replace(self.adapt, start="none"))}
            if self.adapt.start == "auto"
            else record
        )


class Learner(NamedTuple):
    """One recipe.

    Attributes:
        learn: Takes the material, the config, and the folder whose work it goes on from.
        sections: Those that it reads, beside a `GrammarConfig`'s. With `encoder` it needs the `neural` extra,
            runs on one host, and is always given a folder. With `neutral` it learns a user's third class,
            and with `adapt` it can start from a model.
    """

    learn: Callable[[Material, SentimentConfig, Any], Model]
    sections: frozenset[str] = frozenset()
    reads_unlabelled: bool = False
    reads_corpora: bool = False


def _grammar(material: Material, config: SentimentConfig, directory: Path | None) -> Model:
    if config.adapt.start != "none":
        from jaxparse.learn.adapting.choice import adapted_model

        if model := adapted_model(
            material, config.adapt, config.encoder, directory, config.seed, config.language
        ):
            return model
        is_polar = material.train.targets != 0.5
        if material.three_classes and np.sum(~is_polar) < FEWEST_NEUTRAL:
            logging.getLogger(__name__).info(
                "Two classes are learned: a third needs %d rows.", FEWEST_NEUTRAL
            )
            weights = None if material.weights is None else material.weights[is_polar]
            material = material._replace(train=polar(material.train), three_classes=False, weights=weights)
    from jaxparse.learn.starts.counted.learn import learn

    checkpoints = None if directory is None else Checkpoints(directory / CHECKPOINTS)
    third = _third_class(material, config)
    return learn(material.train, material.dev, config.recipe, checkpoints, None, material.weights, third)


def _distilled(material: Material, config: SentimentConfig, directory: Path) -> Model:
    from jaxparse.learn.labels.transfer import distill, with_labelled
    from jaxparse.learn.starts.counted.learn import learn

    (train, dev), more = material.with_dev(config), material.unlabelled
    third = _third_class(material, config)
    # The teacher learns two classes.
    known, checked = (polar(train), polar(dev)) if third else (train, dev)
    taught = distill(known, checked, more, config.encoder, config.distill, directory / ENCODER, config.seed)
    lessons = with_labelled(taught, train, config.training.saturation)
    checkpoints = Checkpoints(directory / CHECKPOINTS)
    return learn(lessons, dev, config.recipe, checkpoints, [*train.texts, *more], third=third)


def _neural(material: Material, config: SentimentConfig, directory: Path) -> Model:
    from jaxparse.neural.training import learn_neural

    train, dev = material.with_dev(config)
    plain, tuning = (
        _grammar(Material(train, dev), config, directory),
        Checkpoints(directory / ENCODER / CHECKPOINTS),
    )
    return learn_neural(plain, train, dev, config.recipe, config.encoder, config.spans, tuning)


def _bundled(material: Material, config: SentimentConfig, directory: Path | None) -> Model:
    """Build a bundled model from the public data sets. Given a user's labels instead, adapt that model."""
    if material.corpora is None:
        start = "bundled" if config.adapt.start == "none" else config.adapt.start
        return _grammar(material, replace(config, adapt=replace(config.adapt, start=start)), directory)
    if config.adapt.start != "none" or directory is None:
        raise InputError(f"the recipe {config.kind} starts from a language's operators, and not from a model")
    if (config.kind == "english") != (config.language in ("", "en")):
        raise InputError("the config english builds English, and the config language any other --language")
    from jaxparse.learn.bundled import build
    from jaxparse.learn.sources import read_english_sources

    if config.kind == "english":
        settings, sources = config.english, read_english_sources(material.corpora, config.seed)
    else:
        from jaxparse.learn.labels.multilingual import language_sources

        settings = config.bundled
        sources = language_sources(material.corpora, config.language, settings, config.seed)
    # A user's own text is asked about first.
    sources = sources._replace(unlabelled=[*material.unlabelled, *sources.unlabelled])
    teacher = partial(_best_teacher, sources.code)
    return build(sources, teacher, settings, config.decoding, directory, config.seed)


def _best_teacher(code: str) -> "Teacher":
    """The model that `jaxparse.load(quality="best", language=code)` gives."""
    from jaxparse.neural.best.bundled import best_model
    from jaxparse.neural.labelling import teacher_of

    return teacher_of(best_model(code))


def _bundled_best(material: Material, config: SentimentConfig, directory: Path) -> Model:
    """Build a bundled model of `--quality best` from the public data sets."""
    if material.corpora is None:
        raise InputError(
            f"the recipe {config.kind} reads the public data sets; for a file, use --quality best"
        )
    from jaxparse.learn.labels.lessons import english_lessons, multilingual_lessons
    from jaxparse.neural.best.recipe import build_best

    lessons_of = english_lessons if config.kind == "english-best" else multilingual_lessons
    return build_best(lessons_of(material.corpora, config.seed), config.encoder, directory, config.seed)


def _third_class(material: Material, config: SentimentConfig) -> "ThirdClass | None":
    from jaxparse.learn.starts.given.third_class import ThirdClass

    if not material.three_classes:
        return None
    weights = np.ones(len(material.train)) if material.weights is None else material.weights
    return ThirdClass(material.train, material.divided(config)[1], weights, config.neutral)


# By a config's `kind`.
RECIPES = {
    "grammar": Learner(_grammar, frozenset({"neutral", "adapt"})),
    "distilled": Learner(_distilled, frozenset({"neutral", "encoder", "distill"}), reads_unlabelled=True),
    "neural": Learner(_neural, frozenset({"encoder", "spans"})),
    "english-best": Learner(_bundled_best, frozenset({"encoder"}), reads_corpora=True),
    "languages-best": Learner(_bundled_best, frozenset({"encoder"}), reads_corpora=True),
    **{
        kind: Learner(
            _bundled,
            frozenset({"neutral", "adapt", "encoder", section}),
            reads_unlabelled=True,
            reads_corpora=True,
        )
        for kind, section in (("english", "english"), ("language", "bundled"))
    },
}
