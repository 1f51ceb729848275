"""Which openings of a file's lines name speakers.

People call themselves anything, so no pattern says what a name is. The whole file does: whether an opening
recurs, whether most lines have one, and whether a new sentence follows it.
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from jaxparse.apps.transcripts.speech import ends_sentence, folded, known
from jaxparse.apps.transcripts.turns import Turn
from jaxparse.text.messages import counted, quoted, warn

LONGEST_NAME = 120
# What `name_likeness` gives for a clause, a short phrase, one word, and several capitalised words.
CLAUSE, PHRASE, WORD, NAME = -4, -1, 1, 2

_NAME = rf"(?P<name>\S.{{0,{LONGEST_NAME}}}?)"
# The ways to put a speaker before their words. Of two that explain as many lines, the earlier is taken.
_COLON = re.compile(rf"{_NAME}\s?(?::(?:\*\*|__)?(?:\s+|$|(?=[^\W\d]))|：\s*)")
_BRACKETS = re.compile(rf"(?:\[|【|(?P<angle><)){_NAME}(?(angle)>|[\]】])\s*(?![:\s\]])")
_DASH = re.compile(rf"{_NAME}(?:\s[-–—]\s+|\t+)")
_MARK_OF_CHANGE = re.compile(r">>+\s*")
_WRAPPED = re.compile(r"\[((?:[^][]|\[[^][]*\])+)\]|【(.+)】|(?:\*\*|__)(.+?)(?:\*\*|__)?")
_IN_BRACKETS = re.compile(r"\([^()]*\)|\[[^][]*\]|\"[^\"]*\"|“[^“”]*”")
_SENTENCE_MARK = re.compile(r"(?<!\S)[a-z]{3,}[.!?]\s|[，。！？]")


@dataclass(frozen=True)
class Line:
    """A line of speech, on its way to being part of a turn.

    Attributes:
        number: In the file, from 1.
        opens: Whether it is the first of its cue or paragraph, or has a time of its own.
        is_change: Whether the file says that someone else speaks, with or without a name.
    """

    number: int
    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    opens: bool = False
    is_change: bool = False


class _Opening(NamedTuple):
    """What may be a speaker at the start of the line at `place`, and the words after it.

    `initial` is the first character that is said, on that line or else on the next.
    """

    place: int
    name: str
    words: str
    initial: str


def bare_name(name: str) -> str:
    """Without the brackets or asterisks around it."""
    name = name.strip()
    while found := _WRAPPED.fullmatch(name):
        name = (found[1] or found[2] or found[3]).strip()
    return name


def is_aside(name: str) -> bool:
    """Whether it introduces speech, as "First" and "Step 2" do, or a fact such as the date."""
    key = folded(name)
    return key in known("facts") or key.rstrip("0123456789# ") in known("asides")


def name_likeness(name: str) -> int:
    """`CLAUSE`, `PHRASE`, `WORD` or `NAME`, by its spelling alone."""
    words = _IN_BRACKETS.sub(" ", name).split() or [name]
    in_clause = [folded(word).strip(",") in known("clause_words") for word in words]
    lower = sum(word[0].islower() and word.islower() for word in words)
    if _SENTENCE_MARK.search(name) or (in_clause[0] and len(words[0]) > 2 and "'" in folded(words[0])):
        return CLAUSE
    if len(words) == 1:
        return WORD if name.isalpha() and not name.isupper() else NAME
    if not lower:
        return CLAUSE if sum(in_clause) > 1 else NAME
    # Such as "Ann Lee from support" and "Pieter van der Berg".
    begins_name = not (words[0].islower() or any(in_clause[:2]))
    if begins_name and not (words[1].islower() and (words[-1].islower() or any(in_clause))):
        return WORD
    return CLAUSE if any(in_clause) or lower > 3 else PHRASE


def labelled(lines: Sequence[Line], file_name: str) -> list[Line]:
    """The lines, with any speaker taken off the front of each. A close decision gets a warning."""
    lines = list(map(_without_mark, lines))
    openings, votes = _likeliest(lines)
    doubts = []
    for place, name, words, _ in openings:
        line, vote = lines[place], votes[_key(name)]
        if vote > 0:
            lines[place] = replace(line, speaker=name, text=words)
        if vote in (0, 1):
            reading = "a speaker" if vote else "speech, and not as a speaker"
            doubts.append((line.number, f"{quoted(name)} is read as {reading}"))
    warn_of_lines(file_name, doubts)
    return lines


def count_labels(lines: Sequence[Line]) -> int:
    """How many lines `labelled` would give a speaker."""
    return _accepted(*_likeliest(list(map(_without_mark, lines))))


def into_turns(lines: Sequence[Line], file_name: str) -> list[Turn]:
    """A turn for each speaker or time. A line with neither goes on with the turn before, if it has one."""
    has_speakers = any(line.speaker for line in lines)
    strangers = _strangers(lines)
    spellings: dict[str, str] = {}
    heads: list[Line] = []
    parts: list[list[str]] = []
    for place, line in enumerate(lines):
        last = heads[-1] if heads else None
        is_change = line.is_change or place in strangers
        if line.speaker:
            line = replace(line, speaker=spellings.setdefault(_key(line.speaker), line.speaker))
        if last and line.start is None and not (last.speaker or parts[-1]):
            # A time on a line of its own.
            heads[-1] = replace(
                line, start=last.start, end=last.end, is_change=is_change and not line.speaker
            )
        elif last and not parts[-1] and last.start is None and not line.speaker:
            # A name on a line of its own.
            heads[-1] = replace(last, start=line.start, end=line.end)
        elif not last or is_change or not _goes_on(last, line):
            heads.append(replace(line, is_change=is_change and not line.speaker))
            parts.append([])
        elif line.end is not None:
            heads[-1] = replace(last, end=line.end)
        parts[-1] += filter(None, [line.text])
    for place in range(1, len(heads)):
        if not (heads[place].speaker or heads[place].is_change):
            heads[place] = replace(heads[place], speaker=heads[place - 1].speaker)
    spoken = [(head, " ".join(own)) for head, own in zip(heads, parts, strict=True) if own]
    unnamed = [head for head, _ in spoken if has_speakers and not head.speaker]
    warn_of_lines(file_name, [(x.number, f"no speaker is named for {quoted(x.text)}") for x in unnamed])
    return [Turn(text, x.speaker, x.start, x.end, is_change=x.is_change) for x, text in spoken]


def warn_of_lines(file_name: str, faults: Sequence[tuple[int, str]]) -> None:
    """Names the first few lines, each with its fault, and counts the rest."""
    shown = 5
    for number, fault in faults[:shown]:
        warn(f"{file_name}, line {number}: {fault}")
    if len(faults) > shown:
        warn(f"{file_name}: the same goes for {counted(len(faults) - shown, 'more line')}")


def _goes_on(head: Line, line: Line) -> bool:
    if line.start is not None:
        return not line.opens and line.speaker in (None, head.speaker)
    return not line.speaker and (bool(head.speaker) or head.start is not None or head.is_change)


def _strangers(lines: Sequence[Line]) -> set[int]:
    """In a file that names the speaker of every cue, the places of the few cues that name nobody."""
    cues = [place for place, line in enumerate(lines) if line.opens and line.start is not None and line.text]
    unnamed = [place for place in cues if not lines[place].speaker]
    names = [lines[place].speaker for place in cues]
    repeats_names = any(first and first == second for first, second in pairwise(names))
    if not repeats_names or 10 * len(unnamed) > len(cues):
        return set()
    after_sentence = (place for place in unnamed if place and ends_sentence(lines[place - 1].text))
    return {place for place in after_sentence if not _COLON.match(lines[place].text)}


def _without_mark(line: Line) -> Line:
    mark = _MARK_OF_CHANGE.match(line.text)
    return replace(line, text=line.text[mark.end() :], is_change=True) if mark else line


def _key(name: str) -> str:
    """The same for names that look the same."""
    return " ".join(unicodedata.normalize("NFKC", name).split())


def _likeliest(lines: Sequence[Line]) -> tuple[list[_Opening], dict[str, int]]:
    """The openings of the form that gives most lines a speaker, and the votes for each name."""
    readings = []
    for form in (_COLON, _BRACKETS, _DASH):
        openings = _without_asides(list(_openings(lines, form)))
        readings.append((openings, _votes(lines, openings, form)))
    return max(readings, key=lambda reading: _accepted(*reading))


def _accepted(openings: Iterable[_Opening], votes: dict[str, int]) -> int:
    return sum(votes[_key(opening.name)] > 0 for opening in openings)


def _openings(lines: Sequence[Line], form: re.Pattern[str]) -> Iterable[_Opening]:
    for place, line in enumerate(lines):
        found = None if line.speaker else form.match(line.text.removeprefix("- "))
        if not found or not (name := bare_name(found["name"])):
            continue
        words = found.string[found.end() :]
        below = lines[place + 1].text if place + 1 < len(lines) and not lines[place + 1].opens else ""
        if (words or below or form is _COLON) and (
            form is not _BRACKETS or folded(name) not in known("sounds")
        ):
            yield _Opening(place, name, words, (words or below)[:1])


def _without_asides(openings: Sequence[_Opening]) -> list[_Opening]:
    """A word such as "Room" or "So" is a name only if it often begins a turn, as a speaker's would."""
    uses = Counter(each.name for each in openings if not each.initial.islower())
    often = max(3, len(openings) / 10)
    return [each for each in openings if uses[each.name] >= often or not is_aside(each.name)]


def _votes(lines: Sequence[Line], openings: Sequence[_Opening], form: re.Pattern[str]) -> dict[str, int]:
    """For each name, the signs that it is a speaker less the signs that it is speech."""
    uses: defaultdict[str, list[_Opening]] = defaultdict(list)
    for opening in openings:
        uses[_key(opening.name)].append(opening)
    likeness = {key: name_likeness(own[0].name) for key, own in uses.items()}
    places = {opening.place for opening in openings}
    # Where names open cues or paragraphs, no other line would have one. Nor would the rest of a sentence.
    openers = {place for place, line in enumerate(lines) if line.opens}
    if len(openers) < 2 or 2 * len(places & openers) < len(places):
        openers = {0, *(at + 1 for at, line in enumerate(lines[:-1]) if ends_sentence(line.text))}
    bare = sum(bool(lines[place].text and not lines[place].speaker) for place in openers - places if lines)
    is_usual = len(openings) >= 9 * bare
    recurs = any(len(own) > 1 and likeness[key] > CLAUSE for key, own in uses.items())
    has_speakers = recurs or len(openings) >= bare or (0 in places and form is _COLON)
    repeats_names = any(first.name == second.name for first, second in pairwise(openings))
    capitals = sum(each.initial.isupper() for each in openings)
    small_letters = sum(each.initial.islower() for each in openings)

    votes = {}
    for key, own in uses.items():
        recurrence = min(2 * (len(own) - 1), 2 if likeness[key] == CLAUSE else 5)
        is_in_place = is_usual and any(each.place in openers for each in own)
        vote = likeness[key] + recurrence + is_in_place
        if not all(each.initial.islower() for each in own):
            # A file that names a speaker twice running names the speaker of every cue, however oddly.
            vote += 1 + 2 * (is_in_place and repeats_names)
        elif capitals > small_letters - len(own):
            vote -= 2
        if not has_speakers:
            vote -= 3
        # Brackets and dashes have many other uses.
        if form is not _COLON and not (recurs and 0 in places) and len(openings) < bare:
            vote -= 2
        if form is _DASH and len(own) == 1 and not (recurs and is_usual):
            vote -= 4
        votes[key] = vote
    return votes
