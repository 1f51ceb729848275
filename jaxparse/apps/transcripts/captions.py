"""WebVTT, SRT and YouTube's SBV, as turns."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from jaxparse.apps.transcripts.clocks import CLOCK, seconds
from jaxparse.apps.transcripts.rolling import shown_once
from jaxparse.apps.transcripts.speakers import (
    PHRASE,
    Line,
    bare_name,
    into_turns,
    labelled,
    name_likeness,
    warn_of_lines,
)
from jaxparse.apps.transcripts.speech import ends_sentence
from jaxparse.apps.transcripts.turns import Turn
from jaxparse.errors import InputError
from jaxparse.text.messages import quoted

_SBV_CLOCK = r"\d{1,5}:\d\d:\d\d\.\d{1,9}"
_TIMING = re.compile(
    rf"(?P<start>{CLOCK})\s*-->\s*(?P<end>{CLOCK})(?:\s+[\w-]+:\S+)*"
    rf"|(?P<sbv_start>{_SBV_CLOCK}),(?P<sbv_end>{_SBV_CLOCK})"
)
_LIKE_TIMING = re.compile(r"[\w:.,]*\d:[\w:.,]+\s*(?:[-–—]+\s?>|→)|-->\s*\d+:\d|\d+:\d\d:\d\d[.,]\d")
_COMMENT = re.compile(r"(?:NOTE|STYLE|REGION)(?:\s|$)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?(?:\s([^>]{0,300}))?>")
# Ruby text spells out how the word before it is said.
_MARKUP = re.compile(r"<(r[tp])\b[^<>]*>[^<>]*(?:</\1>)?|</?(?:[a-zA-Z]|\d+:)[^<>]*>|\{\\[^{}]*\}")
_BREAK = re.compile(r"<br ?/?>|\[br\]|\\N", re.IGNORECASE)
_HIGHLIGHT_END = re.compile(r"</(?:u|b|i|font|c|mark)>")
_DIALOGUE_DASH = re.compile(r"[-–]\s*(?![-\d\s])")


class _Cue(NamedTuple):
    """`lines` are those of its text, each with its number in the file and with its markup."""

    start: float
    end: float
    lines: list[tuple[int, str]]


def are_captions(lines: Sequence[str]) -> bool:
    """Whether a file begins as captions do."""
    first = [line.strip() for line in lines[:50] if line.strip()][:2]
    return any(line.startswith("WEBVTT") or _TIMING.fullmatch(line) for line in first)


def from_captions(lines: Sequence[str], name: str) -> list[Turn]:
    """A turn for each cue, or for each speaker in it. Words that stay on the screen are read once."""
    cues = _without_highlights(list(_cues([line.strip() for line in lines], name)))
    plain = _named_by_first_lines([own for cue in cues if (own := _plain_lines(cue))])
    return into_turns(shown_once(labelled(list(chain.from_iterable(plain)), name)), name)


def _cues(lines: Sequence[str], name: str) -> Iterator[_Cue]:
    """A cue runs to the next one's times, so a blank line or an arrow in its text does no harm."""
    is_webvtt = next(filter(None, lines), "").startswith("WEBVTT")
    cue, last_index, in_comment, strays = None, None, False, []

    def is_blank(at: int) -> bool:
        return at < 0 or not lines[at]

    def timing_at(at: int) -> re.Match[str] | None:
        found = _TIMING.fullmatch(lines[at]) if at < len(lines) else None
        # "10:30 --> 11:00" may be what somebody said.
        is_exact = found and ("." in found[0] or "," in found[0])
        return found if is_exact or is_blank(at - 1) or lines[at - 1].isdecimal() else None

    def refuse(at: int) -> InputError:
        return InputError(
            f"{name}, line {at + 1}: the cue {quoted(' '.join(lines[at : at + 2]).strip())} needs a start "
            "and a later end, as in 00:01:02.000 --> 00:01:05.500"
        )

    identifier = -2
    for at, line in enumerate(lines):
        begins_block, is_index = is_blank(at - 1), line.isdecimal() and len(line) < 10
        head = at - 1 if identifier == at - 1 else at
        if not line:
            in_comment = False
        elif found := timing_at(at):
            start = seconds(found["start"] or found["sbv_start"])
            end = seconds(found["end"] or found["sbv_end"])
            if end < start:
                raise refuse(head)
            if cue:
                yield cue
            cue, in_comment = _Cue(start, end, []), False
        elif in_comment or (is_webvtt and begins_block and _COMMENT.match(line)):
            in_comment = True
        elif (head < at or begins_block) and _LIKE_TIMING.match(line):
            raise refuse(head)
        elif _is_identifier(lines, at, cue, last_index) and (
            timing_at(at + 1) or (at + 1 < len(lines) and _LIKE_TIMING.match(lines[at + 1]))
        ):
            identifier, last_index = at, int(line) if is_index else None
        elif begins_block and is_index and last_index == int(line) - 1:
            raise refuse(at)
        elif cue:
            cue.lines.append((at + 1, line))
        elif not is_webvtt:
            strays.append((at + 1, f"{quoted(line)} is in no cue, and is passed over"))
    warn_of_lines(name, strays)
    if cue:
        yield cue


def _is_identifier(lines: Sequence[str], at: int, cue: _Cue | None, last_index: int | None) -> bool:
    """Whether the line above a cue's times is its number or its name, and not the last cue's text."""
    if lines[at].isdecimal() and (cue is None or last_index is not None):
        return True
    return (at == 0 or not lines[at - 1]) and (last_index is None or lines[at].isdecimal())


def _without_highlights(cues: Sequence[_Cue]) -> list[_Cue]:
    """Some tools repeat a cue for each of its words, with that word marked. Those repeats become one cue."""
    kept: list[_Cue] = []
    last_words, last_mark = "", 0
    for cue in cues:
        marked = " ".join(line for _, line in cue.lines)
        found = _HIGHLIGHT_END.search(marked)
        words, mark = _plain(marked), len(_plain(marked[: found.start()])) if found else 0
        is_repeat = bool(kept) and words == last_words and cue.start <= kept[-1].end + 1
        # A mark that goes back shows that the words are said again.
        if is_repeat and (mark > last_mark or (last_mark and not mark)):
            kept[-1] = kept[-1]._replace(end=cue.end)
            last_mark = max(mark, last_mark)
        else:
            kept.append(cue)
            last_words, last_mark = words, mark
    return kept


def _plain(text: str) -> str:
    return html.unescape(_MARKUP.sub("", text)).strip()


def _plain_lines(cue: _Cue) -> list[Line]:
    """Each line without its markup. One with a voice's tag has that speaker, or is a change to nobody."""
    lines, voice, has_voice = list[Line](), None, False
    for number, marked in cue.lines:
        for part in _BREAK.split(marked):
            # The text before the first tag, and then a name and a text for each tag.
            pieces = _VOICE.split(part)
            for place in range(0, len(pieces), 2):
                if place:
                    voice, has_voice = html.unescape(pieces[place - 1] or "").strip() or None, True
                if words := _plain(pieces[place]):
                    is_change, has_voice = has_voice and not voice, False
                    lines.append(Line(number, words, voice, cue.start, cue.end, not lines, is_change))
    dashes = [_DIALOGUE_DASH.match(line.text) for line in lines]
    if any(dashes[1:]):
        # Subtitles give each of two speakers in one cue a dash.
        for place, dash in enumerate(dashes):
            if dash:
                lines[place] = replace(lines[place], text=dash.string[dash.end() :], is_change=place > 0)
    return lines


def _named_by_first_lines(cues: list[list[Line]]) -> list[list[Line]]:
    """Teams puts a name on the first line of every cue. Unlike words of speech, the names recur."""
    if any(len(cue) < 2 or cue[0].speaker for cue in cues):
        return cues
    names = {cue[0].text for cue in cues}
    speech = {line.text for cue in cues for line in cue[1:]}
    are_names = all(
        name_likeness(x) >= PHRASE and not x.endswith(("!", "?")) and ": " not in x for x in names
    )
    is_punctuated = sum(map(ends_sentence, names)) > len(names) / 2
    if 4 * len(names) > 3 * len(cues) - 1 or names & speech or is_punctuated or not are_names:
        return cues
    speakers = [bare_name(cue[0].text.removesuffix(":")) for cue in cues]
    return [[replace(x[1], speaker=who, opens=True), *x[2:]] for x, who in zip(cues, speakers, strict=True)]
