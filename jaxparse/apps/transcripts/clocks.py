"""Times as transcripts write them: `1:02.5` since the start, `9:05 AM`, or `25/12/2024, 09:01:02`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise

CLOCK = r"\d{1,5}(?::[0-5]?\d){1,2}(?:[.,]\d{1,9})?"
_DATE = r"\d{1,4}[./-]\d\d?[./-]\d{1,4}"
_HALF = r"[AaPp]\.? ?[Mm]\b\.?"
STAMP = rf"(?:{_DATE}(?:,?\s|T))?{CLOCK}(?:\s?{_HALF}|Z\b)?"
_PARTS = re.compile(rf"(?:(?P<date>{_DATE})(?:,?\s|T))?(?P<clock>{CLOCK})(?:\s?(?P<half>{_HALF})|Z)?")

_HOUR, _DAY = 3600, 86_400
# Where the year, the month and the day stand among a date's numbers.
_DATE_ORDERS = ((2, 1, 0), (2, 0, 1), (0, 1, 2))


def seconds(clock: str) -> float:
    """`1:02:03,5` is 3723.5. Raises ValueError."""
    parts = clock.replace(",", ".").split(":")
    return round(sum(float(part) * 60**power for power, part in enumerate(reversed(parts))), 3)


def clock_time(time: float) -> str:
    """270.15 is `0:04:30`."""
    minutes, second = divmod(int(time), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def is_time_of_day(stamp: str) -> bool:
    """Whether it has a date, or AM or PM."""
    return bool((found := _PARTS.fullmatch(stamp)) and (found["date"] or found["half"]))


def read_stamps(stamps: Sequence[str]) -> list[float]:
    """A file's stamps, in its order, as seconds. Times of day count from the earliest.

    Raises:
        ValueError: Some stamp is no time, or its date is in no calendar.
    """
    parts = [found for stamp in stamps if (found := _PARTS.fullmatch(stamp))]
    if len(parts) < len(stamps):
        raise ValueError("not a time")
    if not any(each["date"] or each["half"] for each in parts):
        times = [seconds(each["clock"]) for each in parts]
        return _past_midnight(times) if all(x["clock"].count(":") == 2 for x in parts) else times
    times = [_time_of_day(each["clock"], each["half"] or "") for each in parts]
    if any(each["date"] for each in parts):
        days = _days([each["date"] for each in parts])
        times = [day * _DAY + time for day, time in zip(days, times, strict=True)]
    else:
        times = _past_midnight(times)
    earliest = min(times)
    return [round(time - earliest, 3) for time in times]


def _time_of_day(clock: str, half: str) -> float:
    time = seconds(clock if clock.count(":") == 2 else re.sub("[.,].*", "", clock) + ":00")
    return time % (12 * _HOUR) + 12 * _HOUR * (half[0] in "Pp") if half else time


def _past_midnight(times: Sequence[float]) -> list[float]:
    """A clock that goes back by more than half a day has begun the next day."""
    later, added = list(times[:1]), 0
    for before, time in pairwise(times):
        added += _DAY * (time < before - 12 * _HOUR)
        later.append(time + added)
    return later


def _days(dates: Sequence[str | None]) -> list[int]:
    """Each date's number, in the order of day and month that fits them all and spans least time.

    A missing date is that of the stamp before it.
    """
    numbers = {each: list(map(int, re.split("[./-]", each))) for each in dates if each}
    readings = []
    for order in _DATE_ORDERS:
        with suppress(ValueError):
            readings.append({each: _day(*(own[at] for at in order)) for each, own in numbers.items()})
    day_of = min(readings, key=lambda days: max(days.values()) - min(days.values()))
    days, day = [], next(iter(day_of.values()))
    for each in dates:
        days.append(day := day_of[each] if each else day)
    return days


def _day(year: int, month: int, day: int) -> int:
    return date(year + 2000 * (year < 100), month, day).toordinal()
