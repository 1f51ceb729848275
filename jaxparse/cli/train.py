"""`jaxparse train`: a labelled file or a data set in, a model folder out."""

import argparse
import logging
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from jaxparse.cli.options import add_config_options, add_file_options, config_of, file_options
from jaxparse.cli.runtime import add_host_options, cache_compilations, join_hosts
from jaxparse.trees.printable import printable

if TYPE_CHECKING:
    from jaxparse.config import Config
    from jaxparse.store.model import Model
    from jaxparse.tasks.sentiment.pipeline import Material

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_options(parser)
    parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder for the model")
    parser.add_argument("--unlabelled", metavar="FILE", help="more texts, for a config that distils")
    earlier = parser.add_mutually_exclusive_group()
    earlier.add_argument("--resume", action="store_true", help="go on from the checkpoint in DIR")
    earlier.add_argument("--overwrite", action="store_true", help="replace the model or run in DIR")
    add_file_options(parser, labelled=True)
    add_host_options(parser)


def run(args: argparse.Namespace) -> None:
    config, out = config_of(args), args.out.expanduser()
    reports = join_hosts(args)
    cache_compilations()
    from jaxparse.files.labelled import read_labelled
    from jaxparse.files.options import FileOptions
    from jaxparse.files.tables import read_texts
    from jaxparse.tasks.sentiment.pipeline import Material, material_of, train_into
    from jaxparse.training.folders import check_folder

    if not check_folder(out, args.resume, args.overwrite):
        logger.info("%s holds a finished model, so there is nothing to resume", out)
        return
    if config.kind == "opinions":
        print(_train_opinions(args, config, out))
        return
    if args.data is None:
        material = material_of(config, args.data_dir)
    else:
        examples, note = read_labelled(args.data, file_options(args))
        logger.info("%s", note)
        material = Material(examples)
    if args.unlabelled is not None:
        more = filter(str.strip, read_texts(args.unlabelled, FileOptions(encoding=args.encoding)))
        material = material._replace(unlabelled=[*material.unlabelled, *more])
    model = train_into(out, material, config, args.overwrite)
    if reports:
        print(_summary(model, material, config, out))


def _train_opinions(args: argparse.Namespace, config: "Config", out: Path) -> str:
    if args.unlabelled is not None:
        raise argparse.ArgumentError(None, "an opinion model takes no --unlabelled text")
    from jaxparse.datasets.opinion_sets import divide, load_annotated
    from jaxparse.files.annotated import AnnotatedSplit
    from jaxparse.files.annotations import read_annotated
    from jaxparse.tasks.opinions.recipes import Recipe, score
    from jaxparse.tasks.opinions.report import opinion_evaluation

    if args.data is None:
        split = load_annotated(config.data.name, args.data_dir)[0]
    else:
        split = AnnotatedSplit(
            *divide(read_annotated(args.data, args.encoding), config.training.held_out), []
        )
    recipe = Recipe(config, args.data_dir)
    model = recipe.train(split, out, args.overwrite)
    if not split.dev:
        return _next_step("opinions", out)
    figures = opinion_evaluation(score(model, split.dev, config.data.name, recipe.features))
    return f"On held-out development text:\n{figures}\n\n{_next_step('opinions', out)}"


def _next_step(command: str, out: Path) -> str:
    model = printable(shlex.quote(str(out)))
    return f'Saved in {model}. Next:\n  jaxparse {command} --model {model} "a sentence of your own"'


def _summary(model: "Model", material: "Material", config: "Config", out: Path) -> str:
    from jaxparse.grammar.listing import rule_table, strongest_rules
    from jaxparse.tasks.sentiment.experiments import held_out_baseline

    parts = []
    if held_out := model.about["held_out"]:
        baseline = held_out_baseline(material, config)
        parts.append(
            f"Held-out accuracy: {100 * held_out['accuracy']:.1f}% on {held_out['examples']:,} texts "
            f"(baseline, bigram naive Bayes: {100 * baseline:.1f}%). These texts also chose the epoch."
        )
    if model.grammar.rules:
        parts.append("The strongest rules:\n" + rule_table(strongest_rules(model.grammar, 8)))
    else:
        parts.append("No combination rules: none predicted clearly better than the sum of its words.")
    return "\n\n".join([*parts, _next_step("parse", out)])
