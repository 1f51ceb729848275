"""Evaluating a config or a model: folds, ablations, baselines and, on SST, the trees."""

import logging
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import sst
from jaxparse.evaluate.datasets.catalogue import DATA_SETS, locate
from jaxparse.evaluate.datasets.domains import REVIEWS
from jaxparse.evaluate.measures.baselines import naive_bayes, svm, three_class_svm
from jaxparse.evaluate.measures.classes import class_report
from jaxparse.evaluate.measures.metrics import accuracy
from jaxparse.evaluate.measures.negation import negation_error
from jaxparse.evaluate.measures.phrases import accuracy_by_length, node_agreement
from jaxparse.evaluate.measures.scoring import score
from jaxparse.grammar.editing import longest_match
from jaxparse.learn.adapting.choice import open_start
from jaxparse.learn.material import Material, polar
from jaxparse.learn.pipeline import fit, material_of, splits_of
from jaxparse.learn.recipes import SentimentConfig
from jaxparse.learn.runs.folders import kept_model
from jaxparse.learn.stars import star_report
from jaxparse.parser import Parser
from jaxparse.store.model import Model
from jaxparse.text.examples import Examples, Split, majority
from jaxparse.trees.arrays import LABELS

logger = logging.getLogger(__name__)

# The data sets whose test text a model has seen, by what it was trained on. PL05 holds all of SST.
_SEEN = {
    "sst": {"pl05"},
    "pl05": {"pl05", "sst"},
    "mpqa": {"mpqa"},
    "tweets": {"tweets/dev"},
    REVIEWS: {"pl05"},
}


def evaluate_model(model: Model | Parser, examples: Examples) -> dict[str, Any]:
    """Accuracy is on the polar texts. Any neutral ones add the measures of three classes."""
    parser, sided = model if isinstance(model, Parser) else Parser(model), polar(examples)
    others = {"baselines": {"majority": np.full(len(sided), float(majority(sided.targets)))}}
    report = score(parser.predict_proba(sided.texts), others, sided.targets, _tie(parser.model))
    return report | _class_measures(parser, examples)


def evaluate_config(
    config: SentimentConfig,
    data_dir: Path | None,
    model: Model | None = None,
    comparisons: bool = True,
    on_dev: bool = False,
    out: Path | None = None,
) -> dict[str, Any]:
    """Score `model` on the config's test text, or without one a model trained on each split.

    Args:
        comparisons: Also run the ablations and baselines. With `model`, only those that train no grammar.
        on_dev: Score the development text, for choosing settings.
        out: Keep each split's training here, so that an interrupted evaluation goes on where it stopped.
    """
    if on_dev and f"{config.data.name}/dev" in DATA_SETS:
        config = replace(config, data=replace(config.data, name=f"{config.data.name}/dev"))
    name = config.data.name
    on_dev = on_dev or name.endswith("/dev")
    if model or config.adapt.start != "none":
        _check_unseen(model or open_start(config.adapt.start, config.language), name)
    splits = splits_of(config, data_dir)
    if on_dev and splits[0].dev is None and not name.endswith("/dev"):
        raise InputError(f"{name} is cross-validated, and has no development set")
    predictions: defaultdict[tuple[str, str], list[np.ndarray]] = defaultdict(list)
    tests = [polar(split.dev if on_dev and split.dev else split.test) for split in splits]
    tie, folds = majority(splits[0].train.targets), []
    for number, (split, test) in enumerate(zip(splits, tests, strict=True), 1):
        trained = model or kept_model(
            out and out / f"split-{number}",
            config,
            partial(fit, material_of(config, data_dir, split), config),
        )
        found = {("", "parser"): Parser(trained).predict_proba(test.texts)}
        folds.append(accuracy(found["", "parser"], test.targets, tie).value)
        logger.info("split %d of %d: accuracy %.1f%%", number, len(splits), 100 * folds[-1])
        if comparisons:
            found |= _comparisons(trained, config, split, test.texts)
        if comparisons and model is None and config.kind == trained.about.get("kind") == "grammar":
            found["ablations", "no_combination"] = _without_rules(config, data_dir, split, test.texts)
        for key, p_positive in found.items():
            predictions[key].append(p_positive)

    others: defaultdict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for (heading, system), parts in predictions.items():
        others[heading][system] = np.concatenate(parts)
    report = score(others.pop("")["parser"], others, np.concatenate([test.targets for test in tests]), tie)
    report |= {"data": name, "part": "dev" if on_dev else "test"}
    if len(splits) > 1:
        report["folds"] = folds
    if DATA_SETS[name].neutral:
        [split] = splits
        report |= _class_measures(Parser(trained), split.test)
        if comparisons:
            labels = three_class_svm(split.train, split.test.texts, config.seed)
            report["class_baselines"] = {"svm": class_report(labels, split.test.targets)}
    if name == "sst" and trained.stars:
        trees = sst.read_trees(locate("sst", data_dir) / ("dev.txt" if on_dev else "test.txt"))
        graded = {"sentences": sst.graded_sentences(trees), "phrases": sst.phrases(trees, graded=True)}
        report["stars"] = {part: star_report(Parser(trained), own) for part, own in graded.items()}
    if name == "sst" and comparisons:
        report["trees"] = _tree_measures(Parser(trained), data_dir, on_dev)
    return report


def held_out_baseline(material: Material, config: SentimentConfig) -> float:
    """The accuracy of naive Bayes on the texts that training held out."""
    train, dev = material.with_dev(config)
    dev = polar(dev)
    return accuracy(naive_bayes(train, dev.texts), dev.targets, majority(train.targets)).value


def held_out_class_baseline(material: Material, config: SentimentConfig) -> float:
    """The macro-F1 of an SVM on the texts that training held out."""
    train, dev = material.with_dev(config)
    return class_report(three_class_svm(train, dev.texts, config.seed), dev.targets)["macro_f1"]


def _check_unseen(model: Model, name: str) -> None:
    for data in [model.about.get("data", ""), *model.about.get("earlier_data", [])]:
        if name in _SEEN.get(data, ()):
            raise InputError(
                f"the model was trained on {data}, which holds test sentences of {name}; "
                "leave out --model, and eval trains a model of its own"
            )


def _class_measures(parser: Parser, examples: Examples) -> dict[str, Any]:
    if not np.any(examples.targets == 0.5):
        return {}
    return class_report(LABELS.searchsorted(parser.predict(examples.texts)), examples.targets)


def _comparisons(
    model: Model, config: SentimentConfig, split: Split, texts: list[str]
) -> dict[tuple[str, str], np.ndarray]:
    found = {
        ("baselines", "naive_bayes"): naive_bayes(split.train, texts),
        ("baselines", "svm"): svm(split.train, split.dev, texts, config.seed),
    }
    if not model.network:
        found["ablations", "longest_match"] = Parser(longest_match(model.grammar)).predict_proba(texts)
    return found


def _without_rules(
    config: SentimentConfig, data_dir: Path | None, split: Split, texts: list[str]
) -> np.ndarray:
    # Trained afresh: a dictionary that was learned beside rules would be unfairly weak without them.
    recipe = replace(config, rules=replace(config.rules, method="none"))
    return Parser(fit(material_of(recipe, data_dir, split), recipe)).predict_proba(texts)


def _tree_measures(parser: Parser, data_dir: Path | None, on_dev: bool) -> dict[str, Any]:
    folder = locate("sst", data_dir)
    train, test = (sst.read_trees(folder / DATA_SETS["sst"].files[part]) for part in (0, 1 if on_dev else 2))
    return {
        "phrases": accuracy_by_length(parser.predict_proba, test),
        "nodes": node_agreement(parser.parse, test),
        "negation": negation_error(parser.predict_proba, train, test),
    }


def _tie(model: Model) -> int:
    return int(model.about.get("majority", 1))
