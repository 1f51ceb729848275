"""`jaxparse syntax`: texts or CoNLL-U in, dependency trees out."""

import argparse
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from itertools import islice
from pathlib import PurePath
from typing import IO, Any, NamedTuple

import jaxparse
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import add_stream_options, open_job, open_output, output_format, refuse_overwriting
from jaxparse.evaluate.datasets.conllu import Block, read_blocks
from jaxparse.io.reports.records import other_columns
from jaxparse.text.streams import suffix_of
from jaxparse.trees.analysis import Analysis
from jaxparse.trees.arcs import draw_arcs
from jaxparse.trees.json import to_json

FORMATS = ("tree", "conllu", "jsonl", "html")
_BLOCKS_AT_ONCE = 1000


class _Record(NamedTuple):
    analysis: Analysis
    fields: Mapping[str, Any]
    block: Block | None = None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser, FORMATS)
    parser.add_argument("--phrases", action="store_true", help="merge each noun and verb group into one node")
    parser.add_argument("--conllu", action="store_true", help="the input is CoNLL-U, whatever it is called")
    parser.add_argument("--encoder", metavar="FOLDER", help="the encoder's files, in place of a download")


def run(args: argparse.Namespace) -> None:
    form = output_format(args, FORMATS)
    if args.conllu and args.texts not in ([], ["-"]):
        raise argparse.ArgumentError(None, "--conllu reads --input FILE or standard input, not texts")
    with ExitStack() as stack:
        if args.conllu or (not args.texts and suffix_of(args.input or "") in (".conllu", ".conll")):
            path, output = args.input or "-", None if args.output == "-" else args.output
            refuse_overwriting(output, {"--input": path, "--model": args.model})
            out, records = stack.enter_context(open_output(output, form)), _of_blocks(path, args)
        else:
            job = stack.enter_context(open_job(args, {}, formats=FORMATS))
            analyser = jaxparse.load_syntax(args.model, encoder=args.encoder)
            out, records = job.out, (_Record(*each) for each in job.records(analyser.parse))
        if args.phrases:
            records = (_Record(each.analysis.phrases(), each.fields) for each in records)
        _write(records, out, form, PurePath(args.input or "Syntax").name)


def _of_blocks(path: str, args: argparse.Namespace) -> Iterator[_Record]:
    blocks, analyser = read_blocks(path, args.encoding), None
    cache_compilations()
    while some := list(islice(blocks, _BLOCKS_AT_ONCE)):
        analyser = analyser or jaxparse.load_syntax(args.model, encoder=args.encoder)
        for block, analysis in zip(some, analyser.parse_words([x.forms for x in some]), strict=True):
            yield _Record(analysis, {}, block)


def _write(records: Iterator[_Record], out: IO[str], form: str, title: str) -> None:
    if form == "html":
        from jaxparse.io.reports.syntax import write_syntax_page

        write_syntax_page((record.analysis for record in records), out, title)
        return
    for number, (analysis, fields, block) in enumerate(records, 1):
        if form == "jsonl":
            out.write(to_json(other_columns(fields, ["sentences"]) | analysis.to_dict()) + "\n")
        elif form == "conllu":
            out.write(block.filled(analysis.sentences[0]) if block else analysis.to_conllu(str(number)))
        else:
            drawings = [
                draw_arcs(each, getattr(out, "encoding", None) or "utf-8") for each in analysis.sentences
            ]
            out.write("\n" * (number > 1) + ("\n\n".join(drawings) or "(blank)") + "\n")
