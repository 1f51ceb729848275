"""A transcript's records: each turn's parse, beside its speaker, its times and what else was asked for."""

import re
from collections.abc import Sequence
from typing import Any

from jaxparse.apps.transcripts.clocks import clock_time
from jaxparse.apps.transcripts.corrections import Corrections
from jaxparse.apps.transcripts.outline import Item, align
from jaxparse.apps.transcripts.parsing import Edited
from jaxparse.apps.transcripts.summary import longest, summarise
from jaxparse.apps.transcripts.turns import Turn
from jaxparse.trees.nodes import Verdict
from jaxparse.trees.parse import Parse

Record = tuple[Parse, dict[str, Any]]
# A transcript is divided into at most this many periods.
PERIODS = 15


def analyse(
    parses: Sequence[Parse], turns: Sequence[Turn], outline: Sequence[Item], corrections: Corrections | None
) -> list[Record]:
    """A record for each turn, from its parse. `outline` may be empty."""
    texts, edits = [turn.text for turn in turns], corrections.edits if corrections else []
    records: list[Record] = [
        (parse, {"speaker": turn.speaker, "start": turn.start, "end": turn.end, "section": None})
        for turn, parse in zip(turns, parses, strict=True)
    ]
    for at, own in enumerate(edits):
        texts[at] = records[at][1]["corrected"] = _tidy(Edited.of(texts[at]).apply(own).text)
    for (_, fields), path in zip(records, align(outline, texts) if outline else [], strict=False):
        fields |= {"section": path[-1], "section_path": " > ".join(path)}
    for (_, fields), turn in zip(records, turns, strict=True):
        fields |= {f"input_{key}" if key in fields else key: value for key, value in turn.fields.items()}
    return records


def add_summary(records: Sequence[Record], share: float) -> None:
    """Gives each record `summary` and `longest`: its sentences that each method puts in the top `share`."""
    sentences = [
        (parse.text[node.start : node.end], fields["speaker"], 1 - node.p_neutral, fields)
        for parse, fields in records
        for node in (parse.tree.children if parse.tree.kind == "sentences" else [parse.tree])
    ]
    texts, speakers, opinions, owners = zip(*sentences, strict=True)
    count = max(round(share * len(texts)), 1)
    picks = {"summary": summarise(texts, speakers, opinions, count), "longest": longest(texts, count)}
    for key, chosen in picks.items():
        for _, fields in records:
            fields[key] = []
        for at in chosen:
            owners[at][key].append(texts[at])


def periods(starts: Sequence[float | None]) -> tuple[list[str], list[str]]:
    """The name of each turn's period, and those of all periods in order, the silent ones too.

    A period is a round length of time or, unless every turn has a time, a number of turns.
    """
    times = [start for start in starts if start is not None]
    if len(times) < len(starts):
        size = -(-len(starts) // PERIODS)
        names = [f"turn {at - at % size + 1}" for at in range(len(starts))]
        return names, list(dict.fromkeys(names))
    least = (max(times) - min(times)) / (PERIODS - 1)
    size = next(
        (x for x in (10, 30, 60, 120, 300, 600, 900, 1800) if x >= least), 3600 * int(least // 3600 + 1)
    )
    numbers = [int(start // size) for start in times]
    every = range(min(numbers), max(numbers) + 1)
    return [clock_time(number * size) for number in numbers], [clock_time(number * size) for number in every]


def worst_moment(records: Sequence[tuple[Verdict, object]]) -> int | None:
    """The place of the turn that is most surely negative, if any is negative."""
    negative = [place for place, (parse, _) in enumerate(records) if parse.label == "negative"]
    parses = [parse for parse, _ in records]
    return max(
        negative, key=lambda at: (1 - parses[at].p_neutral) * (1 - parses[at].p_positive), default=None
    )


def _tidy(text: str) -> str:
    """Without the spaces that edits leave between words, before a mark, or after a currency's sign."""
    return re.sub(r"(?<=[$€£]) (?=\d)| (?=[%.,?!](?!\w))", "", " ".join(text.split()))
