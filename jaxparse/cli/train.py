"""`jaxparse train`: a labelled file or a data set in, a model folder out."""

import argparse
import logging
import shlex

from jaxparse.cli.options import (
    add_config_options,
    add_file_options,
    add_quality_option,
    config_of,
    file_options,
)
from jaxparse.cli.runtime import add_host_options, cache_compilations, join_hosts
from jaxparse.trees.printable import printable

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_config_options(parser)
    parser.add_argument("--out", metavar="DIR", required=True, help="the folder for the model, or a URL")
    parser.add_argument(
        "--from",
        dest="start",
        metavar="MODEL",
        help="the model to start from: a path, bundled, none, or auto (the default with --data alone)",
    )
    parser.add_argument(
        "--language",
        type=str.lower,
        metavar="CODE",
        help="the bundled model to start from (default: that of the file's language), or to build",
    )
    add_quality_option(parser)
    parser.add_argument(
        "--unlabelled", metavar="FILE", help="more texts, which the best model labels for a fast grammar"
    )
    earlier = parser.add_mutually_exclusive_group()
    earlier.add_argument("--resume", action="store_true", help="go on from the checkpoint in DIR")
    earlier.add_argument("--overwrite", action="store_true", help="replace the model or run in DIR")
    add_file_options(parser, labelled=True)
    add_host_options(parser)


def run(args: argparse.Namespace) -> None:
    if args.quality == "balanced":
        raise argparse.ArgumentError(None, "--quality balanced is two models; train fast or best")
    if args.quality is not None:
        args.set = [*args.set, ("adapt.quality", args.quality)]
    config = config_of(args, args.start)
    if args.quality == "best" and not hasattr(config, "adapt"):
        raise argparse.ArgumentError(None, f"a model of kind {config.kind!r} takes no --quality")
    reports = join_hosts(args)
    cache_compilations()
    from jaxparse.apps.registry import task_of
    from jaxparse.apps.task import Source
    from jaxparse.learn.runs.folders import check_folder, finished_model, run_folder
    from jaxparse.store.remote import url_of

    task = task_of(config)
    if args.unlabelled is not None and not task.takes_unlabelled:
        raise argparse.ArgumentError(None, f"a model of kind {config.kind!r} takes no --unlabelled text")
    source = Source(args.data, file_options(args), args.data_dir, args.unlabelled)
    with run_folder(args.out) as out:
        name = url_of(args.out) or str(out)
        if not check_folder(out, args.resume, args.overwrite):
            finished_model(out, config)
            logger.info("%s holds a finished model, so there is nothing to resume", name)
            return
        paragraphs = task.commands().train(config, source, out, args.overwrite)
    if reports:
        model = printable(shlex.quote(name))
        step = f'jaxparse {task.used_by} --model {model} "a sentence of your own"'
        print(*paragraphs, f"Saved in {model}. Next:\n  {step}", sep="\n\n")
