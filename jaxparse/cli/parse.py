"""`jaxparse parse`: texts in, a verdict and its tree out for each."""

import argparse
from collections import Counter
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import jaxparse
from jaxparse.cli.job import warn_of_unread
from jaxparse.cli.language import add_language_option, chosen_language, known_words, warn_if_unknown
from jaxparse.cli.options import add_quality_option
from jaxparse.cli.report import add_report_options, page_batches, report_columns
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import add_stream_options, open_job
from jaxparse.cli.topics import add_topic_options, topics_file, with_topics, write_drawings
from jaxparse.engines.available import ENGINES

if TYPE_CHECKING:
    from jaxparse.apps.topics.model import Topics
    from jaxparse.parser import Parser


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    add_language_option(parser)
    add_quality_option(parser)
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
        "--engine", choices=ENGINES, default="auto", help="what finds the trees (default: auto)"
    )
    parser.add_argument(
        "--threads", type=_count, metavar="N", help="for the native engine (default: all cores)"
    )
    parser.add_argument(
        "--least-sure", type=_count, metavar="N", help="only the N texts that are most worth labelling"
    )
    add_topic_options(parser)
    add_report_options(parser)


def run(args: argparse.Namespace) -> None:
    language = chosen_language(args)
    inputs = {"--overrides": args.overrides, "--topics": topics_file(args)}
    with open_job(args, inputs, compiles=False) as job, ExitStack() as stack:
        if language == "auto" and job.form == "html" and job.columns is not None:
            job = replace(job, columns=list(dict.fromkeys([*job.columns, "language"])))
        groups, given = report_columns(args, job)
        overrides = None if args.overrides is None else _read_overrides(args.overrides)
        parser = jaxparse.load(
            args.model,
            language=language,
            neutral_band=args.neutral_band,
            overrides=overrides,
            engine=args.engine,
            threads=args.threads,
            quality=args.quality,
        )
        if language != "auto":
            warn_if_unknown(job.opening, known_words(parser.model))
        if parser.engine == "jax" or args.top_k > 1:
            cache_compilations()
        if args.least_sure:
            from jaxparse.learn.adapting.selection import least_sure

            rows = least_sure(parser, job.chunks, args.least_sure)
            job = replace(job, chunks=iter([rows] if rows else []))
        topics = None
        if args.topics is not None:
            job, topics = stack.enter_context(with_topics(args, job, parser))
        languages = Counter[str | None]()
        if language == "auto":
            job = job.watched(lambda texts: languages.update(parser.more_columns(texts)["language"]))
        if job.form == "html":
            from jaxparse.io.reports.page import write_page

            batches = page_batches(job, parser, topics, args.top_k, args.details)
            write_page(batches, job.out, job.name or "Sentiment", groups, given)
        elif topics and job.form == "tree":
            write_drawings(job, parser, topics, args.top_k, args.details)
        else:
            job.write_verdicts(parser, args.top_k, args.details, partial(_more, parser, topics, job.form))
    warn_of_unread(languages[None], languages.total())


def _more(parser: "Parser", topics: "Topics | None", form: str, texts: list[str]) -> dict[str, Any]:
    """The columns that only some models and flags give."""
    found = topics.columns(texts, parser, arrow=form == "parquet") if topics else {}
    return parser.more_columns(texts) | found


def _count(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number of 1 or more")
    return int(value)


def _band(value: str) -> float:
    with suppress(ValueError):
        if 0 <= float(value) < 0.5:
            return float(value)
    raise argparse.ArgumentTypeError(f"{value!r} is not a number from 0 up to 0.5")


def _read_overrides(path: str) -> dict[str, float]:
    """Its reader is imported late, to keep the command's start short."""
    from jaxparse.io.files.overrides import read_overrides

    return read_overrides(path)
