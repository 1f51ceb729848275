"""The ways to learn a sentiment model. Each imports its learner late, as reading a config needs none."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jaxparse.encoder.settings import EncoderSettings
from jaxparse.engines.neural.settings import SpanSettings
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.tasks.sentiment.labels.settings import DistillSettings
from jaxparse.tasks.sentiment.english.settings import EnglishSettings
from jaxparse.tasks.sentiment.fitting.settings import GrammarConfig, NeutralSettings
from jaxparse.tasks.sentiment.material import Material, polar
from jaxparse.training.folders import ENCODER

if TYPE_CHECKING:
    from jaxparse.tasks.sentiment.starts.counted.subjectivity import ThirdClass


@dataclass(frozen=True)
class SentimentConfig(GrammarConfig):
    neutral: NeutralSettings = NeutralSettings()
    encoder: EncoderSettings = EncoderSettings()
    distill: DistillSettings = DistillSettings()
    spans: SpanSettings = SpanSettings()
    english: EnglishSettings = EnglishSettings()

    def record(self) -> dict[str, Any]:
        unused = {name for each in RECIPES.values() for name in each.sections} - RECIPES[self.kind].sections
        return {name: value for name, value in super().record().items() if name not in unused}


class Learner(NamedTuple):
    """One recipe.

    Attributes:
        learn: Takes the material, the config, and the folder whose work it goes on from.
        sections: Those that it reads, beside a `GrammarConfig`'s. With `encoder` it needs the `neural` extra,
            runs on one host, and is always given a folder. With `neutral` it learns a user's third class.
    """

    learn: Callable[[Material, SentimentConfig, Any], Model]
    sections: frozenset[str] = frozenset()
    reads_unlabelled: bool = False
    reads_corpora: bool = False


def _grammar(material: Material, config: SentimentConfig, directory: Path | None) -> Model:
    from jaxparse.tasks.sentiment.starts.counted.learn import learn

    checkpoints = None if directory is None else Checkpoints(directory / CHECKPOINTS)
    third = _third_class(material, config)
    return learn(material.train, material.dev, config.recipe, checkpoints, None, material.weights, third)


def _distilled(material: Material, config: SentimentConfig, directory: Path) -> Model:
    from jaxparse.tasks.sentiment.labels.transfer import distill, with_labelled
    from jaxparse.tasks.sentiment.starts.counted.learn import learn

    (train, dev), more = material.with_dev(config), material.unlabelled
    third = _third_class(material, config)
    # The teacher learns two classes.
    known, checked = (polar(train), polar(dev)) if third else (train, dev)
    taught = distill(known, checked, more, config.encoder, config.distill, directory / ENCODER, config.seed)
    lessons = with_labelled(taught, train, config.training.saturation)
    checkpoints = Checkpoints(directory / CHECKPOINTS)
    return learn(lessons, dev, config.recipe, checkpoints, [*train.texts, *more], third=third)


def _neural(material: Material, config: SentimentConfig, directory: Path) -> Model:
    from jaxparse.tasks.sentiment.neural.training import learn_neural

    train, dev = material.with_dev(config)
    plain, tuning = (
        _grammar(Material(train, dev), config, directory),
        Checkpoints(directory / ENCODER / CHECKPOINTS),
    )
    return learn_neural(plain, train, dev, config.recipe, config.encoder, config.spans, tuning)


def _english(material: Material, config: SentimentConfig, directory: Path) -> Model:
    """Other text than the public corpora is distilled from, as it has too little for the rules of English."""
    if material.corpora is None:
        return _distilled(material, config, directory)
    from jaxparse.datasets.three_classes import read_corpora
    from jaxparse.tasks.sentiment.english.build import build

    corpora = read_corpora(material.corpora)
    corpora.texts["web"] += material.unlabelled
    return build(corpora, config.encoder, config.english, config.decoding, directory / ENCODER, config.seed)


def _third_class(material: Material, config: SentimentConfig) -> "ThirdClass | None":
    from jaxparse.tasks.sentiment.starts.counted.subjectivity import ThirdClass

    if not material.three_classes:
        return None
    weights = np.ones(len(material.train)) if material.weights is None else material.weights
    return ThirdClass(material.train, material.divided(config)[1], weights, config.neutral)


# By a config's `kind`.
RECIPES = {
    "grammar": Learner(_grammar, frozenset({"neutral"})),
    "distilled": Learner(_distilled, frozenset({"neutral", "encoder", "distill"}), reads_unlabelled=True),
    "neural": Learner(_neural, frozenset({"encoder", "spans"})),
    "english": Learner(
        _english, frozenset({"neutral", "encoder", "english"}), reads_unlabelled=True, reads_corpora=True
    ),
}
