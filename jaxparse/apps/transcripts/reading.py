"""A transcript's file, in any format, as turns."""

import json
import logging
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import product
from typing import Any

from jaxparse.apps.transcripts.turns import Turn, from_lines, from_subtitles, joined, seconds
from jaxparse.errors import InputError
from jaxparse.io.files.columns import name_key
from jaxparse.io.files.labels import is_missing
from jaxparse.io.files.options import DETECT, FileOptions
from jaxparse.io.files.rows import Row, as_text
from jaxparse.io.files.tables import open_table
from jaxparse.text.encoding import read_text
from jaxparse.text.limits import check_size
from jaxparse.text.messages import listed, quoted
from jaxparse.text.streams import open_source

# Patterns of column names without case, spaces or punctuation. An earlier one is preferred.
_SPEAKER = ("speaker(name|id|label)?", "participant|who|role|author|person|name|user|from")
_START = ("(start|begin)(time)?(s|ms|sec|seconds)?", "time|timestamp|timecode|offset")
_END = ("(end|stop)(time)?(s|ms|sec|seconds)?",)
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson")
_HEADER = re.compile(r'(?i:(?=.*[,;\t|])(.*[,;\t|])?"?speaker"?([,;\t|]|\n))')
_TABLE_START = re.compile(rf'\s*(\[\s*)?\{{\s*"|{_HEADER.pattern}')
# As chat tools and spreadsheets write them.
_TIMES_OF_DAY = ("%I:%M %p", "%I:%M:%S %p", "%H:%M", "%H:%M:%S")
_DAYS = ("", "%d/%m/%Y ", "%m/%d/%Y ", "%d.%m.%Y ")


def read_turns(path: str, options: FileOptions = DETECT, speaker_column: str | None = None) -> list[Turn]:
    """Reads WebVTT, SRT, Whisper's JSON, `Speaker: text` lines or a table. `-` is standard input."""
    name, turns = path, None
    is_table = speaker_column or replace(options, encoding=None, input_format=None) != DETECT
    if not (is_table or os.path.isdir(path) or options.input_format not in (None, "text", "json")):
        with open_source(path) as source:
            if not source.binary_format:
                name, text = source.name, "".join(read_text(source, options.encoding)).lstrip("\ufeff")
                turns = _from_text(text, name, ".txt" if options.input_format == "text" else source.suffix)
                if options.header is None and _HEADER.match(text) and text[0] not in "[{":
                    options = replace(options, header=True)
        if turns is None and not os.path.isfile(path):
            raise InputError(f"{name} is a table, which can be read from a pipe only with --input-format")
    if turns is None:
        with open_table(path, options) as table:
            name, turns = table.name, _from_rows(list(table.rows), table.name, speaker_column)
    if not any(turn.text for turn in turns):
        raise InputError(f"{name} has no speech in it")
    for number, turn in enumerate(turns, 1):
        check_size(turn.text, f"{name}, turn {number}")
    return turns


def read_opening(path: str, of: str, options: FileOptions, speaker_column: str | None) -> str:
    """The words of a corrected opening. It shares the flags of the transcript `of` if it has its suffix."""
    is_alike = os.path.splitext(path)[1] == os.path.splitext(of)[1]
    turns = read_turns(path, options, speaker_column) if is_alike else read_turns(path)
    return " ".join(turn.text for turn in turns)


def _from_text(text: str, name: str, suffix: str) -> list[Turn] | None:
    """None for a table."""
    if suffix in (".vtt", ".srt") or re.match(r"\s*(WEBVTT|(\d+\s+)?[\d:.,]+ *-->)", text):
        return from_subtitles(text, name)
    # Whisper's own list, whisper.cpp's, that of Transformers, and that of several services.
    with suppress(ValueError, TypeError, KeyError, StopIteration, AttributeError, RecursionError):
        document = json.loads(text)
        found = next(filter(None, map(document.get, ("segments", "transcription", "chunks", "utterances"))))
        rows = [Row(number, as_text(each["text"]), _cue_fields(each)) for number, each in enumerate(found, 1)]
        return _from_rows(rows, name, None)
    return None if suffix in _TABLE_SUFFIXES or _TABLE_START.match(text) else from_lines(text.split("\n"))


def _cue_fields(cue: dict[str, Any]) -> dict[str, Any]:
    times = cue.get("timestamp") or list(cue.get("timestamps", {}).values())
    start, end = times if isinstance(times, list) and times else (cue.get("start"), cue.get("end"))
    return {"speaker": cue.get("speaker"), "start": start, "end": end}


def _from_rows(rows: Sequence[Row], name: str, wanted: str | None) -> list[Turn]:
    keys = list(dict.fromkeys(key for row in rows for key in row.fields))

    speaker, start, end = (
        next((key for pattern in patterns for key in keys if re.fullmatch(pattern, name_key(key))), "")
        for patterns in ([re.escape(name_key(wanted))] if wanted else _SPEAKER, _START, _END)
    )
    if wanted and not speaker:
        raise InputError(f"--speaker-column: {name} has no column {quoted(wanted)}; it has {listed(keys)}")
    if set(keys) - {start, end} and not speaker:
        logging.getLogger(__name__).warning("%s has no column of speakers; --speaker-column names one", name)
    turns = []
    for row, first, last in zip(rows, *_times(rows, start, end, name), strict=True):
        others = {key: value for key, value in row.fields.items() if key not in (speaker, start, end)}
        who = as_text(row.fields.get(speaker)).strip() or None
        turns.append(Turn(row.text.strip(), who, first, last, others))
    return joined(turns)


def _times(rows: Sequence[Row], start: str, end: str, name: str) -> list[list[float | None]]:
    """Both columns in seconds. Dates count from the first one."""
    dates: list[float] = []
    local = _local_times({as_text(row.fields.get(key)).strip() for row in rows for key in (start, end)})

    def read(row: Row, key: str) -> float | None:
        if is_missing(cell := as_text(row.fields.get(key)).strip()):
            return None
        with suppress(ValueError, OverflowError):
            if 0 <= (found := seconds(cell.removesuffix("s"))) < 1e13:
                return found
        with suppress(ValueError, OSError):
            dates.append(local[cell] if cell in local else datetime.fromisoformat(cell).timestamp())
            return round(dates[-1] - dates[0], 3)
        raise InputError(
            f"{name}, row {row.number}: {quoted(cell)} under {quoted(key)} is not a time such as 62.5, "
            "1:02.5 or 2024-03-01 09:05:07; correct it, or rename the column"
        )

    starts, ends = ([read(row, key) for row in rows] for key in (start, end))
    # Nobody takes 20 seconds over each word, so such numbers are milliseconds.
    spoken = sum(b - a for a, b in zip(starts, ends, strict=True) if a is not None and b is not None)
    is_slow = spoken > 20 * sum(len(row.text) for row in rows) / 5 and not dates
    is_whole = all(re.fullmatch(r"\d*(\.0)?", as_text(row.fields.get(start))) for row in rows)
    scale = 1000 if name_key(start).endswith("ms") or (is_slow and is_whole) else 1
    return [[time and time / scale for time in times] for times in (starts, ends)]


def _local_times(cells: set[str]) -> dict[str, float]:
    """Seconds for cells such as `3/1/2024 9:05 AM`, in the form that fits them all and spans least time."""
    readings, cells = [], {cell for cell in cells if not is_missing(cell)}
    for form in map("".join, product(_DAYS, _TIMES_OF_DAY) if cells else ()):
        with suppress(ValueError):
            readings.append({x: datetime.strptime(x, form).replace(tzinfo=UTC).timestamp() for x in cells})
    return min(readings, key=lambda times: max(times.values()) - min(times.values()), default={})
