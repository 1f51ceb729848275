"""What a folder or a zip archive holds: a table, its parts (as Spark writes them), or a text in each file."""

import io
import os
import re
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile

from jaxparse.errors import InputError
from jaxparse.io.files.labels import is_label, is_polarity_word
from jaxparse.io.files.options import FileOptions
from jaxparse.io.files.rows import Row, Table
from jaxparse.text.encoding import read_text, split_lines
from jaxparse.text.limits import MAX_TEXT_BYTES, check_size
from jaxparse.text.messages import counted, listed, quoted, warn
from jaxparse.text.streams import Source, open_source, shown, suffix_of, unpacked

_TABLE_SUFFIX = re.compile(r"\.(csv|tsv|tab|jsonl?|ndjson|xls[xmb]?|ods|parquet|parq|pq|arrows?|feather|ipc)")
_TEXT_SUFFIX = re.compile(r"(\.(txt|text|md|pos|neg|\d+))?")
# What systems and publishers leave beside the data.
_CLUTTER = re.compile(
    r"(^|/)(\.|__MACOSX/|~\$|(_SUCCESS|thumbs\.db|desktop\.ini|(dataset_info|state)\.json)$"
    r"|_(temporary|spark_metadata)/|_((common_)?metadata|(committed|started)_\w+)$"
    r"|(readme|licen[cs]e|copying|citation)(\.[^/]*)?$)",
    re.IGNORECASE,
)
_UNLABELLED = ("unsup", "unlabeled", "unlabelled")
_PART = re.compile(r".*\.(parquet|parq|pq|arrows?|feather|ipc)", re.IGNORECASE)
_PARTITION = re.compile(r"([^/=]+)=([^/]*)/")
# What differs between the names of one table's parts: partitions, numbers, UUIDs and the codec.
_SERIAL = re.compile(r"(?<![^/])([^/]+=[^/]*/.*|part[-.][^/]*$)|[0-9a-f][0-9a-f-]{15,}|[-_\d]|\.[^/]*$")
# Delta Lake and Iceberg keep replaced rows in the folder, and a log says which files count.
_LOG = re.compile(r"(.*/)?_delta_log/.*|.*\.metadata\.json")


class Folder(NamedTuple):
    """`files` are paths within it, with `/` between their parts, in the order that a person would count."""

    name: str
    files: list[str]
    open: Callable[[str], AbstractContextManager[Source]]


def list_folder(path: str) -> Folder:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {shown(error.filename)}: {error.strerror}")

    files, seen = [], set()
    for parent, folders, names in os.walk(path, onerror=refuse, followlinks=True):
        # A link may lead back to a folder above it.
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(folder for folder in folders if not folder.startswith("."))
        inside = PurePosixPath(os.path.relpath(parent, path).replace(os.sep, "/"))
        files += [str(inside / name) for name in names if os.path.isfile(os.path.join(parent, name))]
    return Folder(shown(path), _in_order(files), lambda file: open_source(os.path.join(path, file)))


@contextmanager
def open_archive(path: str, name: str) -> Iterator[Folder | None]:
    """None if the archive is a workbook."""
    try:
        archive = ZipFile(path)
    except Exception as error:  # A damaged archive raises many kinds of error.
        raise InputError(
            f"{name} is not a readable .xlsx workbook or zip archive ({quoted(error)}); it may be incomplete"
        ) from error

    @contextmanager
    def open_member(file: str) -> Iterator[Source]:
        if members[file].flag_bits & 1:
            raise InputError(f"{name} needs a password; unpack it first")
        try:
            member = archive.open(members[file])
        except Exception as error:
            raise InputError(f"cannot unpack {quoted(file)} from {name} ({quoted(error)})") from error
        with member, unpacked(io.BufferedReader(member), f"{name}/{shown(file)}", file) as source:  # type: ignore[type-var]
            yield source

    with archive:
        members = {each.filename.replace("\\", "/").removeprefix("./"): each for each in archive.infolist()}
        if members.keys() & {"word/document.xml", "ppt/presentation.xml", "Index/Document.iwa"}:
            raise InputError(f"{name} is a Word, PowerPoint or iWork document; export it as text or CSV")
        is_workbook = "[Content_Types].xml" in members or {"mimetype", "content.xml"} <= members.keys()
        files = _in_order([file for file in members if file and not file.endswith("/")])
        yield None if is_workbook else Folder(name, files, open_member)


def table_files(folder: Folder, is_archive: bool) -> list[str]:
    """The file to read as a table, or its parts. There is none if the folder is one of texts."""
    if is_archive and len(folder.files) == 1:
        return folder.files
    tables = [file for file in folder.files if _TABLE_SUFFIX.fullmatch(suffix_of(file))]
    texts = _text_files(folder.files)
    # A note or two may come with a table, and an index with many texts.
    if texts and (not tables or len(texts) > 2 * len(tables) or any(map(_folder_label, texts))):
        return []
    if parts := find_parts(folder.files, folder.name):
        tables = parts
    elif len(tables) > 1:
        advice = "unpack it, and give one" if is_archive else "give one, or a folder with the parts of one"
        raise InputError(f"{folder.name} holds {len(tables):,} tables ({listed(tables, 6)}); {advice}")
    if not tables:
        found = f", only {listed(folder.files, 4)}" if folder.files else ""
        raise InputError(f"{folder.name} holds no table and no .txt files{found}")
    _warn_of_others(folder, tables)
    return tables


def from_texts(folder: Folder, options: FileOptions) -> Table:
    """A row for each file, labelled by its folder. A file named for a label has a text on each line."""
    files = _text_files(folder.files)
    if any(map(_folder_label, files)):
        files = [file for file in files if "/" in file]
    _warn_of_others(folder, files)
    has_labels = any("/" in file or _file_label(file) for file in files)
    guesses: list[str] = []

    def texts() -> Iterator[tuple[str, str, str]]:
        for file in files:
            with folder.open(file) as source:
                pieces = read_text(source, options.encoding, guesses.append)
                if (label := _file_label(file)) and not _folder_label(file):
                    yield from ((line[:-1], file, label) for line in split_lines(pieces, source.name))
                else:
                    parent = PurePosixPath(file).parent.name
                    label = "" if parent.lower() in _UNLABELLED else _folder_label(file) or parent
                    yield _whole(pieces, source.name), file, label
        if guesses:
            warn(guesses[0])

    names = ["file", "label"] if has_labels else ["file"]
    rows = (Row(at, text, dict(zip(names, rest))) for at, (text, *rest) in enumerate(texts(), 1))  # noqa: B905
    return Table(folder.name, rows, names, "label" if has_labels else None)


def _whole(pieces: Iterator[str], name: str) -> str:
    text = ""
    for piece in pieces:
        text += piece
        if len(text) > 2 * MAX_TEXT_BYTES:
            break
    else:
        text = text.lstrip("\ufeff").rstrip("\n")
    check_size(text, name)
    return text


def _text_files(files: Sequence[str]) -> list[str]:
    return [file for file in files if _TEXT_SUFFIX.fullmatch(suffix_of(file))]


def _folder_label(file: str) -> str:
    """The folder's name, if it is a label. A number further up is more likely a month or a batch."""
    *above, parent = ["", *file.split("/")[:-1]]
    return parent if is_label(parent) else next(filter(is_polarity_word, reversed(above)), "")


def _file_label(file: str) -> str:
    """As in `pos.txt` or `reviews.neg`."""
    path = PurePosixPath(file)
    return next(filter(is_polarity_word, (path.stem, path.suffix[1:])), "")


def _warn_of_others(folder: Folder, read: Sequence[str]) -> None:
    if others := sorted(set(folder.files) - set(read)):
        warn(f"{folder.name}: {counted(len(others), 'other file')} not read: {listed(others, 4)}")


def _in_order(files: Sequence[str]) -> list[str]:
    """Without clutter, and with 2.txt before 10.txt."""
    kept = (file for file in files if not _CLUTTER.search(file))
    return sorted(kept, key=lambda file: (re.sub(r"\d+", lambda digits: digits[0].zfill(20), file), file))


def find_parts(files: Sequence[str], name: str) -> list[str]:
    """The files that are parts of one table, if any are. `train-0.parquet` and `test-0.parquet` are not."""
    parts = list(filter(_PART.fullmatch, files))
    if parts and any(map(_LOG.fullmatch, files)):
        raise InputError(f"{name} is a Delta Lake or Iceberg table, with old rows too; export it as Parquet")
    is_one_table = len({_SERIAL.sub("", part) for part in parts}) == 1
    return parts if is_one_table and (len(parts) > 1 or _PARTITION.search(parts[0])) else []


def read_parts(folder: Folder, parts: list[str], read: Callable[[Source], Any]) -> Generator[Any, None, None]:
    """The records that `read` gives for each part, with the values that folders such as `year=2024` name."""
    written = [
        {unquote(key): None if text == "__HIVE_DEFAULT_PARTITION__" else unquote(text) for key, text in pairs}
        for pairs in map(_PARTITION.findall, parts)
    ]
    # A partition is of numbers only if none is changed by that, as 007 would be.
    is_number = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII).fullmatch
    textual = {key for each in written for key, text in each.items() if text and not is_number(text)}
    first: set[str] = set()
    for part, values in zip(parts, written, strict=True):
        shared = {key: int(text) if text and key not in textual else text for key, text in values.items()}
        with folder.open(part) as source:
            for number, record in enumerate(read(source)):
                first = first or set(record)
                # A part may add columns or lack some. One that does both has probably renamed one.
                if not number and first - (own := set(record)) and own - first:
                    raise InputError(f"{folder.name}: its parts differ in {listed(sorted(own ^ first))}")
                yield record | {key: value for key, value in shared.items() if key not in record}
