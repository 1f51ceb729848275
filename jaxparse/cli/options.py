"""The flags that several commands share: which config to use, and how to read a user's file."""

import argparse
from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jaxparse.errors import InputError
from jaxparse.io.files.options import DETECT, INPUT_FORMATS, FileOptions

if TYPE_CHECKING:
    from jaxparse.learn.runs.config import Config

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}


def add_config_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", nargs="?", metavar="CONFIG", help="a TOML file, or a name such as sst")
    parser.add_argument("--data", metavar="FILE", help="your own file of texts and labels")
    parser.add_argument("--data-dir", metavar="DIR", type=Path, help="where data sets are (or JAXPARSE_DATA)")
    parser.add_argument(
        "--set", action="append", default=[], type=_assignment, metavar="KEY=VALUE", help="change a setting"
    )


def config_of(args: argparse.Namespace, start: str | None = None) -> "Config":
    """The config that the flags choose. `start` is the value of `--from`."""
    if args.config is None and args.data is None:
        raise argparse.ArgumentError(None, "give a CONFIG, such as sst, or --data FILE")
    if args.data is None and file_options(args) != DETECT:
        raise argparse.ArgumentError(None, "the options for reading a file need --data FILE")
    from jaxparse.apps.registry import default_start, load_config
    from jaxparse.learn.runs.config import DataSettings, read_value

    changes = {key: read_value(text) for key, text in args.set}
    if start is not None or default_start(args.config, changes) == "auto":
        changes["adapt.start"] = start or changes.get("adapt.start", "auto")
    if args.language is not None:
        changes["language"] = args.language
    config = load_config(args.config, changes)
    if args.language is not None and not hasattr(config, "language"):
        raise argparse.ArgumentError(None, f"a model of kind {config.kind!r} takes no --language")
    if start not in (None, "none") and not hasattr(config, "adapt"):
        raise argparse.ArgumentError(None, f"a model of kind {config.kind!r} cannot start --from another")
    if args.data is not None:
        return replace(config, data=DataSettings())
    if not config.data.name:
        raise InputError(f"the config {args.config} names no data set; set data.name, or give --data FILE")
    return config


def _assignment(value: str) -> tuple[str, str]:
    key, equals, text = value.partition("=")
    if not (key.strip() and equals):
        raise argparse.ArgumentTypeError(f"{value!r} is not KEY=VALUE, such as training.epochs=2")
    return key.strip(), text.strip()


def add_quality_option(parser: argparse.ArgumentParser) -> None:
    """`args.quality` is None unless the flag is given."""
    parser.add_argument(
        "--quality",
        type=str.lower,
        choices=("fast", "balanced", "best"),
        help="fast, the default, is the grammar; best reads with an encoder, and needs the neural extra; "
        "balanced asks best only where fast is unsure",
    )


def add_file_options(parser: argparse.ArgumentParser, labelled: bool) -> None:
    group = parser.add_argument_group("reading a file", "Each of these is detected unless it is given.")
    group.add_argument(
        "--text-column",
        action="append",
        metavar="NAME",
        help="the column of texts, by name or number from 1; given more than once, they are read as one text",
    )
    if labelled:
        group.add_argument("--label-column", metavar="NAME", help="the column of labels, by name or number")
        group.add_argument(
            "--labels",
            type=label_mapping,
            metavar="MAP",
            help="what the labels mean, as in happy=positive,sad=negative,meh=neutral,spam=skip",
        )
    group.add_argument("--input-format", choices=INPUT_FORMATS, help="text is one text a line")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or gb18030")
    group.add_argument("--delimiter", type=_delimiter, metavar="CHAR", help="one character, or 'tab'")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")


def file_options(args: argparse.Namespace) -> FileOptions:
    given: dict[str, Any] = {field.name: getattr(args, field.name, None) for field in fields(FileOptions)}
    first, *more = args.text_column or [None]
    given.update(text_column=first, more_text_columns=tuple(more))
    return FileOptions(**given)


def _delimiter(value: str) -> str:
    delimiter = _DELIMITER_NAMES.get(value.lower(), value)
    if len(delimiter) != 1 or delimiter in '"\\\r\n ':
        raise argparse.ArgumentTypeError(f"{value!r} cannot separate cells; give one character, or 'tab'")
    return delimiter


def label_mapping(value: str) -> dict[str, str]:
    from jaxparse.io.files.labels import read_mapping

    mapping = {}
    for pair in value.split(","):
        label, equals, word = pair.rpartition("=")
        try:
            (mapping[label],) = read_mapping({label: word if equals else ""}).values()
        except InputError:
            raise argparse.ArgumentTypeError(
                f"{pair!r} is not LABEL=positive, LABEL=negative, LABEL=neutral, LABEL=mixed or LABEL=skip"
            ) from None
    return mapping
