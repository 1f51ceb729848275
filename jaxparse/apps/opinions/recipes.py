"""From a config to an opinion model, and to its figures."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from jaxparse import __version__
from jaxparse.apps.opinions.drills import compose
from jaxparse.apps.opinions.facet_lessons import gather
from jaxparse.apps.opinions.facet_training import learn_facets
from jaxparse.apps.opinions.facets import Facets
from jaxparse.apps.opinions.head import Head
from jaxparse.apps.opinions.scoring import measure
from jaxparse.apps.opinions.settings import OpinionConfig
from jaxparse.apps.opinions.training import learn_opinions, run_on
from jaxparse.engines.jax.engine import JaxEngine
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import domains
from jaxparse.evaluate.datasets.annotated import TARGET, Annotated, AnnotatedSplit, Span
from jaxparse.evaluate.datasets.catalogue import load_annotated, locate
from jaxparse.evaluate.datasets.opinion_sets import without
from jaxparse.learn.runs.config import with_settings
from jaxparse.learn.runs.folders import ENCODER, check_one_host, kept_model, or_scratch
from jaxparse.learn.starts.counted.learn import learn
from jaxparse.neural.features import Features
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, EARLIER_BUNDLED, load_model
from jaxparse.text.examples import text_key

logger = logging.getLogger(__name__)

# As `opinions.grammar`, it asks for a grammar that is learned from this data set.
_PROS_CONS = "pros-cons"
_DETERMINER = re.compile(r"(?:the|an?|this|these|that|our|my|their|its) +(?=\S)", re.IGNORECASE)


class Recipe:
    """A config with what all its folds share: the grammar, the frozen encoder and the extra texts."""

    def __init__(self, config: OpinionConfig, data_dir: Path | None) -> None:
        check_one_host(config)
        self.config, self.data_dir = config, data_dir
        self.others = [load_annotated(name, data_dir)[0] for name in _others(config)]
        self.base = _base(config, data_dir)
        self.features = Features(config.encoder.model, remember=True)

    def fit(self, split: AnnotatedSplit, directory: Path | None) -> Model:
        """Train, going on from whatever work is in `directory`."""
        config, settings = self.config, self.config.opinions
        texts = _training_texts([split, *self.others])
        if config.data.train_size:
            order = np.random.RandomState(config.seed).permutation(len(texts))
            texts = [texts[number] for number in order[: config.data.train_size]]
        if self.others:
            texts = list(map(_without_determiners, texts))
        texts += compose(texts, settings.drills, config.seed)
        with or_scratch(directory) as folder:
            checkpoints = Checkpoints(folder / CHECKPOINTS)
            base = self._base_of_run(texts, checkpoints)
            head = learn_opinions(
                texts, base, self.features, config.encoder, settings, checkpoints, config.seed
            )
            if settings.facets:
                held_out = [x.text for each in (split, *self.others) for x in each.test]
                head = replace(
                    head, facets=self._facets(held_out, Checkpoints(folder / ENCODER / CHECKPOINTS))
                )
        # The rest, such as the data, still describes the grammar.
        about = {"version": __version__, "kind": config.kind, "config": config.record()}
        return replace(base, opinions=head.to_arrays(), about=base.about | about)

    def _base_of_run(self, texts: list[Annotated], checkpoints: Checkpoints) -> Model:
        """A run that began on an earlier release's bundled grammar ends on it."""
        config = self.config
        if not config.opinions.grammar and (meta := checkpoints.meta()):
            for base in map(load_model, EARLIER_BUNDLED):
                if meta["run"] == run_on(texts, base, config.encoder, config.opinions, config.seed):
                    return base
        return self.base

    def _facets(self, held_out: list[str], checkpoints: Checkpoints) -> Facets:
        config = self.config
        lessons = gather(locate("semeval14/restaurants", self.data_dir).parent, held_out, config.seed)
        if config.data.train_size:
            lessons = lessons[:: 1 + len(lessons) // config.data.train_size]
        engine, hidden = JaxEngine(self.base.grammar), 2 * config.opinions.hidden
        return learn_facets(lessons, engine, self.features, config.encoder, hidden, checkpoints, config.seed)


def score(
    model: Model, texts: Sequence[Annotated], name: str = "", features: Features | None = None
) -> dict[str, Any]:
    """A report, whose `accuracy` is the F1 of the data set's main metric."""
    if not texts:
        raise InputError("there are no texts to score")
    figures = measure(
        Head.from_arrays(model.opinions, features), JaxEngine(model.grammar), texts, name == "hu-liu"
    )
    return {"accuracy": next(iter(figures.values()))["f1"], "examples": len(texts), "metrics": figures}


def evaluate_config(
    config: OpinionConfig, data_dir: Path | None, model: Model | None, on_dev: bool, out: Path | None
) -> dict[str, Any]:
    """Score `model` on the config's test text, or without one a model trained on each split."""
    name = config.data.name
    splits = load_annotated(name, data_dir)[: config.data.folds or None]
    tests = [split.dev if on_dev else split.test for split in splits]
    if model:
        _refuse_seen(model, name, [text for test in tests for text in test], data_dir)
        reports = [score(model, test, name) for test in tests]
    else:
        recipe, reports = Recipe(config, data_dir), []
        for number, (split, test) in enumerate(zip(splits, tests, strict=True), 1):
            trained = kept_model(out and out / f"split-{number}", config, partial(recipe.fit, split))
            reports.append(score(trained, test, name, recipe.features))
            logger.info("split %d of %d: F1 %.1f%%", number, len(splits), 100 * reports[-1]["accuracy"])
    # The mean over folds, as Yang and Cardie report it.
    means = {
        metric: {key: float(np.mean([each["metrics"][metric][key] for each in reports])) for key in figures}
        for metric, figures in reports[0]["metrics"].items()
    }
    folds = [each["accuracy"] for each in reports]
    report = {"accuracy": float(np.mean(folds)), "examples": sum(map(len, tests)), "metrics": means}
    return (
        report | {"data": name, "part": "dev" if on_dev else "test"} | ({"folds": folds} if folds[1:] else {})
    )


def _refuse_seen(model: Model, name: str, test: Sequence[Annotated], data_dir: Path | None) -> None:
    config = with_settings(OpinionConfig(), model.about["config"])
    sources = [source for source in (config.data.name, *_others(config)) if source]
    splits = [load_annotated(source, data_dir)[0] for source in sources]
    seen = {text_key(text.text) for text in _training_texts(splits)}
    # The bundled grammar has learned from Hu and Liu's sentences.
    through_grammar = name == "hu-liu" and model.about.get("data") == domains.REVIEWS
    if through_grammar or not seen.isdisjoint(text_key(text.text) for text in test):
        raise InputError(
            f"the model has seen test sentences of {name}; leave out --model, and eval trains its own"
        )


def _others(config: OpinionConfig) -> list[str]:
    return [name.strip() for name in config.opinions.also.split(",") if name.strip()]


def _training_texts(splits: Sequence[AnnotatedSplit]) -> list[Annotated]:
    """The training parts, without the first split's development text, any split's test text, or repeats."""
    texts: list[Annotated] = []
    held_out = [text for split in splits for text in (*splits[0].dev, *split.test)]
    for split in splits:
        texts += without(split.train, held_out + texts)
    return texts


def _base(config: OpinionConfig, data_dir: Path | None) -> Model:
    if config.opinions.grammar == _PROS_CONS:
        return learn(domains.pros_and_cons(data_dir), None, config.recipe)
    model = load_model(config.opinions.grammar or None)
    if model.network:
        raise InputError("opinions.grammar must be a grammar, and this is a neural parser")
    return model


def _without_determiners(text: Annotated) -> Annotated:
    """OpeNER marks "the room" where the other data sets mark "room", and one model needs one habit."""

    def bare(spans: Sequence[Span]) -> tuple[Span, ...]:
        found = [(_DETERMINER.match(text.text, *span), span) for span in spans]
        return tuple((determiner.end(), span[1]) if determiner else span for determiner, span in found)

    if TARGET not in text.spans:
        return text
    return Annotated.of(text.text, [x._replace(target=bare(x.target)) for x in text.opinions], text.spans)
