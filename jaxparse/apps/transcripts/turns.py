"""Turns of speech, and joining the cues that one sentence runs across."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from jaxparse.apps.transcripts.clauses import is_boundary
from jaxparse.apps.transcripts.speech import ends_sentence, folded, known

# A longer silence, in seconds, ends a turn.
PAUSE = 3.0
# With no full stop, a turn of the first many words ends at a likely boundary, and of the second at any cue.
LONG_TURN, LONGEST_TURN = 30, 200
# A sentence can go on past this many turns of other speakers.
MOST_INTERJECTIONS = 3

_HUM = re.compile(r"m+h*m+h*m*|hm+|u+h+|hu+h|uhu(?:h|m)|u+m+")
_BREAKING_OFF = re.compile(r"\s?(?:\.\.\.|…|--?|[–—])$")
_TAKING_UP = re.compile(r"^(?:\.\.\.|…|--|[–—])\s?")


@dataclass(frozen=True)
class Turn:
    """What one speaker says.

    Attributes:
        start, end: In seconds.
        fields: A table's other columns.
        is_change: Whether the file marks a change of speaker here, as captions do with `>>`.
    """

    text: str
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    fields: Mapping[str, Any] = field(default_factory=dict)
    is_change: bool = False


def joined(cues: Sequence[Turn]) -> list[Turn]:
    """Joins a speaker's cues where a sentence runs from one into the next.

    It may run past a listener's "Mhm.", which then follows the whole sentence.
    """
    is_punctuated = 2 * sum(ends_sentence(cue.text) for cue in cues) > len(cues)
    turns: list[Turn] = []
    for cue in cues:
        recent = range(len(turns) - 1, max(len(turns) - 2 - MOST_INTERJECTIONS, -1), -1)
        at = next((at for at in recent if turns[at].speaker == cue.speaker), None)
        if at is not None and _runs_on(own := turns[at], turns[at + 1 :], cue, is_punctuated):
            before, after = own.text, _TAKING_UP.sub("", cue.text)
            if after != cue.text or at < len(turns) - 1:
                before = _BREAKING_OFF.sub("", before)
            turns[at] = replace(own, text=f"{before} {after}".strip(), end=cue.end)
        else:
            turns.append(cue)
    return turns


def _runs_on(own: Turn, between: Sequence[Turn], cue: Turn, is_punctuated: bool) -> bool:
    """Whether `cue` goes on with the sentence that its speaker left open in `own`."""
    if (cue.is_change and not cue.text[:1].islower()) or own.fields != cue.fields or ends_sentence(own.text):
        return False
    if own.start is not None and own.end is not None and cue.start is not None:
        silent_from = max([own.end, *(each.end for each in between if each.end is not None)])
        if not own.start <= cue.start <= silent_from + PAUSE:
            return False
    elif not between or cue.text[:1].isupper():
        return False
    if not all(_is_interjection(each, own, cue, is_punctuated) for each in between):
        return False
    size = len(own.text.split())
    return size < LONG_TURN or (size < LONGEST_TURN and not is_boundary(own.text, cue.text))


def _is_interjection(turn: Turn, before: Turn, after: Turn, is_punctuated: bool) -> bool:
    """Whether `turn` is said during another's sentence, and does not take the floor."""
    words = re.findall(r"[\w']+", folded(turn.text[:200]))
    if words and all(map(_HUM.fullmatch, words)):
        return True
    is_acknowledgement = 0 < len(words) <= 4 and all(
        word in known("acknowledgements") or _HUM.fullmatch(word) for word in words
    )
    # With no punctuation, "yes" may as well answer a question.
    if is_acknowledgement and is_punctuated:
        return True
    if turn.start is None or before.end is None or after.start is None:
        return False
    is_spoken_over = turn.start < before.end or (turn.end is not None and after.start < turn.end)
    never_stopped = after.start <= before.end + 1
    return (is_acknowledgement and is_spoken_over) or (
        never_stopped and (is_spoken_over or len(words) <= 3) and is_punctuated
    )
