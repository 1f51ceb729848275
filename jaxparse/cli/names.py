"""`jaxparse names`: texts in, the names in them out."""

import argparse

from jaxparse.cli.streams import add_stream_options, open_job
from jaxparse.io.reports.records import other_columns
from jaxparse.store.opening import load_model
from jaxparse.trees.json import to_json
from jaxparse.trees.printable import printable

FORMATS = ("tree", "jsonl")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser, FORMATS)
    parser.add_argument("--encoder", metavar="FOLDER", help="the encoder's files, in place of a download")


def run(args: argparse.Namespace) -> None:
    if args.model is None:
        raise argparse.ArgumentError(None, "give --model; `jaxparse train chinese-names` makes one")
    from jaxparse.apps.names.tagger import NameTagger

    with open_job(args, {}, formats=FORMATS) as job:
        tagger = NameTagger(load_model(args.model), args.encoder)
        for (text, names), fields in job.records(lambda x: list(zip(x, tagger.find(x), strict=True))):
            if job.form == "jsonl":
                record = {"text": text, "names": [name._asdict() for name in names]}
                job.out.write(to_json(other_columns(fields, list(record)) | record) + "\n")
            else:
                for start, end, kind, name in reversed(names):
                    text = f"{text[:start]}[{name} {kind}]{text[end:]}"
                job.out.write(printable(text) + "\n")
