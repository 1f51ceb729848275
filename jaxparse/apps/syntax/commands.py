"""What `train` and `eval` do for a dependency parser, and for the two studies on its trees."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from jaxparse import __version__
from jaxparse.apps.syntax import metrics
from jaxparse.apps.syntax.analyser import Analyser
from jaxparse.apps.syntax.relations import compare_linkers
from jaxparse.apps.syntax.settings import PARSER, TREE_CRF, SyntaxConfig
from jaxparse.apps.syntax.training import learn_syntax
from jaxparse.apps.syntax.tree_crf import cross_validate
from jaxparse.apps.task import Source, Trial
from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.catalogue import load
from jaxparse.evaluate.datasets.conllu import read_treebank
from jaxparse.grammar.grammar import Grammar
from jaxparse.learn.runs.folders import check_one_host, kept_model, or_scratch, write_into
from jaxparse.learn.runs.metrics import record_scores
from jaxparse.neural.features import Features
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS, load_syntax_model
from jaxparse.trees.dependencies import Sentence
from jaxparse.trees.printable import percent, table


def train(config: SyntaxConfig, source: Source, out: Path, overwrite: bool) -> list[str]:
    if config.kind != PARSER:
        raise InputError(
            f"a config of kind {config.kind!r} is a comparison, and makes no model; give it to eval"
        )
    if source.file is None:
        sentences, dev, _ = load(config.data.name, "trees", source.data_dir)
    else:
        given = read_treebank(source.file, source.options.encoding)
        given, held = Random(config.seed).sample(given, len(given)), min(len(given) // 10, 1000)
        sentences, dev = given[held:], given[:held]
    model = write_into(out, partial(_fit, sentences, config), overwrite)
    if not dev:
        return []
    record_scores(report := score(Analyser(model), dev))
    return [f"On held-out development text:\n{describe(report)}"]


def evaluate(config: SyntaxConfig, source: Source, trial: Trial) -> dict[str, Any]:
    name, about = config.data.name, {"data": config.data.name, "part": "dev" if trial.on_dev else "test"}
    if config.kind != PARSER:
        if source.file is not None:
            raise InputError(
                f"a config of kind {config.kind!r} runs on its own data set, and takes no --data"
            )
        study = cross_validate if config.kind == TREE_CRF else compare_linkers
        return study(config, Analyser(load_syntax_model(trial.model)), source.data_dir, trial.on_dev) | about
    if source.file is not None:
        return score(
            Analyser(load_syntax_model(trial.model)), read_treebank(source.file, source.options.encoding)
        )
    sentences, dev, test = load(name, "trees", source.data_dir)
    if trial.model is None:
        model = kept_model(trial.out, config, partial(_fit, sentences, config))
    else:
        model = load_syntax_model(trial.model)
    return score(Analyser(model), dev if trial.on_dev else test) | about


def score(analyser: Analyser, gold: Sequence[Sentence]) -> dict[str, Any]:
    """A report, whose `accuracy` is the labelled attachment score."""
    forms = [[word.text for word in sentence] for sentence in gold]
    figures = {"given words": metrics.attachment(gold, [x.sentences[0] for x in analyser.parse_words(forms)])}
    if analyser.segments:
        found = [[word for each in x.sentences for word in each] for x in analyser.parse(map("".join, forms))]
        figures["raw text"] = metrics.segmentation(gold, found)
    return {"accuracy": figures["given words"]["las"], "examples": len(gold), "metrics": figures}


def describe(report: Mapping[str, Any]) -> str:
    keys = list(dict.fromkeys(key for row in report["metrics"].values() for key in row))
    rows = ((name, *(percent(row.get(key)) for key in keys)) for name, row in report["metrics"].items())
    return table((f"{report['examples']:,} sentences", *keys), rows)


def _fit(sentences: list[Sentence], config: SyntaxConfig, directory: Path | None) -> Model:
    check_one_host(config)
    sentences = config.data.sample(sentences, config.seed)
    features = Features(config.encoder.model, layers=config.syntax.layers)
    with or_scratch(directory) as folder:
        head = learn_syntax(sentences, features, config, Checkpoints(folder / CHECKPOINTS))
    about = {"version": __version__, "kind": config.kind, "data": config.data.name, "config": config.record()}
    return Model(Grammar.empty(), syntax=head.to_arrays(), about=about)
