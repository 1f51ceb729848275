"""Captions that roll or grow, so that each cue shows words of the one before it again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from jaxparse.apps.transcripts.speakers import Line

# Cues further apart than this, in seconds, are not one caption that moves.
_GAP = 1.0
# So many words shown again are no coincidence.
_SURE_WORDS = 3


def shown_once(lines: Sequence[Line]) -> list[Line]:
    """The lines without what a cue repeats. One that has nothing new only makes the last line end later.

    People repeat themselves too, so the whole file decides: most of its cues must overlap, and some must
    add words to what they repeat.
    """
    starts = [place for place, line in enumerate(lines) if line.opens]
    cues = [lines[start:end] for start, end in pairwise([*starts, len(lines)])]
    overlaps = [0, *(_overlap(before, cue) for before, cue in pairwise(cues))][: len(cues)]
    partial = [(cue, size) for cue, size in zip(cues, overlaps, strict=True) if 0 < size < len(_text(cue))]
    has_rolled = len(partial) > 1 or any(size in _line_ends(cue) for cue, size in partial)
    is_rolling = has_rolled and 2 * sum(map(bool, overlaps)) >= len(cues) - 1

    kept: list[Line] = []
    for cue, size in zip(cues, overlaps, strict=True):
        is_sure = size in _line_ends(cue)[:-1] and len(_text(cue)[:size].split()) >= _SURE_WORDS
        new = _after(cue, size) if size and (is_rolling or is_sure) else cue
        if new:
            kept += new
        else:
            kept[-1] = replace(kept[-1], end=cue[0].end)
    return kept


def _text(cue: Sequence[Line]) -> str:
    return " ".join(line.text for line in cue)


def _line_ends(cue: Sequence[Line]) -> list[int]:
    """Where in the cue's text each line ends."""
    return [end - 1 for end in accumulate(len(line.text) + 1 for line in cue)]


def _after(cue: Sequence[Line], size: int) -> list[Line]:
    """The lines of a cue without its first `size` characters."""
    new = []
    for line, end in zip(cue, _line_ends(cue), strict=True):
        shown = size - (end - len(line.text))
        if shown <= 0:
            new.append(line)
        elif words := line.text[shown:].strip():
            new.append(replace(line, text=words, is_change=False))
    return [replace(line, opens=not place) for place, line in enumerate(new)]


def _overlap(before: Sequence[Line], cue: Sequence[Line]) -> int:
    """How many characters at the start of `cue` were shown at the end of `before`."""
    is_apart = (cue[0].start or 0) > (before[0].end or 0) + _GAP
    speakers = {line.speaker for line in before}
    if is_apart or (cue[0].speaker and cue[0].speaker not in speakers):
        return 0
    old, new = _text(before), _text(cue)
    old_starts, new_ends = {0, *(end + 1 for end in _line_ends(before))}, set(_line_ends(cue))
    for size in _borders(old, new):
        start = len(old) - size
        ends_word = size == len(new) or new[size] == " " or new[size] >= "\u2e80"
        if start in old_starts and (size in new_ends or (start == 0 and ends_word)):
            return size
        if ends_word and old[start - 1] == " " and new.count(" ", 0, min(size, 200)) >= _SURE_WORDS - 1:
            return size
    return 0


def _borders(old: str, new: str) -> Iterator[int]:
    """The length of each end of `old` that `new` begins with, longest first (Knuth, Morris and Pratt)."""
    if new[:1] not in old:
        return
    both = f"{new}\n{old}"
    longest = [0] * len(both)
    for place in range(1, len(both)):
        size = longest[place - 1]
        while size and both[place] != both[size]:
            size = longest[size - 1]
        longest[place] = size + (both[place] == both[size])
    size = longest[-1]
    while size:
        yield size
        size = longest[size - 1]
