"""`jaxparse transcript`: a call or a meeting in, a verdict for each turn out."""

import argparse
import logging
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import jaxparse
from jaxparse.apps.transcripts.clocks import clock_time
from jaxparse.cli.job import Job, warn_of_unread
from jaxparse.cli.language import add_language_option, chosen_language, warn_if_unknown
from jaxparse.cli.options import add_file_options, add_quality_option, file_options
from jaxparse.cli.runtime import cache_compilations
from jaxparse.cli.streams import FORMATS, open_output, output_format, refuse_overwriting
from jaxparse.io.reports.page import Note
from jaxparse.io.reports.records import Record, write_jsonl
from jaxparse.trees.printable import clip, one_line
from jaxparse.trees.terminal import draw

if TYPE_CHECKING:
    from jaxparse.apps.transcripts.parsing import Edit
    from jaxparse.trees.parse import Parse

logger = logging.getLogger(__name__)

# The report has these as its notes and its sections, so they are not among a turn's columns.
_NOT_SHOWN = ("summary", "longest", "section_path")
_SUMMARIES = {"summary": "Summary", "longest": "The longest sentences, for comparison"}
_QUOTED_CHARACTERS = 200

# Headings, each with its list.
Notes = dict[str, list[Note]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="WebVTT, SRT, SBV, Whisper's JSON, plain text with speakers, or a table")
    add("--outline", metavar="FILE", help="an agenda or slides' text, to which the turns are aligned")
    add("--summary", action="store_true", help="pick the sentences that matter most")
    add("--summary-percent", type=int, metavar="N", help="how many of them (default: 15)")
    add("--corrected", metavar="FILE", help="the opening, corrected, from which to learn replacements")
    add("--speaker-column", metavar="NAME", help="a table's column of speakers (default: detected)")
    add("--model", metavar="PATH", help="a training folder or exported file (default: bundled)")
    add_language_option(parser)
    add_quality_option(parser)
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
    language, options = chosen_language(args), file_options(args)
    notes, items, found = Notes(), [], None
    turns = reading.read_turns(args.file, options, args.speaker_column)
    texts = [turn.text for turn in turns]
    if args.outline is not None:
        items = outline.read_outline(args.outline, args.encoding)
        cache_compilations()
    if args.corrected is not None:
        opening = reading.read_opening(args.corrected, args.file, options, args.speaker_column)
        found = corrections.correct(texts, opening, args.corrected)
        rules = list(map(str, found.rules)) or ["No rule was learned from the opening."]
        notes["Corrections"] = list(map(Note, rules))
        if form not in ("tree", "html"):
            logger.info("\n  ".join(["Corrections:", *rules]))
    parses, codes = _parse(args, language, texts, found.edits if found else [])
    records = analysis.analyse(parses, turns, items, found)
    if args.summary or args.summary_percent:
        analysis.add_summary(records, (args.summary_percent or 15) / 100)
        for key, heading in _SUMMARIES.items():
            notes[heading] = [
                _quote(records, at, text) for at, (_, x) in enumerate(records) for text in x[key]
            ]
    sections = _sections(outline.paths_of(items), records)
    if form not in ("tree", "html") and (silent := [name for name, turns in sections.items() if not turns]):
        logger.info("\n  ".join(["Items with no turns:", *silent]))
    with open_output(output, form) as out:
        name = "Transcript" if args.file == "-" else PurePath(args.file).name
        job = Job(iter(()), [], None, name, form, out)
        if form == "tree":
            _write_drawings(sections or {"": records}, notes, job, args.details)
        elif form == "html":
            _write_report(records, codes, list(sections), notes, job, args.details)
        elif form == "jsonl":
            write_jsonl(records, out)
        else:
            last = [key for key in ("language", "quality") if key in vars(parses[0])]
            job.write_table(records, details=args.details, last=last)


def _parse(
    args: argparse.Namespace, language: str | None, texts: list[str], edits: Sequence[Sequence["Edit"]]
) -> tuple[list["Parse"], list[str | None]]:
    """Each turn's parse, and the language that it was read in."""
    from jaxparse.apps.transcripts.parsing import parse_in_languages, parse_speech

    load = partial(jaxparse.load, args.model, overrides=args.overrides, quality=args.quality)
    if language == "auto":
        parses = parse_in_languages(lambda code: load(language=code), texts, edits)
        codes = [parse.language for parse in parses]
        warn_of_unread(codes.count(None), len(codes), "turn")
        return parses, codes
    parser = load(language=language)
    vocabulary = parser.model.grammar.vocabulary
    warn_if_unknown(texts[:500], vocabulary)
    if parser.engine == "jax":
        cache_compilations()
    return parse_speech(parser, texts, edits), [vocabulary.language.code] * len(texts)


def _sections(paths: Sequence[tuple[str, ...]], records: Sequence[Record]) -> dict[str, list[Record]]:
    """Each item's turns, by its path. An item with none is kept, unless it only heads others."""
    sections: dict[str, list[Record]] = {" > ".join(path): [] for path in paths}
    for record in records if paths else ():
        sections[record[1]["section_path"]].append(record)
    heads = {" > ".join(path[:-1]) for path in paths}
    return {name: turns for name, turns in sections.items() if turns or name not in heads}


def _who(fields: Mapping[str, Any]) -> str:
    time = "" if fields["start"] is None else clock_time(fields["start"])
    return f"{time} {fields['speaker'] or ''}".strip()


def _quote(records: Sequence[Record], place: int, text: str) -> Note:
    return Note(f"{_who(records[place][1])}: {text}".removeprefix(": "), place)


def _write_drawings(sections: Mapping[str, Sequence[Record]], notes: Notes, job: Job, details: bool) -> None:
    out = job.out
    for section, records in sections.items():
        if section:
            print(f"== {one_line(section)} ==\n" + "\n(no turns)\n" * (not records), file=out)
        for parse, fields in records:
            corrected = fields.get("corrected", parse.text)
            change = "" if corrected.split() == parse.text.split() else f"read as: {corrected}"
            out.writelines(f"{one_line(line)}\n" for line in (_who(fields), change) if line)
            job.write_drawings(partial(draw, details=details), [parse])
            print(file=out)
    for heading, lines in notes.items():
        print(f"{heading}:", *(one_line(line.text) for line in lines), sep="\n  ", file=out)


def _write_report(
    records: Sequence[Record],
    languages: Sequence[str | None],
    sections: Sequence[str],
    notes: Notes,
    job: Job,
    details: bool,
) -> None:
    from jaxparse.apps.transcripts.analysis import periods, worst_moment
    from jaxparse.io.reports.groups import Groups
    from jaxparse.io.reports.page import record_batch, write_page

    own_periods, all_periods = periods([fields["start"] for _, fields in records])
    shown = []
    for (parse, fields), period in zip(records, own_periods, strict=True):
        cells = {key: cell for key, cell in fields.items() if key not in _NOT_SHOWN}
        cells |= {key: clock_time(fields[key]) for key in ("start", "end") if fields[key] is not None}
        shown.append((parse, cells | {"period": period, "section": fields.get("section_path")}))
    groups = [Groups("period", in_order=True, unit="period", names=all_periods)]
    if any(fields["speaker"] for _, fields in records):
        groups.append(Groups("speaker", in_order=True))
    if sections:
        groups.append(Groups("section", in_order=True, names=sections))
    if (worst := worst_moment(records)) is not None:
        words = clip(one_line(records[worst][0].text), _QUOTED_CHARACTERS)
        notes = {"The worst moment": [_quote(records, worst, words)], **notes}
    batch, tags = record_batch(shown, details)._replace(languages=languages), ("start", "speaker", "section")
    write_page([batch], job.out, job.name, groups, notes=notes, noun="turn", tags=tags)
