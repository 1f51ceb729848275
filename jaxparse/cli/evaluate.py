"""`jaxparse eval`: accuracy on a labelled file or a data set."""

import argparse
import json
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxparse.cli.options import add_config_options, add_file_options, config_of, file_options
from jaxparse.cli.runtime import add_host_options, cache_compilations, join_hosts

if TYPE_CHECKING:
    from jaxparse.config import Config


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_options(parser)
    parser.add_argument(
        "--model",
        metavar="PATH",
        help="default: with CONFIG, one trained now; with --data, the bundled model",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--dev", action="store_true", help="score the development set, to choose settings")
    parser.add_argument("--quick", action="store_true", help="skip ablations, baselines and tree measures")
    parser.add_argument("--out", metavar="DIR", type=Path, help="keep the training here, and resume from it")
    add_file_options(parser, labelled=True)
    add_host_options(parser)


def run(args: argparse.Namespace) -> None:
    config = config_of(args)
    named = args.config and config.kind != "opinions"
    if args.data is not None and (named or args.set or args.dev or args.out):
        raise argparse.ArgumentError(
            None, "--data scores a model on a file, with no CONFIG but opinions, and no --set, --dev or --out"
        )
    if args.model is not None and args.out:
        raise argparse.ArgumentError(None, "--out keeps the models that eval trains, so it takes no --model")
    reports = join_hosts(args)
    cache_compilations()
    from jaxparse.files.labelled import read_labelled
    from jaxparse.store.opening import load_model
    from jaxparse.tasks.opinions.report import opinion_evaluation
    from jaxparse.tasks.sentiment.experiments import evaluate_config, evaluate_model
    from jaxparse.tasks.sentiment.report import evaluation

    if config.kind == "opinions":
        report = _opinion_report(args, config)
    elif args.data is not None:
        examples, note = read_labelled(args.data, file_options(args), for_training=False)
        logging.getLogger(__name__).info("%s", note)
        report = evaluate_model(load_model(args.model), examples)
    else:
        model = None if args.model is None else load_model(args.model)
        report = evaluate_config(config, args.data_dir, model, not args.quick, args.dev, args.out)
    if reports:
        show = opinion_evaluation if config.kind == "opinions" else evaluation
        print(json.dumps(report) if args.json else show(report))


def _opinion_report(args: argparse.Namespace, config: "Config") -> dict[str, Any]:
    from jaxparse.files.annotations import read_annotated
    from jaxparse.store.opening import load_opinion_model
    from jaxparse.tasks.opinions.recipes import evaluate, score

    if args.data is not None:
        return score(load_opinion_model(args.model), read_annotated(args.data, args.encoding))
    model = None if args.model is None else load_opinion_model(args.model)
    return evaluate(config, args.data_dir, model, args.dev, args.out)
