"""`jaxparse lexicon`: a model's dictionary, or one counted in a labelled file, as an overrides file."""

import argparse
import logging
from pathlib import PurePath

from jaxparse.cli.language import add_language_option, chosen_model
from jaxparse.cli.options import add_file_options, file_options
from jaxparse.cli.streams import open_output, refuse_overwriting
from jaxparse.errors import InputError
from jaxparse.io.files.options import DETECT

logger = logging.getLogger(__name__)

_MIN_COUNT = 2
_OTHER_FORMATS = (".xlsx", ".xls", ".json", ".jsonl", ".html", ".parquet", ".npz")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--model", metavar="PATH", help="a training folder or exported file (default: bundled)"
    )
    source.add_argument("--data", metavar="FILE", help="count a lexicon in this file of texts and labels")
    add_language_option(parser, auto=False)
    parser.add_argument("--output", metavar="FILE", help="separated by tabs, or by commas if it ends in .csv")
    parser.add_argument(
        "--min-count",
        type=int,
        metavar="N",
        help=f"with --data, texts that a word needs (default: {_MIN_COUNT})",
    )
    add_file_options(parser, labelled=True)


def run(args: argparse.Namespace) -> None:
    output = None if args.output == "-" else args.output
    suffix = PurePath(output or "").suffix.lower()
    if args.data is None and (args.min_count is not None or file_options(args) != DETECT):
        raise argparse.ArgumentError(None, "--min-count and the options for reading a file need --data FILE")
    if args.data is not None and args.language is not None:
        raise argparse.ArgumentError(None, "--language chooses a bundled model, so it takes no --data")
    if suffix in _OTHER_FORMATS:
        raise argparse.ArgumentError(None, f"--output cannot write {suffix} files; use .tsv, .csv or .txt")
    refuse_overwriting(output, {"--data": args.data, "--model": args.model})
    from jaxparse.io.files.labelled import read_labelled
    from jaxparse.io.reports.lexicon import dictionary_of, rule_words, write_lexicon
    from jaxparse.learn.association import pmi_lexicon
    from jaxparse.store.opening import load_model

    language = None
    if args.data is None:
        model = load_model(chosen_model(args))
        if model.network:
            raise InputError("a neural parser has no dictionary: its encoder reads each word in context")
        logits, ruling = dictionary_of(model.grammar), rule_words(model.grammar)
        language = model.grammar.vocabulary.language
        if model.grammar.phrases:
            logger.warning(
                "this model also computes short phrases from word vectors. They are not listed: "
                "`jaxparse rules --search PHRASE` shows one. An override comes before those phrases, so "
                "keep only the rows that you change"
            )
    else:
        examples, note = read_labelled(args.data, file_options(args))
        logger.info("%s", note)
        logits, ruling = (
            pmi_lexicon(examples, _MIN_COUNT if args.min_count is None else args.min_count),
            set(),
        )
    with open_output(output, "csv" if suffix == ".csv" else "tsv") as out:
        written = write_lexicon(logits, out, ruling, suffix == ".csv", language)
    more = f", and {len(logits) - written:,} more as comments" if written < len(logits) else ""
    logger.info("wrote %s entries%s", f"{written:,}", more)
