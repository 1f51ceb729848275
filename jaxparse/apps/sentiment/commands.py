"""What `train` and `eval` do for a sentiment model."""

import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from jaxparse.apps.sentiment.experiments import (
    evaluate_config,
    evaluate_model,
    held_out_baseline,
    held_out_class_baseline,
)
from jaxparse.apps.sentiment.report import describe as describe
from jaxparse.apps.sentiment.report import star_table
from jaxparse.apps.sentiment.rows import evaluate_rows
from jaxparse.apps.task import Source, Trial
from jaxparse.errors import InputError
from jaxparse.grammar.listing import rule_table, strongest_rules
from jaxparse.io.files.labelled import read_labelled, read_rows
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.tables import read_texts
from jaxparse.learn.adapting.choice import open_start
from jaxparse.learn.adapting.report import compare_with_bundled, describe_adaptation
from jaxparse.learn.material import Material
from jaxparse.learn.neutral import material_from_rows
from jaxparse.learn.pipeline import fit, material_of
from jaxparse.learn.recipes import SentimentConfig
from jaxparse.learn.runs.folders import write_into
from jaxparse.learn.stars import star_report
from jaxparse.parser import Parser
from jaxparse.text.examples import Examples

logger = logging.getLogger(__name__)

# On a million texts, training a baseline took a quarter of the whole run.
_MOST_FOR_BASELINE = 400_000


def train(config: SentimentConfig, source: Source, out: Path, overwrite: bool) -> list[str]:
    if source.file is None:
        material = material_of(config, source.data_dir)
    else:
        texts, labels = read_rows(source.file, source.options, graded=config.stars.learn)
        logger.info("%s", labels.note)
        material = material_from_rows(Examples.of(texts, labels.targets), config, is_mixed=labels.is_mixed)
    if source.unlabelled is not None:
        more = filter(str.strip, read_texts(source.unlabelled, FileOptions(encoding=source.options.encoding)))
        material = material._replace(unlabelled=[*material.unlabelled, *more])
    if config.adapt.start not in ("none", "auto", "bundled"):
        # It may be among the checkpoints that --overwrite removes.
        material = material._replace(start=open_start(config.adapt.start))
    model = write_into(out, partial(fit, material, config), overwrite)

    parts = []
    if material.graded:
        figures = star_report(Parser(model), material.graded)
        parts.append(star_table({"texts, which also placed the thresholds": figures}))
    if "trials" in model.about:
        return [*describe_adaptation(model.about), *parts]

    material = material.for_no_start(config.neutral.min_share)

    def beside(name: str, baseline: Callable[[Material, SentimentConfig], float]) -> str:
        # The model is saved, whether or not these texts allow a baseline.
        with suppress(InputError):
            if len(material.train) <= _MOST_FOR_BASELINE:
                return f" (baseline, bigram {name}: {100 * baseline(material, config):.1f}%)"
        return ""

    if classes := model.about.get("held_out_classes"):
        parts.append(
            f"Held-out macro-F1 over three classes: {100 * classes['macro_f1']:.1f}%"
            f"{beside('SVM', held_out_class_baseline)}. These texts also set its threshold."
        )
    if held_out := model.about["held_out"]:
        kind = "polar texts" if classes else "texts"
        parts.append(
            f"Held-out accuracy: {100 * held_out['accuracy']:.1f}% on {held_out['examples']:,} {kind}"
            f"{beside('naive Bayes', held_out_baseline)}. These texts also chose the epoch."
        )
        if source.file is not None:
            start = open_start("bundled", config.language, material.train.texts)
            bundled = evaluate_model(start, material.with_dev(config)[1])
            key, name = ("macro_f1", "macro-F1") if classes else ("accuracy", "accuracy")
            parts.append(compare_with_bundled(name, (classes or held_out)[key], bundled[key]))
    if model.grammar.rules:
        parts.append("The strongest rules:\n" + rule_table(strongest_rules(model.grammar, 8)))
    else:
        parts.append("No combination rules: none predicted clearly better than the sum of its words.")
    return parts


def evaluate(config: SentimentConfig, source: Source, trial: Trial) -> dict[str, Any]:
    if source.file is not None:
        texts, labels = read_rows(source.file, source.options, for_training=False)
        if (labels.targets == 0.5).all():
            raise InputError(f"{source.file} has no positive or negative rows. {labels.note}")
        logger.info("%s", labels.note)
        parser = trial.load()
        if config.language != "auto":
            trial.check_words(texts, parser.model.grammar.vocabulary)
        report = evaluate_rows(parser, Examples.of(texts, labels.targets), labels.is_mixed)
        # A file with labels of another kind is still measured on its polarities.
        with suppress(InputError):
            if parser.model.stars:
                graded = read_labelled(source.file, source.options, False, keep_neutral=True, graded=True)[0]
                report["stars"] = {"texts": star_report(parser, graded)}
        return report
    model = None if trial.model is None else trial.load().model
    return evaluate_config(config, source.data_dir, model, not trial.quick, trial.on_dev, trial.out)
