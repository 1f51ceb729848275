"""`jaxparse eval`: accuracy on a labelled file or a data set."""

import argparse
import json
from contextlib import nullcontext
from functools import partial

import jaxparse
from jaxparse.cli.language import add_language_option, chosen_language, warn_if_unknown
from jaxparse.cli.options import (
    add_config_options,
    add_file_options,
    add_quality_option,
    config_of,
    file_options,
)
from jaxparse.cli.runtime import add_host_options, cache_compilations, join_hosts
from jaxparse.store.bundled import bundled_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_options(parser)
    parser.add_argument(
        "--model",
        metavar="PATH",
        help="default: with CONFIG, one trained now; with --data, the bundled model",
    )
    add_language_option(parser)
    add_quality_option(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--dev", action="store_true", help="score the development set, to choose settings")
    parser.add_argument("--quick", action="store_true", help="skip ablations, baselines and tree measures")
    parser.add_argument("--out", metavar="DIR", help="keep the training in this folder or URL, to resume")
    parser.add_argument("--overrides", metavar="FILE", help="score the model with these corrections")
    add_file_options(parser, labelled=True)
    add_host_options(parser)


def run(args: argparse.Namespace) -> None:
    config = config_of(args)
    from jaxparse.apps.registry import TASKS, task_of
    from jaxparse.apps.task import Source, Trial
    from jaxparse.learn.runs.folders import run_folder

    # With a file, a config serves only to choose a task other than the first.
    task, (first, *others) = task_of(config), TASKS
    if args.data is not None and ((args.config and task is TASKS[first]) or args.set or args.dev or args.out):
        but = " or ".join(others)
        raise argparse.ArgumentError(
            None, f"--data scores a model on a file, with no CONFIG but {but}, and no --set, --dev or --out"
        )
    if args.language == "auto" and args.data is None:
        raise argparse.ArgumentError(None, "--language auto needs --data FILE")
    if args.quality is not None and task is not TASKS[first]:
        raise argparse.ArgumentError(None, f"--quality chooses a {first} model")
    if args.quality == "balanced" and args.data is None:
        raise argparse.ArgumentError(None, "--quality balanced needs --data FILE")
    # Either flag names a bundled model, which is then scored in place of one that is trained now.
    language, model = chosen_language(args), args.model
    if model is None and (args.quality is not None or language not in (None, "auto")):
        model = str(bundled_path("en" if language in (None, "auto") else language, args.quality or "fast"))
    if model is not None and args.out:
        raise argparse.ArgumentError(None, "--out keeps the models that eval trains, so it takes no --model")
    if args.overrides is not None and (task is not TASKS[first] or not (args.data or model)):
        raise argparse.ArgumentError(None, f"--overrides corrects a {first} model; give --data or --model")
    reports = join_hosts(args)
    cache_compilations()
    commands, source = task.commands(), Source(args.data, file_options(args), args.data_dir)
    with run_folder(args.out, everything=True) if args.out else nullcontext() as out:
        load = partial(
            jaxparse.load, args.model, language=language, overrides=args.overrides, quality=args.quality
        )
        trial = Trial(model, args.dev, args.quick, out, load, warn_if_unknown)
        report = commands.evaluate(config, source, trial)
    if reports:
        print(json.dumps(report) if args.json else commands.describe(report))
