"""The flags that say how to read a user's file, shared by every command that takes one."""

import argparse
from dataclasses import fields

from jaxparse.data.options import INPUT_FORMATS, FileOptions

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}


def add_file_options(parser: argparse.ArgumentParser, labelled: bool) -> None:
    group = parser.add_argument_group("reading a file", "Each of these is detected unless it is given.")
    group.add_argument("--text-column", metavar="NAME", help="the column of texts, by name or number from 1")
    if labelled:
        group.add_argument("--label-column", metavar="NAME", help="the column of labels, by name or number")
        group.add_argument(
            "--labels",
            type=_label_mapping,
            metavar="MAP",
            help="what the labels mean, as in happy=positive,sad=negative,meh=neutral",
        )
    group.add_argument("--input-format", choices=INPUT_FORMATS, help="text is one text a line")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1251 or gb18030")
    group.add_argument("--delimiter", type=_delimiter, metavar="CHAR", help="one character, or 'tab'")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns"
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, by name or number")


def file_options(args: argparse.Namespace) -> FileOptions:
    return FileOptions(**{field.name: getattr(args, field.name, None) for field in fields(FileOptions)})


def _delimiter(value: str) -> str:
    delimiter = _DELIMITER_NAMES.get(value.lower(), value)
    if len(delimiter) != 1 or delimiter in '"\\\r\n ':
        raise argparse.ArgumentTypeError(f"{value!r} cannot separate cells; give one character, or 'tab'")
    return delimiter


def _label_mapping(value: str) -> dict[str, str]:
    from jaxparse.data.labels import polarity_word

    mapping = {}
    for pair in value.split(","):
        label, equals, word = pair.rpartition("=")
        if not equals or not (polarity := polarity_word(word)):
            raise argparse.ArgumentTypeError(
                f"{pair!r} is not LABEL=positive, LABEL=negative or LABEL=neutral"
            )
        mapping[label] = polarity
    return mapping
