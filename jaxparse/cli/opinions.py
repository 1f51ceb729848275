"""`jaxparse opinions`: texts in; who thinks what about what out."""

import argparse
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

import jaxparse
from jaxparse.cli.job import Job
from jaxparse.cli.report import add_report_options, report_columns
from jaxparse.cli.streams import TABLE_FORMATS, add_stream_options, open_job
from jaxparse.io.reports.records import write_jsonl
from jaxparse.trees.json import to_json

if TYPE_CHECKING:
    from jaxparse.apps.opinions.finder import OpinionFinder
    from jaxparse.apps.opinions.records import Opinions

# The progress bar moves after this many texts.
_AT_ONCE = 400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--summary", action="store_true", help="group the opinions by topic, and count them")
    parser.add_argument(
        "--categories", type=_names, default=(), metavar="LIST", help="your own, such as delivery,fit,price"
    )
    parser.add_argument("--encoder", metavar="FOLDER", help="the encoder's files, in place of a download")
    add_report_options(parser)


def run(args: argparse.Namespace) -> None:
    from jaxparse.apps.opinions import tables as render
    from jaxparse.apps.opinions.page import opinion_batches
    from jaxparse.apps.opinions.summary import Summary
    from jaxparse.io.reports.page import write_page

    with open_job(args, {}) as job:
        groups, given = report_columns(args, job)
        finder = jaxparse.load_opinions(args.model, encoder=args.encoder)
        out, records = job.out, _records(job, finder, args.categories)
        found = (record for record, _ in records)

        def summarise(records: Iterable["Opinions"]) -> Summary:
            return Summary(records, None if args.categories else finder.synonyms(), bool(args.categories))

        if job.form == "html":
            summary, title = summarise(()), job.name or "Opinions"
            batches = opinion_batches(records, summary)
            write_page(batches, out, title, groups, given, topic_names=summary.names)
        elif job.form == "jsonl" and args.summary:
            out.writelines(to_json(topic.to_dict()) + "\n" for topic in summarise(found).topics())
        elif job.form == "jsonl":
            write_jsonl(records, out, ["opinions"])
        elif job.form == "csv" and args.summary:
            render.write_summary_csv(summarise(found), out)
        elif job.form == "parquet" and args.summary:
            render.write_summary_parquet(summarise(found), job.binary_out)
        elif job.form in TABLE_FORMATS:
            job.write_table(records, render.COLUMNS, render.opinion_cells)
        elif args.summary:
            out.write(render.draw_summary(summarise(found)) + "\n")
        else:
            job.write_drawings(render.draw_opinions, found)


def _records(
    job: Job, finder: "OpinionFinder", names: list[str]
) -> Iterator[tuple["Opinions", Mapping[str, Any]]]:
    from tqdm import tqdm

    with tqdm(unit=" texts", delay=5, leave=False, disable=None) as bar:
        for rows in map(iter, job.chunks):
            while some := list(islice(rows, _AT_ONCE)):
                found = finder.find([row.text for row in some], names)
                if job.out.isatty():
                    bar.clear()
                yield from zip(found, (row.fields for row in some), strict=True)
                job.out.flush()
                bar.update(len(some))


def _names(value: str) -> list[str]:
    if not (names := list(dict.fromkeys(filter(None, map(str.strip, value.split(",")))))):
        raise argparse.ArgumentTypeError("give some names with commas between, such as delivery,fit,price")
    return names
