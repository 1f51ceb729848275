"""What `parse`, `opinions` and `syntax` share: where the texts come from, and where the results go."""

import argparse
import io
import logging
import os
import stat
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path, PurePath
from typing import IO

from jaxparse.cli.job import Job
from jaxparse.cli.options import add_file_options, file_options
from jaxparse.cli.runtime import cache_compilations, seldom_collecting
from jaxparse.errors import InputError
from jaxparse.io.files.chunks import CHUNK_ROWS, Chunks, chunks_of, texts_of
from jaxparse.io.files.options import DETECT
from jaxparse.io.files.rows import Row, Table
from jaxparse.store.atomic import atomic_write
from jaxparse.text.limits import check_size
from jaxparse.text.streams import STANDARD_INPUT

FORMATS = ("tree", "jsonl", "csv", "parquet", "xlsx", "html")
TABLE_FORMATS = ("csv", "parquet", "xlsx")
_SUFFIX_FORMATS = {
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".csv": "csv",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
    ".conllu": "conllu",
    ".html": "html",
    ".htm": "html",
}
_UNWRITTEN_SUFFIXES = (
    ".xls",
    ".ods",
    ".tsv",
    ".gz",
    ".zip",
    ".arrow",
    ".feather",
    ".pdf",
    ".png",
    ".svg",
)
_TEXT_SUFFIXES = (
    ".txt",
    ".csv",
    ".tsv",
    ".jsonl",
    ".json",
    ".xlsx",
    ".xls",
    ".ods",
    ".parquet",
    ".zip",
    ".gz",
)


def add_stream_options(parser: argparse.ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    parser.add_argument("texts", nargs="*", metavar="TEXT", help="a text to parse, in quotes")
    parser.add_argument(
        "--input",
        metavar="FILE",
        help="text, CSV, JSON, Parquet, a workbook, a zip or a folder; - is standard input",
    )
    parser.add_argument(
        "--model", metavar="PATH", help="a training folder or exported file (default: bundled)"
    )
    parser.add_argument("--format", choices=formats, help="default: by the suffix of --output, else tree")
    parser.add_argument("--output", metavar="FILE", help="default: standard output")
    add_file_options(parser, labelled=False)


@contextmanager
def open_job(
    args: argparse.Namespace,
    other_inputs: Mapping[str, str | None],
    compiles: bool = True,
    formats: Sequence[str] = FORMATS,
) -> Iterator[Job]:
    form, path = output_format(args, formats), _input_path(args)
    output = None if args.output == "-" else args.output
    refuse_overwriting(output, {"--input": path, "--model": args.model, **other_inputs})
    options = file_options(args)
    typed = path == STANDARD_INPUT and sys.stdin is not None and sys.stdin.isatty()
    if typed:
        print("Type a text and press Enter. Ctrl-D ends.", file=sys.stderr)
        options = replace(options, input_format=options.input_format or "text")

    with seldom_collecting(), ExitStack() as stack:
        out = stack.enter_context(open_output(output, form))
        if path is None:
            table = _arguments(args.texts)
        else:
            # The readers take longer to import than one sentence takes to parse.
            from jaxparse.io.files.tables import open_table

            table = stack.enter_context(open_table(path, options))
        chunks = chunks_of(table, 1 if typed else CHUNK_ROWS)
        # Loading takes seconds, and a fault near the top of the file need not wait for it.
        first = list(islice(chunks, 1))
        if compiles:
            cache_compilations()
        name = "" if path in (None, STANDARD_INPUT) else PurePath(table.name).name
        opening = texts_of(first[0])[:500] if first and path is not None and not typed else []
        rows = Chunks(chain(first, chunks))
        yield Job(rows, opening, table.columns, name, form, out, table.is_untyped, table.names)
        out.flush()


def _arguments(texts: list[str]) -> Table:
    for number, text in enumerate(texts, 1):
        check_size(text, f"text {number}")
        if text.lower().endswith(_TEXT_SUFFIXES) and os.path.isfile(text):
            logging.getLogger(__name__).warning("%r is parsed as a text; to read the file, use --input", text)
    return Table("the arguments", (Row(number, text, {}) for number, text in enumerate(texts, 1)), [])


def _input_path(args: argparse.Namespace) -> str | None:
    """None if the texts are the arguments."""
    if args.texts and args.input is not None:
        raise argparse.ArgumentError(None, "give texts or --input, not both")
    if args.texts and args.texts != [STANDARD_INPUT]:
        if file_options(args) != DETECT:
            raise argparse.ArgumentError(None, "the options for reading a file need --input FILE, not texts")
        return None
    if args.input is None and not args.texts and (sys.stdin is None or sys.stdin.isatty()):
        raise argparse.ArgumentError(None, "give a text, or --input FILE, or --input - to type texts")
    return STANDARD_INPUT if args.input is None else args.input


def output_format(args: argparse.Namespace, formats: Sequence[str]) -> str:
    suffix = PurePath(args.output or "").suffix.lower()
    if suffix in _UNWRITTEN_SUFFIXES:
        raise argparse.ArgumentError(
            None,
            f"--output cannot write {suffix} files; use .xlsx, .csv, .jsonl, .parquet, .html or .txt",
        )
    if args.format in ("parquet", "xlsx") and args.output in (None, "-") and sys.stdout.isatty():
        raise argparse.ArgumentError(None, f"{args.format} cannot be shown on a terminal; give --output FILE")
    form = args.format or _SUFFIX_FORMATS.get(suffix, "tree")
    if suffix == ".xlsx" and form != "xlsx":
        raise argparse.ArgumentError(None, f"Excel cannot open {form} under the name of an .xlsx file")
    if form not in formats:
        raise argparse.ArgumentError(
            None, f"this command cannot write {suffix} files; it has {', '.join(formats)}"
        )
    return form


def refuse_overwriting(output: str | None, inputs: dict[str, str | None]) -> None:
    """No format holds everything that was in the input, and appending to it would never end."""
    for flag, path in inputs.items():
        same = False
        with suppress(OSError, AttributeError):
            if path is not None:
                read = os.stat(sys.stdin.fileno() if path == STANDARD_INPUT else path)
                written = os.stat(sys.stdout.fileno() if output is None else output)
                same = stat.S_ISREG(read.st_mode) and os.path.samestat(read, written)
        if same:
            raise InputError(f"the output is the same file as {flag}; write to another file")
    folder = inputs.get("--input") or inputs.get("--data")
    is_inside = folder and output and Path(folder).resolve() in Path(output).resolve().parents
    if is_inside and os.path.exists(output or ""):
        raise InputError("the output would replace a file in the folder that is read; write somewhere else")


def open_output(path: str | None, form: str) -> AbstractContextManager[IO[str]]:
    if path is not None:
        # Without a byte-order mark, Excel reads a CSV file in the local code page.
        encoding = "utf-8-sig" if form == "csv" else "utf-8"
        return atomic_write(path, buffering=1 << 18, encoding=encoding, newline="")
    if form != "tree" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    return nullcontext(sys.stdout)
