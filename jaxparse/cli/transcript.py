"""`jaxparse transcript`: a call or a meeting in, a verdict for each turn out."""

import argparse
import logging
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from pathlib import PurePath
from typing import Any

import jaxparse
from jaxparse.cli.job import Job
from jaxparse.cli.language import warn_if_unknown
from jaxparse.cli.options import add_file_options, file_options
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import FORMATS, open_output, output_format, refuse_overwriting
from jaxparse.io.files.overrides import read_overrides
from jaxparse.io.reports.records import Record, write_jsonl
from jaxparse.trees.printable import one_line
from jaxparse.trees.terminal import draw

# The report has these as its notes and its sections, so they are not among a turn's columns.
_NOT_SHOWN = ("summary", "longest", "section_path")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="WebVTT, SRT, Whisper's JSON, 'Speaker: text' lines, or a table")
    add("--outline", metavar="FILE", help="an agenda or slides' text, to which the turns are aligned")
    add("--summary", action="store_true", help="pick the sentences that matter most")
    add("--summary-percent", type=int, metavar="N", help="how many of them (default: 15)")
    add("--corrected", metavar="FILE", help="the opening, corrected, from which to learn replacements")
    add("--speaker-column", metavar="NAME", help="a table's column of speakers (default: detected)")
    add("--model", metavar="PATH", help="a training folder or exported file (default: bundled)")
    add("--overrides", metavar="FILE", help="phrases and polarities that correct the dictionary")
    add("--details", action="store_true", help="draw every node, with both probabilities and its rule")
    add("--format", choices=FORMATS, help="default: by the suffix of --output, else tree")
    add("--output", metavar="FILE", help="default: standard output")
    add_file_options(parser, labelled=False)


def run(args: argparse.Namespace) -> None:
    from jaxparse.apps.transcripts import analysis, corrections, outline, reading

    if args.summary_percent is not None and not 0 < args.summary_percent <= 100:
        raise argparse.ArgumentError(None, "--summary-percent takes a number from 1 to 100")
    form, output = output_format(args, FORMATS), None if args.output == "-" else args.output
    inputs = {"FILE": args.file, "--outline": args.outline, "--corrected": args.corrected}
    refuse_overwriting(output, {**inputs, "--model": args.model, "--overrides": args.overrides})
    options, notes, items, found = file_options(args), dict[str, list[str]](), [], None
    turns = reading.read_turns(args.file, options, args.speaker_column)
    texts = [turn.text for turn in turns]
    if args.outline is not None:
        items = outline.read_outline(args.outline, args.encoding)
        cache_compilations()
    if args.corrected is not None:
        opening = reading.read_opening(args.corrected, args.file, options, args.speaker_column)
        found = corrections.correct(texts, opening, args.corrected)
        notes["Corrections"] = list(map(str, found.rules)) or ["No rule was learned from the opening."]
        if form not in ("tree", "html"):
            logging.getLogger(__name__).info("\n  ".join(["Corrections:", *notes["Corrections"]]))
    overrides = None if args.overrides is None else read_overrides(args.overrides)
    parser = jaxparse.load(args.model, overrides=overrides)
    warn_if_unknown(texts[:500], parser.model.grammar.vocabulary)
    records = analysis.analyse(parser, turns, items, found)
    if args.summary or args.summary_percent:
        analysis.add_summary(records, (args.summary_percent or 15) / 100)
        for key, heading in (("summary", "Summary"), ("longest", "The longest sentences, for comparison")):
            notes[heading] = [f"{_who(x)}: {text}".removeprefix(": ") for _, x in records for text in x[key]]
    with open_output(output, form) as out:
        job = Job(
            iter(()), [], None, "Transcript" if args.file == "-" else PurePath(args.file).name, form, out
        )
        if form == "tree":
            _write_drawings(records, notes, job, args.details)
        elif form == "html":
            _write_report(records, notes, job, args.details)
        elif form == "jsonl":
            write_jsonl(records, out)
        else:
            job.write_table(records, details=args.details)


def _who(fields: Mapping[str, Any]) -> str:
    time = "" if fields["start"] is None else timedelta(seconds=int(fields["start"]))
    return f"{time} {fields['speaker'] or ''}".strip()


def _write_drawings(
    records: Sequence[Record], notes: Mapping[str, list[str]], job: Job, details: bool
) -> None:
    section, out = None, job.out
    for parse, fields in records:
        if section != (section := fields.get("section_path")):
            print(f"== {one_line(section or '')} ==\n", file=out)
        corrected = fields.get("corrected", parse.text)
        change = "" if corrected.split() == parse.text.split() else f"read as: {corrected}"
        out.writelines(f"{one_line(line)}\n" for line in (_who(fields), change) if line)
        job.write_drawings(partial(draw, details=details), [parse])
        print(file=out)
    for heading, lines in notes.items():
        print(f"{heading}:", *map(one_line, lines), sep="\n  ", file=out)


def _write_report(records: Sequence[Record], notes: Mapping[str, list[str]], job: Job, details: bool) -> None:
    from jaxparse.apps.transcripts.analysis import periods
    from jaxparse.io.reports.groups import Groups
    from jaxparse.io.reports.page import record_batch, write_page

    spans = periods([fields["start"] for _, fields in records])
    records = [
        (parse, {**fields, "period": span, "section": fields.get("section_path")})
        for (parse, fields), span in zip(records, spans, strict=True)
    ]
    groups = [Groups("period", in_order=True, unit="period")]
    groups += [
        Groups(key, in_order=True) for key in ("speaker", "section") if any(x[key] for _, x in records)
    ]
    shown = [
        (parse, {key: x for key, x in fields.items() if key not in _NOT_SHOWN}) for parse, fields in records
    ]
    write_page([record_batch(shown, details)], job.out, job.name, groups, notes=notes, noun="turn")
