"""What `train` and `eval` do for a name tagger."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from jaxparse import __version__
from jaxparse.apps.names.settings import NameConfig
from jaxparse.apps.names.tagger import NameTagger, learn_names
from jaxparse.apps.task import Source, Trial
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import Annotated
from jaxparse.evaluate.datasets.catalogue import load_annotated
from jaxparse.evaluate.datasets.opinion_sets import divide, read_names
from jaxparse.evaluate.measures.spans import describe, names
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.runs.folders import check_one_host, kept_model, or_scratch, write_into
from jaxparse.learn.runs.metrics import record_scores
from jaxparse.neural.features import Features
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, load_model


def train(config: NameConfig, source: Source, out: Path, overwrite: bool) -> list[str]:
    if source.file is None:
        texts, dev, _ = load_annotated(config.data.name, source.data_dir, "names")[0]
    else:
        texts, dev = divide(read_names(source.file, source.options.encoding))
    model = write_into(out, partial(_fit, texts, config), overwrite)
    if not dev:
        return []
    record_scores((report := _score(model, dev))["metrics"])
    return [f"On held-out development text:\n{describe(report)}"]


def evaluate(config: NameConfig, source: Source, trial: Trial) -> dict[str, Any]:
    if source.file is not None:
        if trial.model is None:
            raise InputError("no model of names is bundled; give one as --model")
        return _score(load_model(trial.model), read_names(source.file, source.options.encoding))
    texts, dev, test = load_annotated(config.data.name, source.data_dir, "names")[0]
    model = (
        load_model(trial.model)
        if trial.model
        else kept_model(trial.out, config, partial(_fit, texts, config))
    )
    about = {"data": config.data.name, "part": "dev" if trial.on_dev else "test"}
    return _score(model, dev if trial.on_dev else test) | about


def _score(model: Model, gold: Sequence[Annotated]) -> dict[str, Any]:
    """A report, whose `accuracy` is the F1 of all names."""
    found = [
        Annotated(text.text, {x.type: tuple(y[:2] for y in own if y.type == x.type) for x in own})
        for text, own in zip(gold, NameTagger(model).find([text.text for text in gold]), strict=True)
    ]
    figures = names(list(zip(gold, found, strict=True)))
    return {"accuracy": figures["all_names"]["f1"], "examples": len(gold), "metrics": figures}


def _fit(texts: list[Annotated], config: NameConfig, directory: Path | None) -> Model:
    check_one_host(config)
    texts = config.data.sample(texts, config.seed)
    features = Features(config.encoder.model, layers=config.names.layers)
    with or_scratch(directory) as folder:
        arrays = learn_names(texts, features, config, Checkpoints(folder / CHECKPOINTS))
    about = {"version": __version__, "kind": config.kind, "data": config.data.name, "config": config.record()}
    return Model(Grammar.empty(), names=arrays, about=about)
