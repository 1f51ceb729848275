"""Telling a text file's format and delimiter from its name and its first lines."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from jaxparse.io.files.delimited import DELIMITERS, NO_DELIMITER, preview, usual_width
from jaxparse.io.files.headers import import_ids_row, named_header
from jaxparse.io.files.json_values import DECODER
from jaxparse.io.files.options import FileOptions

FASTTEXT_LABEL = re.compile(r"(?<!\S)__label__[^\s,]+")

_SUFFIXES = {".csv": "csv", ".tsv": "tsv", ".tab": "tsv"}
_SUFFIXES |= dict.fromkeys([".jsonl", ".ndjson", ".json"], "jsonl")

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
# A key and its colon, or the first string of a list, or the first cell of a list of rows.
_JSON_START = re.compile(
    rf"(?:\[\s*)*+\{{\s*{_STRING}\s*:|\[\s*{_STRING}\s*(?:,|\]\s*\Z)|\[\s*\[\s*(?:{_STRING}|[-\d.]+)\s*,"
)
_SNIFFED_CHARACTERS = 1_000_000


def is_json_document(texts: Iterator[str], suffix: str, options: FileOptions) -> tuple[bool, Iterator[str]]:
    """Whether the text is JSON other than one record a line, and all of the text again."""
    form = options.input_format or ("csv" if options.delimiter else _SUFFIXES.get(suffix))
    if form not in (None, "json", "jsonl"):
        return False, texts
    head = start = ""
    for text in texts:
        head += text
        start = head.lstrip("\ufeff \t\n")
        if start[:1] not in "[{" or len(head) > _SNIFFED_CHARACTERS:
            break
    texts = chain([head], texts)
    if not start.startswith(("[", "{")) or not (form or _JSON_START.match(start)):
        return False, texts
    first, _, rest = start.partition("\n")
    # Two objects that each start a line are JSON Lines even if the first is broken.
    is_lines = bool(rest.strip()) and (_is_json_object(first) or first[:2] == rest[:2] == '{"')
    return not is_lines, texts


def find_format(suffix: str, sample: Sequence[str], options: FileOptions, labelled: bool) -> str:
    """One of `INPUT_FORMATS`. Unless its name or a flag says otherwise, a file is one text a line."""
    if options.input_format:
        return "jsonl" if options.input_format == "json" else options.input_format
    if options.delimiter:
        return "csv"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    lines = [line for line in sample if line.strip()]
    if not lines:
        return "text"
    if _is_json_object(lines[0]):
        return "jsonl"
    if FASTTEXT_LABEL.search(lines[0]):
        return "fasttext"
    if labelled or options.text_column or options.header:
        return "csv"
    return "csv" if options.header is None and _has_unmistakable_header(sample, options) else "text"


def find_delimiter(sample: Sequence[str], form: str, options: FileOptions, labelled: bool) -> tuple[str, int]:
    """The delimiter, and the number of cells in a row."""
    candidates = [options.delimiter] if options.delimiter else DELIMITERS
    if options.input_format == "tsv" and not options.delimiter:
        candidates = ["\t"]
    headed, regular = [], []
    for delimiter in candidates:
        if len(candidates) > 1 and not any(delimiter in line for line in sample):
            continue
        rows = preview(sample, delimiter)
        header = None if options.header is False else named_header(rows, options)
        if header is not None and len(rows[header]) > 1:
            headed.append((len(rows[header]), delimiter))
        width, share = usual_width(rows)
        if len(candidates) == 1:
            return delimiter, headed[0][0] if headed else width
        separates = form == "csv" and not _is_punctuation(sample, delimiter)
        if width > 1 and share > 0.5 and (delimiter == "\t" or labelled or separates):
            regular.append((share, width, delimiter))
    if headed:
        width, delimiter = max(headed, key=lambda found: found[0])
        return delimiter, width
    lines = preview(sample, NO_DELIMITER)
    lone = None if options.header is False else named_header(lines, options)
    if lone is not None and not labelled:
        # Below one name a comma is part of a text, unless the name is a title padded with them.
        regular = [found for found in regular if lines[lone][0].endswith(found[2])]
    if regular:
        _, width, delimiter = max(regular, key=lambda found: found[0])
        return delimiter, width
    return "\t" if form == "tsv" else NO_DELIMITER, 1


def _is_json_object(line: str) -> bool:
    try:
        return line.lstrip().startswith("{") and isinstance(DECODER.decode(line), dict)
    except (ValueError, RecursionError):
        return False


def _is_punctuation(lines: Sequence[str], delimiter: str) -> bool:
    """Whether these are the commas of prose, with a space after them, and not those between cells."""
    text = "".join(lines)
    between = len(re.findall(rf'{re.escape(delimiter)}(?:[^ ]| ")', text))
    return 2 * between < sum(bool(line.strip()) for line in lines)


def _has_unmistakable_header(sample: Sequence[str], options: FileOptions) -> bool:
    """Whether a pipe or `.txt` file is plainly a table: named columns, and rows that all fit them."""
    for delimiter in DELIMITERS:
        rows = preview(sample, delimiter)
        if import_ids_row(rows) is not None:
            return True
        header = named_header(rows, options)
        if header is None or len(rows[header]) < 2 or header == len(rows) - 1:
            continue
        width, share = usual_width(rows[header:])
        is_prose = delimiter != "\t" and any(delimiter + " " in line for line in sample[header : header + 1])
        if width == len(rows[header]) and share >= 0.9 and not is_prose:
            return True
    return False
