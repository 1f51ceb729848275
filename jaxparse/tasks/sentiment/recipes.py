"""The ways to learn a sentiment model. Each imports its learner late, as reading a config needs none."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from jaxparse.encoder.settings import EncoderSettings
from jaxparse.engines.neural.settings import SpanSettings
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.tasks.sentiment.distill.settings import DistillSettings
from jaxparse.tasks.sentiment.english.settings import EnglishSettings
from jaxparse.tasks.sentiment.learning.settings import GrammarConfig
from jaxparse.tasks.sentiment.material import Material
from jaxparse.training.folders import ENCODER


@dataclass(frozen=True)
class SentimentConfig(GrammarConfig):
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
            runs on one host, and is always given a folder.
    """

    learn: Callable[[Material, SentimentConfig, Any], Model]
    sections: frozenset[str] = frozenset()
    reads_unlabelled: bool = False
    reads_corpora: bool = False


def _grammar(material: Material, config: SentimentConfig, directory: Path | None) -> Model:
    from jaxparse.tasks.sentiment.learning.learn import learn

    checkpoints = None if directory is None else Checkpoints(directory / CHECKPOINTS)
    return learn(material.train, material.dev, config.recipe, checkpoints)


def _distilled(material: Material, config: SentimentConfig, directory: Path) -> Model:
    from jaxparse.tasks.sentiment.distill.transfer import distill, with_labelled
    from jaxparse.tasks.sentiment.learning.learn import learn

    (train, dev), more = material.with_dev(config), material.unlabelled
    taught = distill(train, dev, more, config.encoder, config.distill, directory / ENCODER, config.seed)
    lessons = with_labelled(taught, train, config.training.saturation)
    return learn(lessons, dev, config.recipe, Checkpoints(directory / CHECKPOINTS), [*train.texts, *more])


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


# By a config's `kind`.
RECIPES = {
    "grammar": Learner(_grammar),
    "distilled": Learner(_distilled, frozenset({"encoder", "distill"}), reads_unlabelled=True),
    "neural": Learner(_neural, frozenset({"encoder", "spans"})),
    "english": Learner(
        _english, frozenset({"encoder", "english"}), reads_unlabelled=True, reads_corpora=True
    ),
}
