"""A transcript's file, in any format, as turns."""

import json
import logging
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

from jaxparse.apps.transcripts.captions import are_captions, from_captions
from jaxparse.apps.transcripts.clocks import is_time_of_day, read_stamps, seconds
from jaxparse.apps.transcripts.inventions import MEASURES, without_inventions
from jaxparse.apps.transcripts.layouts import from_lines
from jaxparse.apps.transcripts.turns import Turn, joined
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
# Captions that are not read, by how they begin.
_UNREAD = {
    r"\[Script Info\]": "SubStation Alpha subtitles",
    r"(<\?xml[^>]*>\s*)?<(tt|transcript|timedtext|SAMI)\b": "captions in XML",
    "Scenarist_SCC": "Scenarist captions",
    r"\{\d+\}\{\d+\}": "MicroDVD subtitles",
}


def read_turns(path: str, options: FileOptions = DETECT, speaker_column: str | None = None) -> list[Turn]:
    """Reads captions, Whisper's JSON, plain text or a table. `-` is standard input."""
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
    for opening, layout in _UNREAD.items():
        if re.match(opening, text[:1000].lstrip()):
            raise InputError(f"{name} holds {layout}, which are not read; save them as WebVTT or SRT")
    lines = text.split("\n")
    if suffix in (".vtt", ".srt", ".sbv") or are_captions(lines):
        return joined(without_inventions(from_captions(lines, name), name))
    # Whisper's own list, whisper.cpp's, that of Transformers, and that of several services.
    with suppress(ValueError, TypeError, KeyError, StopIteration, AttributeError, RecursionError):
        document = json.loads(text)
        found = next(filter(None, map(document.get, ("segments", "transcription", "chunks", "utterances"))))
        rows = [Row(number, as_text(each["text"]), _cue_fields(each)) for number, each in enumerate(found, 1)]
        return _from_rows(rows, name, None)
    return None if suffix in _TABLE_SUFFIXES or _TABLE_START.match(text) else joined(from_lines(lines, name))


def _cue_fields(cue: dict[str, Any]) -> dict[str, Any]:
    times = cue.get("timestamp") or list(cue.get("timestamps", {}).values())
    start, end = times if isinstance(times, list) and times else (cue.get("start"), cue.get("end"))
    measures = {key: cue[key] for key in MEASURES if key in cue}
    return {"speaker": cue.get("speaker"), "start": start, "end": end, **measures}


def _from_rows(rows: Sequence[Row], name: str, wanted: str | None) -> list[Turn]:
    keys = list(dict.fromkeys(key for row in rows for key in row.fields))

    speaker, start, end = (
        next((key for pattern in patterns for key in keys if re.fullmatch(pattern, name_key(key))), "")
        for patterns in ([re.escape(name_key(wanted))] if wanted else _SPEAKER, _START, _END)
    )
    if wanted and not speaker:
        raise InputError(f"--speaker-column: {name} has no column {quoted(wanted)}; it has {listed(keys)}")
    if set(keys) - {start, end, *MEASURES} and not speaker:
        logging.getLogger(__name__).warning("%s has no column of speakers; --speaker-column names one", name)
    turns = []
    for row, first, last in zip(rows, *_times(rows, start, end, name), strict=True):
        others = {
            key: value for key, value in row.fields.items() if key not in (speaker, start, end, *MEASURES)
        }
        who = as_text(row.fields.get(speaker)).strip() or None
        turns.append(Turn(row.text.strip(), who, first, last, others))
    return joined(without_inventions(turns, name, [row.fields for row in rows]))


def _times(rows: Sequence[Row], start: str, end: str, name: str) -> list[list[float | None]]:
    """Both columns in seconds. Dates count from the first one."""
    dates: list[float] = []
    local = _times_of_day(rows, (start, end))

    def read(row: Row, key: str) -> float | None:
        if is_missing(cell := as_text(row.fields.get(key)).strip()):
            return None
        if (row.number, key) in local:
            return local[row.number, key]
        with suppress(ValueError, OverflowError):
            if 0 <= (found := seconds(cell.removesuffix("s"))) < 1e13:
                return found
        with suppress(ValueError, OSError):
            dates.append(datetime.fromisoformat(cell).timestamp())
            return round(dates[-1] - dates[0], 3)
        raise InputError(
            f"{name}, row {row.number}: {quoted(cell)} under {quoted(key)} is not a time such as 62.5, "
            "1:02.5 or 2024-03-01 09:05:07; correct it, or rename the column"
        )

    starts, ends = ([read(row, key) for row in rows] for key in (start, end))
    # Nobody takes 20 seconds over each word, so such numbers are milliseconds.
    spoken = sum(b - a for a, b in zip(starts, ends, strict=True) if a is not None and b is not None)
    is_slow = spoken > 20 * sum(len(row.text) for row in rows) / 5 and not (dates or local)
    is_whole = all(re.fullmatch(r"\d*(\.0)?", as_text(row.fields.get(start))) for row in rows)
    scale = 1000 if name_key(start).endswith("ms") or (is_slow and is_whole) else 1
    return [[time and time / scale for time in times] for times in (starts, ends)]


def _times_of_day(rows: Sequence[Row], keys: Sequence[str]) -> dict[tuple[int, str], float]:
    """Seconds for each row's number and key, if all the cells are such as `3/1/2024 9:05 AM`."""
    cells = {(row.number, key): as_text(row.fields.get(key)).strip() for row in rows for key in keys}
    cells = {place: cell for place, cell in cells.items() if not is_missing(cell)}
    if all(map(is_time_of_day, cells.values())):
        with suppress(ValueError):
            return dict(zip(cells, read_stamps(list(cells.values())), strict=True))
    return {}
