"""What `train` and `eval` do for an opinion model."""

from functools import partial
from pathlib import Path
from typing import Any

from jaxparse.apps.opinions.recipes import Recipe, evaluate_config, score
from jaxparse.apps.opinions.settings import OpinionConfig
from jaxparse.apps.task import Source, Trial
from jaxparse.evaluate.datasets.annotated import AnnotatedSplit
from jaxparse.evaluate.datasets.annotations import read_annotated
from jaxparse.evaluate.datasets.catalogue import load_annotated
from jaxparse.evaluate.datasets.opinion_sets import divide
from jaxparse.evaluate.measures.spans import describe
from jaxparse.learn.runs.folders import write_into
from jaxparse.learn.runs.metrics import record_scores
from jaxparse.store.opening import load_opinion_model


def train(config: OpinionConfig, source: Source, out: Path, overwrite: bool) -> list[str]:
    if source.file is None:
        split = load_annotated(config.data.name, source.data_dir)[0]
    else:
        texts = read_annotated(source.file, source.options.encoding)
        split = AnnotatedSplit(*divide(texts, config.training.held_out), [])
    recipe = Recipe(config, source.data_dir)
    model = write_into(out, partial(recipe.fit, split), overwrite)
    if not split.dev:
        return []
    report = score(model, split.dev, config.data.name, recipe.features)
    record_scores(report["metrics"])
    return [f"On held-out development text:\n{describe(report)}"]


def evaluate(config: OpinionConfig, source: Source, trial: Trial) -> dict[str, Any]:
    if source.file is not None:
        return score(load_opinion_model(trial.model), read_annotated(source.file, source.options.encoding))
    model = None if trial.model is None else load_opinion_model(trial.model)
    return evaluate_config(config, source.data_dir, model, trial.on_dev, trial.out)
