"""Exports that cut a long text short, and keep the whole of it in another column."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from jaxparse.io.files.columns import Grid, name_key
from jaxparse.io.files.paths import Path, dotted, value_at
from jaxparse.io.files.rows import Row
from jaxparse.text.messages import quoted, warn

# Few tweets have these, so a file's first rows need not show them.
TWEET_PATHS: tuple[Path, ...] = (
    ("extended_tweet", "full_text"),
    ("note_tweet", "text"),
    ("retweeted_status", "extended_tweet", "full_text"),
    ("retweeted_status", "full_text"),
    ("retweeted_status", "text"),
)

_ALWAYS_WHOLE = ("extendedtweetfulltext", "notetweettext")
_WHOLE_NAME = re.compile(r"(retweetedstatus)?(extendedtweet)?(full|whole|complete)(text|review|comment|body)")
_CUT = re.compile(r"(?:…|\.\.\.)\s*(?:https?://\S+|(?i:(?:read |see )?more))?\s*\Z")


def whole_columns(names: Sequence[str], body: Grid, text: int) -> list[int]:
    """The columns that may hold the whole of a cut text, by their names or by what the first rows show."""
    keys = enumerate(map(name_key, names))
    found = {index for index, key in keys if key in _ALWAYS_WHOLE or _WHOLE_NAME.fullmatch(key)}
    for row in body:
        if text < len(row) and len(stem := _stem(row[text])) >= 8:
            longer = ((at, cell) for at, cell in enumerate(row[: len(names)]) if len(cell) > len(row[text]))
            found |= {at for at, cell in longer if cell.startswith(stem) and not _stem(cell)}
    return sorted(found - {text})


def made_whole(rows: Iterator[Row], paths: Sequence[Path], name: str) -> Iterator[Row]:
    """The rows, with each cut text replaced by the first of its fields at `paths` that is whole."""
    is_certain = {path: name_key(dotted(path)).endswith(_ALWAYS_WHOLE) for path in paths}
    tops = {path[0] for path in paths}
    warn_once = cache(warn)

    def whole(text: str, fields: dict[str, Any]) -> str:
        stem = _stem(text)
        for path in paths:
            value = value_at(fields, path)
            if not isinstance(value, str) or not value.strip() or value == text:
                continue
            if is_certain[path] or (stem and not _stem(value) and len(value) > len(stem.split(": ", 1)[-1])):
                warn_once(
                    f"{name}: where a text is cut short, the whole is read from {quoted(dotted(path))}; "
                    "--text-column keeps to one column"
                )
                return value
        return text

    for row in rows:
        yield row if tops.isdisjoint(row.fields) else row._replace(text=whole(row.text, row.fields))


def _stem(text: str) -> str:
    """What comes before the mark of a cut, or nothing if there is none."""
    end = text[-100:]
    cut = ("..." in end or "…" in end) and _CUT.search(text, len(text) - len(end))
    return text[: cut.start()].rstrip() if cut else ""
