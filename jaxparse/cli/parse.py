"""`jaxparse parse`: texts in, a verdict and its tree out for each."""

import argparse
from contextlib import suppress

import jaxparse
from jaxparse.cli.language import warn_if_unknown
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import add_stream_options, open_job
from jaxparse.engines.available import ENGINES
from jaxparse.files.overrides import read_overrides
from jaxparse.reports.groups import Groups


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument(
        "--details", action="store_true", help="draw every node, with both probabilities and its rule"
    )
    parser.add_argument("--top-k", type=_count, default=1, metavar="N", help="show the N best trees")
    parser.add_argument(
        "--neutral-band",
        type=_band,
        metavar="X",
        help="call a text neutral if its probability is within X of 0.5",
    )
    parser.add_argument(
        "--overrides", metavar="FILE", help="phrases and polarities that correct the dictionary"
    )
    parser.add_argument(
        "--group-by",
        metavar="COLUMN",
        help="in the HTML page, compare its values or draw its dates as a trend",
    )
    parser.add_argument(
        "--engine", choices=ENGINES, default="auto", help="what finds the trees (default: auto)"
    )
    parser.add_argument(
        "--threads", type=_count, metavar="N", help="for the native engine (default: all cores)"
    )


def run(args: argparse.Namespace) -> None:
    with open_job(args, {"--overrides": args.overrides}, compiles=False) as job:
        if args.group_by is not None and job.form != "html":
            raise argparse.ArgumentError(None, "--group-by needs --format html, or --output FILE.html")
        groups = None if args.group_by is None else Groups(args.group_by, job.columns)
        overrides = None if args.overrides is None else read_overrides(args.overrides)
        parser = jaxparse.load(
            args.model,
            neutral_band=args.neutral_band,
            overrides=overrides,
            engine=args.engine,
            threads=args.threads,
        )
        warn_if_unknown(job.opening, parser.model.grammar.vocabulary)
        if parser.engine == "jax" or args.top_k > 1:
            cache_compilations()
        if job.form == "html":
            from jaxparse.reports.page import write_page

            records = job.records(lambda texts: parser.parse(texts, top_k=args.top_k))
            write_page(records, job.out, job.name or "Sentiment", groups)
        else:
            job.write_verdicts(parser, args.top_k, args.details)


def _count(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number of 1 or more")
    return int(value)


def _band(value: str) -> float:
    with suppress(ValueError):
        if 0 <= float(value) < 0.5:
            return float(value)
    raise argparse.ArgumentTypeError(f"{value!r} is not a number from 0 up to 0.5")
