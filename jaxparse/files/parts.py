"""One table that is stored as several Parquet or Arrow files, as Spark, pandas and `datasets` write it."""

import re
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any
from urllib.parse import unquote

from jaxparse.errors import InputError
from jaxparse.files.messages import listed

_PART = re.compile(r".*\.(parquet|parq|pq|arrows?|feather|ipc)", re.IGNORECASE)
_PARTITION = re.compile(r"([^/=]+)=([^/]*)/")
# What differs between the names of one table's parts: partitions, numbers, UUIDs and the codec.
_SERIAL = re.compile(r"(?<![^/])([^/]+=[^/]*/.*|part[-.][^/]*$)|[0-9a-f][0-9a-f-]{15,}|[-_\d]|\.[^/]*$")
# Delta Lake and Iceberg keep replaced rows in the folder, and a log says which files count.
_LOG = re.compile(r"(.*/)?_delta_log/.*|.*\.metadata\.json")


def find_parts(files: Sequence[str], name: str) -> list[str]:
    """The files that are parts of one table, if any are. `train-0.parquet` and `test-0.parquet` are not."""
    parts = list(filter(_PART.fullmatch, files))
    if parts and any(map(_LOG.fullmatch, files)):
        raise InputError(f"{name} is a Delta Lake or Iceberg table, with old rows too; export it as Parquet")
    is_one_table = len({_SERIAL.sub("", part) for part in parts}) == 1
    return parts if is_one_table and (len(parts) > 1 or _PARTITION.search(parts[0])) else []


def read_parts(
    parts: Sequence[str], open_part: Callable[[str], Any], read: Callable[[Any], Iterator[Any]], name: str
) -> Generator[dict[str, Any], None, None]:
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
        with open_part(part) as source:
            for number, record in enumerate(read(source)):
                first = first or set(record)
                # A part may add columns or lack some. One that does both has probably renamed one.
                if not number and first - record.keys() and record.keys() - first:
                    raise InputError(f"{name}: its parts differ in {listed(sorted(record.keys() ^ first))}")
                yield record | {key: value for key, value in shared.items() if key not in record}
