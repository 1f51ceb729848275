"""`jaxparse eval`: accuracy on a labelled file or a data set."""

import argparse
import json
import logging
from pathlib import Path

from jaxparse.cli.options import add_config_options, add_file_options, config_of, file_options
from jaxparse.cli.runtime import add_host_options, cache_compilations, join_hosts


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
    if args.data is not None and (args.config or args.set or args.dev or args.out):
        raise argparse.ArgumentError(
            None, "--data scores a model on a file, with no CONFIG, --set, --dev or --out"
        )
    if args.model is not None and args.out:
        raise argparse.ArgumentError(None, "--out keeps the models that eval trains, so it takes no --model")
    config = config_of(args)
    reports = join_hosts(args)
    cache_compilations()
    from jaxparse.data.labelled import read_labelled
    from jaxparse.experiments import evaluate_config, evaluate_model
    from jaxparse.loading import load_grammar
    from jaxparse.render.reports import evaluation

    if args.data is not None:
        examples, note = read_labelled(args.data, file_options(args), for_training=False)
        logging.getLogger(__name__).info("%s", note)
        report = evaluate_model(load_grammar(args.model), examples)
    else:
        model = None if args.model is None else load_grammar(args.model)
        report = evaluate_config(config, args.data_dir, model, not args.quick, args.dev, args.out)
    if reports:
        print(json.dumps(report) if args.json else evaluation(report))
