"""A transcript in plain text, as turns. The layout is whichever gives the most turns a speaker.

Ann: Hello.            [0:01] Ann: Hello.      Ann  0:01      Ann        0:01       Ann
[Ann] Hello.           Ann (0:01): Hello.      Hello.         0:01       Ann        Hello.
                                                              Hello.     Hello.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from jaxparse.apps.transcripts.clocks import CLOCK, STAMP, is_time_of_day, read_stamps
from jaxparse.apps.transcripts.speakers import (
    CLAUSE,
    LONGEST_NAME,
    WORD,
    Line,
    bare_name,
    count_labels,
    into_turns,
    is_aside,
    labelled,
    name_likeness,
    warn_of_lines,
)
from jaxparse.apps.transcripts.speech import folded, known
from jaxparse.apps.transcripts.turns import Turn
from jaxparse.errors import InputError
from jaxparse.text.messages import quoted, warn

_SPAN = rf"(?P<start>{STAMP})(?:\s*(?:-->|[-–])\s*(?P<end>{CLOCK}(?:\s?[AP]M)?)(?![\d:]))?"
_TIMES = rf"(?P<bracket>[\[(])?{_SPAN}(?(bracket)[\])])"
_NAME = rf"(?P<name>\S.{{0,{LONGEST_NAME}}}?)"
_LEADING = re.compile(rf"{_TIMES}(?:\s+[-–|]\s+|:?\s+|$|(?<=\]))")
_BEFORE_COLON = re.compile(rf"{_NAME}\s{_TIMES}(?:\*\*)?:(?:\*\*)?(?:\s+|$)")
_AFTER_COLON = re.compile(rf"{_NAME}:(?:\*\*)?\s+(?=[\[(]){_TIMES}\s*")
_TRAILING = re.compile(rf"{_NAME}(?:\s+[-–|·•])?\s+{_TIMES}")
_ZOOM_CHAT = re.compile(r"From\s+(?P<name>.{1,120}?)(?:\s+[Tt]o\s+[^:]{1,120}?)?\s?:(?=\s|$)")
_ABBREVIATED = re.compile(r"(?:\b(?:[A-Z]|[JS]r|Inc|Ltd|Co|Corp|Esq)|\.\.)\.$")
# Marks of writing direction, which chat tools put before a line, and those of joined files.
_INVISIBLE = "\u200e\u200f\ufeff"
# Speakers begin within this many lines, below any title.
_PREAMBLE_LINES = 30

# The stamps of a line's start and end, as written.
Stamps = tuple[str, str | None]
# For the place of each line that is nothing but a heading, its speaker.
Headings = dict[int, str]


def from_lines(texts: Sequence[str], name: str) -> list[Turn]:
    """A line with no speaker or time goes on with the turn before it. If nobody is named, each is a turn."""
    texts = [text.strip().lstrip(_INVISIBLE).strip() for text in texts]
    lines = [Line(at + 1, text, opens=not at or not texts[at - 1]) for at, text in enumerate(texts) if text]
    lines, stamps = _without_stamps(lines)
    trailing, trailing_stamps = _names_before_times(lines)
    layouts = [
        trailing,
        *(_names_beside_times(lines, stamps, step) for step in (-1, 0, 1)),
        _lone_names(lines),
    ]
    headings = max(layouts, key=len)
    if headings and len(headings) >= count_labels([x for at, x in enumerate(lines) if at not in headings]):
        stamps |= trailing_stamps if headings is trailing else {}
        lines = _headed(_timed(lines, stamps, name), headings)
    else:
        lines = labelled(_timed(lines, stamps, name), name)
    unread = [line for line in lines if re.search(CLOCK, line.text)]
    if not stamps and len(unread) > 1 and 3 * len(unread) >= len(lines) and not any(x.speaker for x in lines):
        fault = (
            f"the layout of {quoted(unread[0].text)} is not known, so any names and times are read as speech"
        )
        warn_of_lines(name, [(unread[0].number, fault)])
    return into_turns(lines, name)


def _without_stamps(lines: Sequence[Line]) -> tuple[list[Line], dict[int, Stamps]]:
    """Takes out the times that lead a line, or stand beside the colon after a name. Gives them by place."""
    leading = [_LEADING.match(line.text) for line in lines]
    found = sum(map(bool, leading))
    # A bare 10:30 may be speech, unless such stamps come often or from the start.
    are_usual = 3 * found >= len(lines) or (found > 1 and any(leading[:3]))
    kept, stamps = list(lines), {}
    for place, (line, lead) in enumerate(zip(lines, leading, strict=True)):
        if lead and (are_usual or lead["bracket"] or lead["start"].count(":") > 1 or lead["end"]):
            times, text = lead, line.text[lead.end() :].lstrip(_INVISIBLE)
            if chat := _ZOOM_CHAT.match(text):
                text = f"{chat['name']}:{text[chat.end() :]}"
        elif (named := _BEFORE_COLON.match(line.text) or _AFTER_COLON.match(line.text)) and _is_name(
            named["name"]
        ):
            times, text = named, f"{named['name']}: {line.text[named.end() :]}".strip()
        else:
            continue
        kept[place], stamps[place] = replace(line, text=text, opens=True), (times["start"], times["end"])
    return kept, stamps


def _is_name(text: str) -> bool:
    """Whether these words could be a name, where the layout has a place for one."""
    name = bare_name(text)
    is_sentence = name.endswith((".", "!", "?", ",")) and not _ABBREVIATED.search(name)
    is_other = is_aside(name) or folded(name) in known("sounds") or ": " in name
    return 0 < len(name) <= LONGEST_NAME and not (is_sentence or is_other) and name_likeness(name) > CLAUSE


def _names_before_times(lines: Sequence[Line]) -> tuple[Headings, dict[int, Stamps]]:
    """Lines such as `Ann  0:01`, as Otter, Teams, Slack and Zoom write them above the words."""
    found = {at: x for at, line in enumerate(lines[:-1]) if (x := _TRAILING.fullmatch(line.text))}
    uses = Counter(each["name"] for each in found.values())
    headings, stamps = Headings(), {}
    for place, each in found.items():
        name = each["name"].removesuffix(":")
        # "We open at 9:00" has one space before its time, and occurs once.
        is_set_off = each.string[each.end("name") :][1:2] in " \t[(" or lines[place].opens
        is_likely = is_set_off or uses[each["name"]] > 1 or name_likeness(name) >= WORD
        if is_likely and _is_name(name) and place - 1 not in headings:
            headings[place], stamps[place] = bare_name(name), (each["start"], each["end"])
    is_layout = 0 in headings or (len(headings) > 1 and min(headings) < _PREAMBLE_LINES)
    return (headings, stamps) if is_layout else ({}, {})


def _names_beside_times(lines: Sequence[Line], stamps: dict[int, Stamps], step: int) -> Headings:
    """Names on the line above each time (-1), on the rest of its own line (0), or on the line below (1)."""

    def is_speech(place: int) -> bool:
        return 0 <= place < len(lines) and place not in stamps and place not in headings

    headings = Headings()
    for place in stamps:
        at = place + step
        is_placed = step == 0 or (not lines[place].text and is_speech(at))
        leaves_speech = is_speech(max(place, at) + 1) and (step >= 0 or not headings or is_speech(at - 1))
        if is_placed and leaves_speech and _is_name(text := lines[at].text.removesuffix(":")):
            headings[at] = bare_name(text)
    if not headings or min(stamps) + step not in headings or 2 * len(headings) <= len(stamps):
        return {}
    uses = Counter(headings.values())
    are_clear = len(headings) == len(stamps) and all(
        name_likeness(x) >= WORD and not x.islower() for x in uses
    )
    return headings if are_clear or 4 * len(uses) <= 3 * len(headings) else {}


def _lone_names(lines: Sequence[Line]) -> Headings:
    """Names on lines of their own, with no times. They recur, and what follows them is no name."""
    are_names = [_is_name(line.text) and name_likeness(line.text) >= WORD for line in lines]
    places = [
        at for at, (own, below) in enumerate(pairwise(are_names)) if own and not below and lines[at + 1].text
    ]
    places = [at for at in places if not lines[at].text.endswith(":")]
    uses = Counter(lines[at].text for at in places)
    recurring = [at for at in places if uses[lines[at].text] > 1]
    if len(uses) < 2 or 2 * len(recurring) <= len(places) or places[0] > 1:
        return {}
    return {at: bare_name(lines[at].text) for at in places}


def _headed(lines: Sequence[Line], headings: Headings) -> list[Line]:
    """Gives each heading its speaker in place of its words. A picture's initials above it are left out."""
    headed = []
    for place, line in enumerate(lines):
        initials = "".join(word[0] for word in headings.get(place + 1, "").split()[:2])
        if place in headings:
            headed.append(replace(line, text="", speaker=headings[place]))
        elif len(initials) < 2 or line.text != initials:
            headed.append(line)
    return headed


def _timed(lines: Sequence[Line], stamps: dict[int, Stamps], name: str) -> list[Line]:
    """The lines, with their stamps as seconds."""
    places = sorted(stamps)
    written = [stamp for place in places for stamp in stamps[place] if stamp]
    try:
        times = read_stamps(written)
    except ValueError:
        fault = f"the dates that begin with {quoted(written[0])} fit no one order of day, month and year"
        raise InputError(f"{name}, line {lines[places[0]].number}: {fault}") from None
    could_be_hours = all(re.fullmatch(r"([01]?\d|2[0-3]):\d\d", stamp) for stamp in written)
    if written and could_be_hours and not any(map(is_time_of_day, written)) and times[0] >= 6 * 60:
        warn(
            f"{name}: times such as {quoted(written[0])} are read as minutes and seconds, not as times of day"
        )
    timed, each_time, backwards, latest = list(lines), iter(times), [], 0.0
    for place in places:
        start, end = next(each_time), next(each_time) if stamps[place][1] else None
        timed[place] = replace(lines[place], start=start, end=end, opens=True)
        if start < latest - 60:
            backwards.append((lines[place].number, f"{quoted(stamps[place][0])} is before the time above it"))
        latest = start
    warn_of_lines(name, backwards)
    return timed
