"""`jaxparse compare`: texts and their translations in, those whose sentiment or negation differs flagged."""

import argparse
import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import IO, Any

import jaxparse
from jaxparse.apps.translations.reading import compare_rows
from jaxparse.cli.job import Job
from jaxparse.cli.language import warn_if_unknown
from jaxparse.cli.options import add_file_options
from jaxparse.cli.streams import open_job
from jaxparse.errors import InputError
from jaxparse.io.files.columns import name_key
from jaxparse.io.files.rows import Row, as_text
from jaxparse.io.reports.records import clear_of
from jaxparse.io.reports.tables import Batch
from jaxparse.store.bundled import bundled_languages
from jaxparse.text.limits import check_size
from jaxparse.trees.json import to_json
from jaxparse.trees.printable import one_line

_FORMATS = ("tree", "jsonl", "csv", "parquet", "xlsx")
_LISTS = ("languages", "flags", "source_phrases", "translation_phrases")

# Some rows' other columns, and their records.
Compared = tuple[list[dict[str, Any]], list[dict[str, Any]]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--input", metavar="FILE", required=True, help="a table of texts and translations, or -")
    add("--source-column", metavar="NAME", required=True, help="the original texts, by name or number")
    add(
        "--translation-column",
        action="append",
        required=True,
        metavar="NAME",
        help="the translations, by name or number; give it more than once to rank several candidates",
    )
    add(
        "--languages",
        type=_languages,
        default=("auto", "auto"),
        metavar="FROM,TO",
        help="such as de,en (default: detected for each text)",
    )
    add(
        "--format",
        choices=_FORMATS,
        help="default: by the suffix of --output, else tree, which is for reading",
    )
    add("--output", metavar="FILE", help="default: standard output")
    add_file_options(parser, labelled=False)
    parser.set_defaults(texts=[], model=None)


def run(args: argparse.Namespace) -> None:
    if args.text_column is not None:
        raise argparse.ArgumentError(None, "compare reads --source-column, and takes no --text-column")
    args.text_column, counts = [args.source_column], Counter[bool]()
    with _naming_source_column(), open_job(args, {}, compiles=False, formats=_FORMATS) as job:
        load = cache(lambda code: jaxparse.load(language=code))
        parsers = load(args.languages[0]), load(args.languages[1])
        if args.languages[0] != "auto":
            warn_if_unknown(job.opening, parsers[0].model.grammar.vocabulary)
        names: list[str] = []

        def compared(rows: list[Row]) -> Compared:
            known = job.columns if job.columns is not None else [key for row in rows for key in row.fields]
            names[:] = names or dict.fromkeys(_column(name, known, job) for name in args.translation_column)
            candidates = {name: [_cell(row, name) for row in rows] for name in names}
            records = compare_rows(parsers, [row.text for row in rows], candidates)
            counts.update(record["flagged"] for record in records)
            return [{key: x for key, x in row.fields.items() if key not in names} for row in rows], records

        _write(map(compared, job.chunks), job)
    logging.getLogger(__name__).info("%s of %s rows are flagged", f"{counts[True]:,}", f"{counts.total():,}")


@contextmanager
def _naming_source_column() -> Iterator[None]:
    """The readers know the source's column by the flag that other commands have for it."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace("--text-column", "--source-column")) from None


def _write(chunks: Iterator[Compared], job: Job) -> None:
    if job.form == "tree":
        _describe((record for _, records in chunks for record in records), job.out)
    elif job.form == "jsonl":
        for fields, record in (pair for chunk in chunks for pair in zip(*chunk, strict=True)):
            others = zip(clear_of(tuple(record), tuple(fields)), fields.values(), strict=True)
            job.out.write(to_json(dict(others) | record) + "\n")
    else:
        replace(job, columns=None).write_batches(_batches(chunks))


def _batches(chunks: Iterator[Compared]) -> Iterator[Batch]:
    is_empty = True
    for fields, records in chunks:
        is_empty, rows = False, list(map(_cells, records))
        yield Batch(fields, {name: [row[name] for row in rows] for name in rows[0]})
    if is_empty:
        yield Batch([], {"source": [], "translation": []})


def _cells(record: Mapping[str, Any]) -> dict[str, Any]:
    """A table has lists as text, and leaves out the features."""
    cells = {key: x for key, x in record.items() if key != "features"}
    cells |= {key: "; ".join(item or "unknown" for item in record[key]) for key in _LISTS}
    if "candidates" in record:
        cells["candidates"] = "; ".join(
            f"{x['column']} ({x['inconsistency']:.2f})" for x in record["candidates"]
        )
    return cells


def _describe(records: Iterable[Mapping[str, Any]], out: IO[str]) -> None:
    for number, record in enumerate(records):
        lines = [""] * bool(number) + [f"{record['source_label']:<8}  {record['source']}"]
        for each in record.get("candidates", [record]):
            name = f"{each['column']}: " if "column" in each else ""
            lines.append(f"{each['translation_label']:<8}  {name}{each['translation']}")
            sides = (
                ", ".join(f'"{x}"' for x in each[f"{side}_phrases"]) for side in ("source", "translation")
            )
            source, translation = (side or "nothing" for side in sides)
            has_phrases = each["source_phrases"] or each["translation_phrases"]
            why = f": {source} against {translation}" if has_phrases else ""
            verdict = f"FLAGGED ({', '.join(each['flags'])}){why}" if each["flagged"] else "consistent"
            lines.append(f"{'':<8}  {verdict}")
        out.writelines(f"{line[:10]}{one_line(line[10:])}\n" for line in lines)


def _column(name: str, columns: Iterable[str], job: Job) -> str:
    """Of the `columns` beside the source's, the one with that name, or with that number in the file."""
    known = list(dict.fromkeys(columns))
    numbered = {str(number): each for number, each in enumerate(job.names, 1)}
    found = [x for x in known if x == name] or [x for x in known if x == numbered.get(name)]
    found = found or [x for x in known if name_key(x) == name_key(name)]
    if not found:
        raise InputError(
            f"there is no column {name!r} for --translation-column; beside the source's there are "
            + (", ".join(map(repr, known)) or "none")
        )
    return found[0]


def _cell(row: Row, name: str) -> str:
    check_size(text := as_text(row.fields.get(name)), f"row {row.number}, column {name!r}")
    return text


def _languages(value: str) -> tuple[str, ...]:
    codes, known = tuple(code.strip().lower() for code in value.split(",")), [*bundled_languages(), "auto"]
    if len(codes) != 2 or not set(codes) <= set(known):
        raise argparse.ArgumentTypeError(f"{value!r} is not two of {', '.join(known)}, such as de,en")
    return codes
