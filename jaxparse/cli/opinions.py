"""`jaxparse opinions`: texts in; who thinks what about what out."""

import argparse

import jaxparse
from jaxparse.cli.streams import TABLE_FORMATS, add_stream_options, open_job
from jaxparse.reports.records import write_jsonl
from jaxparse.trees.json import to_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--summary", action="store_true", help="group the opinions by target, and count them")
    parser.add_argument("--encoder", metavar="FOLDER", help="the encoder's files, in place of a download")


def run(args: argparse.Namespace) -> None:
    from jaxparse.reports import opinions as render
    from jaxparse.reports.opinion_page import write_opinion_page
    from jaxparse.tasks.opinions.summary import Summary

    with open_job(args, {}) as job:
        out, records = job.out, job.records(jaxparse.load_opinions(args.model, encoder=args.encoder).find)
        found = (record for record, _ in records)
        if job.form == "html":
            write_opinion_page(found, out, job.name or "Opinions", with_texts=not args.summary)
        elif job.form == "jsonl" and args.summary:
            out.writelines(to_json(topic.to_dict()) + "\n" for topic in Summary(found).topics())
        elif job.form == "jsonl":
            write_jsonl(records, out, ["opinions"])
        elif job.form == "csv" and args.summary:
            render.write_summary_csv(Summary(found), out)
        elif job.form == "parquet" and args.summary:
            render.write_summary_parquet(Summary(found), job.binary_out)
        elif job.form in TABLE_FORMATS:
            job.write_table(records, render.COLUMNS, render.opinion_cells)
        elif args.summary:
            out.write(render.draw_summary(Summary(found)) + "\n")
        else:
            job.write_drawings(render.draw_opinions, found)
