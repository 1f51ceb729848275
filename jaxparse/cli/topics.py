"""`--topics`: where the topics come from, and the progress of giving them to texts."""

import argparse
import logging
import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING, Any

from jaxparse.cli.job import Job
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import open_output, refuse_overwriting
from jaxparse.errors import InputError
from jaxparse.io.files.rows import Row
from jaxparse.io.reports.records import inert
from jaxparse.trees.printable import clip, one_line
from jaxparse.trees.terminal import Pen, draw, wants_color

if TYPE_CHECKING:
    from jaxparse.apps.topics.model import Topics
    from jaxparse.parser import Parser

AUTO = "auto"
_FILE_NAME = re.compile(r"\.(csv|tsv|txt|jsonl?|xlsx?|ods|parquet|gz|zip)$", re.IGNORECASE)
# The progress bar moves after this many texts.
_AT_ONCE = 1000
_CLAUSE_CHARACTERS = 70


def add_topic_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("topics").add_argument
    add(
        "--topics",
        metavar="auto|NAME,NAME...|FILE",
        help="give each clause a topic: the themes that occur, your names, or a file of text and topic",
    )
    add("--save-topics", metavar="FILE", help="write the topics' examples as CSV, to edit and use again")
    add(
        "--encoder",
        metavar="auto|none|NAME|FOLDER",
        help="a sentence encoder to read doubtful texts, slowly; with auto it reads only a sample for names",
    )


def topics_file(args: argparse.Namespace) -> str | None:
    """The file that `--topics` names, if it names one. Faults in the flags are refused here."""
    if args.topics is None:
        if args.save_topics is not None or args.encoder is not None:
            raise argparse.ArgumentError(None, "--save-topics and --encoder need --topics")
        return None
    is_file = args.topics != AUTO and (os.path.exists(args.topics) or _FILE_NAME.search(args.topics))
    if not is_file and args.topics != AUTO and len(_names(args.topics)) < 2:
        advice = "give auto, a file, or two or more names with commas between, such as delivery,fit,price"
        raise argparse.ArgumentError(None, f"--topics: {advice}")
    if args.save_topics is not None:
        if not args.save_topics.lower().endswith(".csv"):
            raise argparse.ArgumentError(None, "--save-topics writes CSV; give a name that ends in .csv")
        if args.output and os.path.realpath(args.output) == os.path.realpath(args.save_topics):
            raise InputError("--save-topics and --output are the same file")
        inputs = {"--input": args.input, "--overrides": args.overrides, "--topics": args.topics}
        refuse_overwriting(args.save_topics, inputs)
    return args.topics if is_file else None


@contextmanager
def with_topics(args: argparse.Namespace, job: Job, parser: "Parser") -> Iterator[tuple[Job, "Topics"]]:
    """The topics, and the job with a progress bar. Its rows wait on disk while a sample of them is drawn."""
    import csv
    import pickle
    import tempfile

    from tqdm import tqdm

    from jaxparse.apps.topics.examples import read_topic_examples
    from jaxparse.apps.topics.model import DISCOVERY_SAMPLE, Topics
    from jaxparse.apps.topics.sampling import sample

    encoder = {None: AUTO, "none": None}.get(args.encoder, args.encoder)
    reads_sample = args.topics != AUTO and job.opening and not topics_file(args)
    if encoder and (encoder != AUTO or reads_sample) and find_spec("flax"):
        cache_compilations()
    with ExitStack() as stack:
        chunks, sizes, some = job.chunks, list[int](), []
        if path := topics_file(args):
            topics = Topics(*read_topic_examples(path), encoder)
        else:
            # Texts that are typed have no opening, and each is answered at once.
            if job.opening or args.topics == AUTO:
                spool = stack.enter_context(tempfile.TemporaryFile())
                some = sample(_spooled_texts(job.chunks, spool, sizes), DISCOVERY_SAMPLE)
                spool.seek(0)
                chunks = (pickle.load(spool) for _ in sizes)
            if args.topics == AUTO:
                topics = Topics.discover(some, parser, encoder)
                logging.getLogger(__name__).info("Topics: %s", "; ".join(topics.names))
            else:
                topics = Topics.from_names(_names(args.topics), some, encoder, parser)
        if args.save_topics is not None:
            with open_output(args.save_topics, "csv") as out:
                places = {name: place for place, name in enumerate(topics.names)}
                rows = sorted(topics.examples, key=lambda example: places.get(example[1], len(places)))
                csv.writer(out).writerows(map(inert, row) for row in [("text", "topic"), *rows])
        hidden = True if job.out.isatty() else None
        bar = stack.enter_context(tqdm(total=sum(sizes), unit=" texts", delay=2, leave=False, disable=hidden))

        def counted() -> Iterator[list[Row]]:
            for rows in chunks:
                for first in range(0, len(rows), _AT_ONCE):
                    yield (part := rows[first : first + _AT_ONCE])
                    bar.update(len(part))

        yield replace(job, chunks=counted()), topics


def write_drawings(job: Job, parser: "Parser", topics: "Topics", top_k: int, details: bool) -> None:
    """Each text's drawing, and under it a line for each clause that has a topic."""
    out = job.out
    color, encoding = wants_color(out), getattr(out, "encoding", None)
    width = None if out.isatty() else 100

    def read(texts: list[str]) -> list[Any]:
        return list(zip(parser.parse(texts, top_k=top_k), topics.assign(texts, parser), strict=True))

    for number, ((parse, (_, spans)), _) in enumerate(job.records(read)):
        pen = Pen(parse.text, color, width, encoding)
        lines = [draw(parse, color, width, encoding, details=details)]
        for name, start, end, label, p_positive in spans:
            clause = clip(one_line(parse.text[start:end]), _CLAUSE_CHARACTERS)
            lines.append(f"  topic {pen.show(name)}: {pen.verdict(label, p_positive)}  {pen.show(clause)}")
        out.write("\n" * bool(number) + "\n".join(lines) + "\n")


def _spooled_texts(chunks: Iterator[list[Row]], spool: IO[bytes], sizes: list[int]) -> Iterator[str]:
    import pickle

    for rows in chunks:
        pickle.dump(rows, spool, pickle.HIGHEST_PROTOCOL)
        sizes.append(len(rows))
        yield from (row.text for row in rows if row.text.strip())


def _names(value: str) -> list[str]:
    return list({name.casefold(): name for name in map(str.strip, value.split(",")) if name}.values())
