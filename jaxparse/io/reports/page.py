"""The HTML report. Texts are written a batch at a time, and the browser adds them up."""

import base64
import gzip
import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from string import Template
from typing import IO, Any, NamedTuple

from jaxparse.io.reports.agreement import GivenLabels
from jaxparse.io.reports.groups import Groups
from jaxparse.io.reports.records import Record, cell_text
from jaxparse.languages import read_language, word_list
from jaxparse.store.bundled import bundled_languages
from jaxparse.trees.columns import columns_of
from jaxparse.trees.html import tree_style
from jaxparse.trees.json import to_json
from jaxparse.trees.printable import one_line

# What the report needs from `Parser.columns`.
COLUMNS = ("drivers", "reason", "html")
# Trees are most of a report's bytes, so they stay compressed, this many together, until one is opened.
BLOCK_ROWS = 500
_TOPIC_NAMES = 6

_SCRIPTS = """elements words phrases data typical filters counting periods statistics verdicts agreement
    topics signals impact findings changes trend groups caveats summary rows download address keyboard page"""


class Note(NamedTuple):
    """A line near the top of the page. With a `row`, which counts from 0, it links to that text."""

    text: str
    row: int | None = None


class Mention(NamedTuple):
    """Words of a text that speak of a topic. `label` is their polarity, or `request`."""

    topic: str | None
    start: int
    end: int
    label: str
    theme: str | None = None


class Batch(NamedTuple):
    """Some texts, and for each of them:

    Attributes:
        fields: The other columns of its row.
        found: Its verdict and `COLUMNS`, as `Parser.columns` gives them.
        mentions: Its topics, if they were looked for.
        drawings: HTML to show in place of its tree.
        languages: The code of its language, or None if it was not read. By default, all are English.
    """

    texts: Sequence[str]
    fields: Sequence[Mapping[str, Any]]
    found: Mapping[str, Any]
    mentions: Sequence[Sequence[Mention]] | None = None
    drawings: Sequence[str] | None = None
    languages: Sequence[str | None] | None = None


def record_batch(records: Sequence[Record], details: bool = False, language: str = "en") -> Batch:
    """The batch of verdicts that are already objects, each beside its row's other columns.

    Args:
        language: The code of the model's language.
    """
    verdicts = [verdict for verdict, _ in records]
    found = columns_of(verdicts, COLUMNS, details)
    texts, fields = [verdict.text for verdict in verdicts], [own for _, own in records]
    return Batch(texts, fields, found, languages=None if language == "en" else [language] * len(texts))


def write_page(
    batches: Iterable[Batch],
    out: IO[str],
    title: str,
    groups: Sequence[Groups] = (),
    given: GivenLabels | None = None,
    *,
    notes: Mapping[str, Sequence[str | Note]] | None = None,
    noun: str = "text",
    tags: Sequence[str] | None = None,
    topic_names: Callable[[], Mapping[str, Sequence[str]]] = dict,
) -> None:
    """Write one self-contained page.

    Args:
        groups: The columns to compare, or to draw as trends.
        given: The file's own labels. By default they are looked for.
        notes: Headings, each with a list to show near the top.
        noun: What the page calls a text.
        tags: The columns to show under a closed row. By default, those of `groups`.
        topic_names: Called after the last batch. For a mention's topic, the name to show and then others
            that it stands for.
    """
    script = "".join(asset(f"{name}.js") for name in _SCRIPTS.split())
    before, after = asset("page.html").split("<!-- batches -->\n")
    values = {
        "title": escape(one_line(title)),
        "style": tree_style() + asset("base.css") + asset("page.css"),
        "script": script,
        "script_hash": script_hash(script),
    }
    out.write(Template(before).substitute(values))
    given = given or GivenLabels()
    languages = set[str | None]()
    for batch in batches:
        languages.update(batch.languages or ["en"])
        names = dict.fromkeys(name for fields in batch.fields for name in fields)
        cells = {name: [cell_text(fields.get(name)) for fields in batch.fields] for name in names}
        given.add(cells)
        days = [each.add(cells, len(batch.texts)) for each in groups]
        _write_line({**_columns(batch), "fields": list(cells.items()), "days": days}, out)
    whole = {
        "given": given.reading(),
        "groups": [each.reading() for each in groups],
        "topicNames": [(key, names[:_TOPIC_NAMES]) for key, names in topic_names().items()],
        "notes": [(heading, list(map(_as_note, own))) for heading, own in (notes or {}).items()],
        "words": {code: _word_classes(code) for code in bundled_languages() if code in languages},
        "tags": tags,
        "noun": noun,
        "blockRows": BLOCK_ROWS,
    }
    _write_line(whole, out)
    out.write(Template(after).substitute(values))


def _as_note(note: str | Note) -> Note:
    return Note(note) if isinstance(note, str) else note


def _word_classes(code: str) -> dict[str, list[str]]:
    """What the page needs to tell the words of a phrase that carry its meaning."""
    language = read_language(code)
    classes = {
        "stop": language.stop_words | language.connectives,
        "degree": language.degree_words | word_list(code, "intensifiers"),
        "negators": language.negators,
        "judging": language.judging_words,
    }
    return {name: sorted(words) for name, words in classes.items()}


def _columns(batch: Batch) -> dict[str, object]:
    found, drivers = batch.found, batch.found["drivers"]
    reasons, drawings = found["reason"].tolist(), batch.drawings or found["html"].tolist()
    blocks = (slice(first, first + BLOCK_ROWS) for first in range(0, len(batch.texts), BLOCK_ROWS))
    return {
        "texts": batch.texts,
        "labels": found["label"],
        "probabilities": found["p_positive"].round(6).tolist(),
        "drivers": {
            "bounds": drivers.bounds.tolist(),
            "starts": drivers.start.tolist(),
            "ends": drivers.end.tolist(),
            "signs": (drivers.weight > 0).astype(int).tolist(),
            "phrases": drivers.phrase.tolist(),
        },
        "mentions": batch.mentions,
        "languages": batch.languages,
        "blocks": [_compressed([reasons[block], drawings[block]]) for block in blocks],
    }


def _compressed(value: object) -> str:
    return base64.b64encode(gzip.compress(to_json(value).encode(), 1, mtime=0)).decode()


def _write_line(value: object, out: IO[str]) -> None:
    # Without this character, nothing can end a script element or change how its end is found.
    out.write(to_json(value).replace("<", "\\u003c") + "\n")


def script_hash(script: str) -> str:
    """What a content security policy calls this script."""
    return "sha256-" + base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def asset(name: str) -> str:
    return (files("jaxparse.io.reports") / "assets" / name).read_text(encoding="utf-8")
