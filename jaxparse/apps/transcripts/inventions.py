"""Words that a speech recogniser makes up in silence, such as "Thank you for watching!" again and again."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from jaxparse.apps.transcripts.clocks import clock_time
from jaxparse.apps.transcripts.turns import Turn
from jaxparse.text.messages import counted, quoted, warn

# Whisper's own thresholds for a window with no speech, for a poor guess, and for text that loops.
_SILENT, _POOR_GUESS, _LOOPING = 0.6, -1.0, 2.4
# Nobody takes this many seconds over each character, least of all three times running.
_SLOW, _LEAST_REPEATS = 0.6, 3

MEASURES = ("no_speech_prob", "avg_logprob", "compression_ratio")


def without_inventions(
    cues: Sequence[Turn], name: str, measures: Sequence[Mapping[str, Any]] = ()
) -> list[Turn]:
    """The cues that were spoken. `measures` has each cue's `MEASURES`, if the recogniser wrote them."""
    spoken, invented = list[Turn](), list[Turn]()
    measured = zip(cues, measures or [{}] * len(cues), strict=True)
    for _, same in groupby(measured, lambda pair: (pair[0].speaker, pair[0].text)):
        run = list(same)
        is_drawn_out = len(run) >= _LEAST_REPEATS and all(_is_slow(cue) for cue, _ in run)
        for place, (cue, own) in enumerate(run):
            silence, likelihood, compression = (_number(own.get(key)) for key in MEASURES)
            is_looping = compression > _LOOPING
            is_silence = silence > _SILENT and (likelihood < _POOR_GUESS or is_looping or _is_slow(cue))
            is_invented = is_drawn_out or is_silence or (is_looping and place > 0)
            (invented if is_invented else spoken).append(cue)
    if invented:
        when = "" if invented[0].start is None else f" at {clock_time(invented[0].start)}"
        warn(
            f"{name}: {counted(len(invented), 'segment')} set aside, which the recogniser seems to have "
            f"made up in silence or in a loop. The first is {quoted(invented[0].text)}{when}"
        )
    return spoken


def _is_slow(cue: Turn) -> bool:
    duration = 0 if cue.start is None or cue.end is None else cue.end - cue.start
    return bool(cue.text) and duration > max(10, _SLOW * len(cue.text))


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return 0.0
