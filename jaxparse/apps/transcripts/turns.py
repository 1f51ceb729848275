"""Turns of speech, from subtitles or from lines such as `Ann: Hello.`"""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from jaxparse.apps.transcripts.clauses import is_boundary
from jaxparse.errors import InputError
from jaxparse.text.messages import quoted

# A longer silence, in seconds, ends a turn.
PAUSE = 3.0
# With no full stop, a turn of the first many words ends at a likely boundary, and of the second at any cue.
LONG_TURN, LONGEST_TURN = 30, 200

_CLOCK = r"\d+(?::[0-5]?\d){1,2}(?:[.,]\d+)?"
_TIMES = rf"[\[(]?(?P<start>{_CLOCK})(?: *(?:-->|[-–]) *(?P<end>{_CLOCK}))?(?: ?[AP]M)?[\])]?"
_LEADING_TIMES = re.compile(rf"(?=[\[(]|\d+:\d\d:|\S+$|\S+\s[^:]{{1,60}}:\s|.*-->){_TIMES}(?:\s+-\s|\s+|$)")
# People in a call name themselves: `Bo | Acme`, `Ed [Sales]`, `+1 555 010 2030`.
_PART = r"[\w.'’#&/|–-]+"
_NAME = rf"(?P<name>\+?\w[\w.'’#&/@-]*(?:,? (?:\(?{_PART}\)?|\[(?!\d)[\w ]+\])){{0,5}}?)"
_LABEL = re.compile(rf"(?:>>|-)? *[\[*]*{_NAME}[\]*]*(?: +{_TIMES})? ?(?::\**(?:\s+|$|(?=[^\W\d]))|：)")
# Otter and Teams put a name and a time on a line above the words.
_HEADING = re.compile(rf"{_NAME}\s+{_TIMES}$")
_CUE_BREAK = re.compile(r"\n\n+|\n(?=\d+ *\n.*-->)|\n[ \t]+\n(?=(?:.*\n)?.*-->)")
_SENTENCE_END = re.compile(r"(?<!\.\.)(?<!\b[DM]r)(?<!\bMs)(?<!\bMrs)[.!?。！？][\"'”’)\]]*$")


@dataclass(frozen=True)
class Turn:
    """What one speaker says. `start` and `end` are in seconds, and `fields` are a table's other columns."""

    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    fields: Mapping[str, Any] = field(default_factory=dict)


def seconds(clock: str) -> float:
    """`1:02:03,5` is 3723.5. Raises ValueError."""
    parts = clock.replace(",", ".").split(":")
    return round(sum(float(part) * 60**power for power, part in enumerate(reversed(parts))), 3)


def from_lines(lines: Sequence[str]) -> list[Turn]:
    """A line with no speaker or time continues the turn before it. If nobody is named, each is a turn."""
    turns: list[Turn] = []
    for line in _labelled([Turn(line.strip()) for line in lines if line.strip()], has_times=True):
        last = turns[-1] if turns else Turn("?")
        if line.speaker is None and line.start is None and (last.speaker or not last.text):
            turns[-1] = replace(last, text=f"{last.text} {line.text}".strip())
        elif not last.text and last.speaker is None and line.start is None:
            turns[-1] = replace(line, start=last.start, end=last.end)
        else:
            turns.append(replace(line, speaker=line.speaker or last.speaker))
    return joined(turn for turn in turns if turn.text)


def from_subtitles(text: str, name: str) -> list[Turn]:
    """WebVTT or SRT. A cue that names nobody has the speaker of the cue before it."""
    # Captions with a time for each word, as YouTube's, show each line again in the next cue.
    is_rolling, lines = bool(re.search(rf"<{_CLOCK}><c", text)), list[Turn]()
    for start, end, payload in _voiced(list(_cues(text, name))):
        for part in re.split(r"\n|(?=<v[ .])", payload):
            voice = re.match(r"<v(?:\.\S+)? +([^>]+)>", part)
            words = html.unescape(re.sub(r"</?(?:[a-zA-Z]|\d+:)[^<>]*>|\{\\[^{}]*\}", "", part)).strip()
            if words and not (is_rolling and lines and lines[-1].text == words):
                lines.append(Turn(words, voice and html.unescape(voice[1]).strip(), start, end))
    turns: list[Turn] = []
    for line in lines if any(line.speaker for line in lines) else _labelled(lines, has_times=False):
        last = turns[-1] if turns else Turn("")
        line = replace(line, speaker=line.speaker or last.speaker)
        if (line.speaker, line.start) == (last.speaker, last.start):
            turns[-1] = replace(last, text=f"{last.text} {line.text}".strip())
        else:
            turns.append(line)
    return joined(turns)


def _voiced(cues: list[tuple[float, float, str]]) -> list[tuple[float, float, str]]:
    """Teams puts a name on the first line of every cue. Unlike words of speech, the names recur."""
    names = [re.match(rf"{_NAME}\n", payload) for *_, payload in cues]
    known = {name and name["name"] for name in names}
    if 2 * len(known) > len(cues) or not all(name and not name.islower() for name in known):
        return cues
    return [(start, end, "<v " + payload.replace("\n", ">", 1)) for start, end, payload in cues]


def _cues(text: str, name: str) -> Iterator[tuple[float, float, str]]:
    """The library passes over a malformed cue in silence, so it is given one at a time."""
    import webvtt

    at = 0
    for block in filter(None, map(str.strip, _CUE_BREAK.split(text))):
        at = text.index(block, at)
        if "-->" not in block and re.match(r"(WEBVTT|NOTE|STYLE|REGION)\b", block):
            continue
        # SRT differs from WebVTT by the commas in its times.
        cue = re.sub(r".*-->.*", lambda times: times[0].replace(",", "."), block)
        cues = webvtt.from_string(f"WEBVTT\n\n{cue}").captions
        times = [(seconds(each.start), seconds(each.end)) for each in cues]
        if len(cues) < max(block.count("-->"), 1) or any(end < start for start, end in times):
            line = text.count("\n", 0, at) + 1
            raise InputError(
                f"{name}, line {line}: the cue {quoted(block)} needs a start and a later end, "
                "as in 00:01:02.000 --> 00:01:05.500"
            )
        yield from ((*span, each.raw_text) for span, each in zip(times, cues, strict=True))
        at += len(block)


def _labelled(lines: Sequence[Turn], has_times: bool) -> Iterator[Turn]:
    """Takes the speaker, and any times, off the front of each line.

    Words before a colon are a speaker if they are capitalised, or recur, or most lines have such words.
    """
    times = [_LEADING_TIMES.match(line.text) if has_times else None for line in lines]
    texts = [line.text[time.end() if time else 0 :] for line, time in zip(lines, times, strict=True)]
    headings = [_HEADING.match(text) if has_times else None for text in texts]
    has_headings = any(headings[:5]) and sum(map(bool, headings)) > 1
    labels = headings if has_headings else list(map(_LABEL.match, texts))
    names = Counter(label["name"] for label in labels if label)
    for line, text, time, label in zip(lines, texts, times, labels, strict=True):
        if label:
            words, is_usual = label["name"].split(), names.total() > 0.75 * len(lines)
            is_lower = any(word[0].islower() and word.islower() for word in (words[0], words[-1]))
            is_name = not is_lower or names[label["name"]] > 1
            if is_name or (is_usual and len(words) < 3):
                line, text = replace(line, speaker=label["name"]), text[label.end() :]
                time = label if label["start"] else time
        if time and has_times:
            line = replace(
                line, start=seconds(time["start"]), end=seconds(time["end"]) if time["end"] else None
            )
        yield replace(line, text=text)


def joined(cues: Iterable[Turn]) -> list[Turn]:
    """Joins a speaker's timed cues where a sentence runs from one into the next."""
    turns: list[Turn] = []
    for cue in cues:
        if turns and _runs_on(last := turns[-1], cue):
            turns[-1] = replace(last, text=f"{last.text} {cue.text}".strip(), end=cue.end)
        else:
            turns.append(cue)
    return turns


def _runs_on(last: Turn, cue: Turn) -> bool:
    if last.start is None or last.end is None or cue.start is None or cue.text.startswith(">>"):
        return False
    is_same = (last.speaker, last.fields) == (cue.speaker, cue.fields)
    if not (is_same and last.start <= cue.start <= last.end + PAUSE) or _SENTENCE_END.search(last.text[-9:]):
        return False
    size = len(last.text.split())
    return size < LONG_TURN or (size < LONGEST_TURN and not is_boundary(last.text, cue.text))
