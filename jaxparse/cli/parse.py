"""`jaxparse parse`: texts in, a verdict and its tree out for each."""

import argparse
from collections import deque
from collections.abc import Iterator
from contextlib import suppress

import jaxparse
from jaxparse.cli.streams import Job, add_stream_options, open_job
from jaxparse.errors import InputError
from jaxparse.files.overrides import read_overrides
from jaxparse.files.tables import Row
from jaxparse.reports.page import write_page
from jaxparse.reports.records import ALTERNATIVES, alternative_cells, json_line, write_csv, write_jsonl
from jaxparse.trees.terminal import draw


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--top-k", type=_tree_count, default=1, metavar="N", help="show the N best trees")
    parser.add_argument(
        "--neutral-band",
        type=_band,
        metavar="X",
        help="call a text neutral if its probability is within X of 0.5",
    )
    parser.add_argument(
        "--overrides", metavar="FILE", help="phrases and polarities that correct the dictionary"
    )


def run(args: argparse.Namespace) -> None:
    with open_job(args, {"--overrides": args.overrides}) as job:
        overrides = None if args.overrides is None else read_overrides(args.overrides)
        parser = jaxparse.load(args.model, neutral_band=args.neutral_band, overrides=overrides)
        records = job.records(lambda texts: parser.parse(texts, top_k=args.top_k))
        if job.form == "jsonl" and args.top_k == 1:
            _write_lines(parser, job)
        elif job.form == "jsonl":
            write_jsonl(records, job.out, ALTERNATIVES)
        elif job.form == "csv" and args.top_k == 1:
            write_csv(records, job.out, job.columns)
        elif job.form == "csv":
            write_csv(records, job.out, job.columns, ["alternatives"], alternative_cells)
        elif job.form == "html":
            write_page(records, job.out, job.name or "Sentiment")
        else:
            job.write_drawings(draw, (verdict for verdict, _ in records))


def _write_lines(parser: "jaxparse.Parser", job: Job) -> None:
    waiting: deque[Iterator[tuple[Row, tuple[str, float, float, str]]]] = deque()

    def write(keep: int) -> None:
        while len(waiting) > keep:
            job.out.writelines(json_line(row.text, row.fields, *found) for row, found in waiting.popleft())
            job.out.flush()

    try:
        for rows in job.chunks:
            waiting.append(zip(rows, parser.parse_to_json([row.text for row in rows]), strict=True))
            # The devices parse some chunks ahead of the writing. A typed line cannot wait for that.
            write(keep=3 if len(rows) > 1 else 0)
    except InputError:
        write(keep=0)
        raise
    write(keep=0)


def _tree_count(value: str) -> int:
    if not value.isdecimal() or int(value) < 1:
        raise argparse.ArgumentTypeError(f"{value!r} is not a whole number of 1 or more")
    return int(value)


def _band(value: str) -> float:
    with suppress(ValueError):
        if 0 <= float(value) < 0.5:
            return float(value)
    raise argparse.ArgumentTypeError(f"{value!r} is not a number from 0 up to 0.5")
