"""A column that `--group-by` names: its groups, or its dates."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime

from jaxparse.io.files.labels import is_missing
from jaxparse.io.reports.columns import NamedColumn
from jaxparse.text.messages import quoted

_TIME = re.compile(
    r"(?:T|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s?[AaPp]\.?[Mm]\.?)?"
    r"(?: ?(?:Z\b|[A-Z]{2,5}\b))?(?: ?[-+]\d\d?(?::?\d\d)?)?(?: [A-Z]{2,5}\b| ?[(\[][^)\]]*[)\]])?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b", re.IGNORECASE)
# Whatever parts the numbers has become one space. Where two orders fit equally well, the first is taken.
DATE_ORDERS = {
    "dmy": ("%d %m %Y", "%d %m %y"),
    "mdy": ("%m %d %Y", "%m %d %y"),
    "ymd": ("%y %m %d",),
}
_CLEAR_FORMATS = (
    *("%Y %m %d", "%Y %m", "%Y %b %d", "%d %b %Y", "%d %B %Y", "%d %b %y"),
    *("%b %Y", "%B %Y", "%b %d %Y", "%B %d %Y"),
)
# A bare number is a date only in a column that says so.
_DATE_WORD = re.compile(
    r"(date|time|day|created|posted|updated)(time|stamp|at|on)?|(review|order|start|end)(date|time)"
)
_NAME_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
# Two numbers apart, or a number beside a word, as in "3 mars 2024".
_LIKE_A_DATE = re.compile(r"\d\D+\d|^[^\W\d_]{3,}\.? \d{4}$")
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\d{3})?(?:\.\d+)?")
_LEAST_SHARE = 0.9
# A column of more groups than this, with under two texts in each, was probably meant as something else.
_MANY_GROUPS = 20


class Groups:
    """Counts the values of each batch, since the order of a date's numbers is known only from all of them.

    Args:
        wanted: The column's name.
        columns: Those of every row, if they are known.
        date_order: One of `DATE_ORDERS`. By default, the one that fits the most values.
        in_order: Keep the groups in the order in which they first appear, and read none as a date.
        unit: With `in_order`, the groups are periods of this name, and are drawn as a trend.
        names: With `in_order`, groups that come first and are shown even if they have no text.
    """

    def __init__(
        self,
        wanted: str,
        columns: Iterable[str] | None = None,
        date_order: str | None = None,
        in_order: bool = False,
        unit: str | None = None,
        names: Sequence[str] = (),
    ) -> None:
        self._column = NamedColumn("--group-by", wanted, columns)
        self._date_order, self._in_order, self._unit = date_order, in_order, unit
        self._is_date_named = any(_DATE_WORD.fullmatch(x.lower()) for x in _NAME_WORD.findall(wanted))
        self._names, self._days = list(names), Counter[str]()

    def add(self, cells: Mapping[str, Sequence[str]], rows: int) -> list[str] | None:
        """Each row's value without its time of day, or None if that changes none of them."""
        values = list(cells.get(self._column.among(cells) or "", [""] * rows))
        day_of = {value: self._day(value) for value in set(values)}
        self._days.update(days := [day_of[value] for value in values])
        return None if days == values else days

    def reading(self) -> dict[str, object]:
        """The `column`, its `dates` as ISO 8601 if it holds dates, and a `note` of any doubt."""
        name = self._column.name() if self._days else self._column.wanted
        days = Counter({day: times for day, times in self._days.items() if not is_missing(day)})
        dates, note = ({}, "") if self._in_order else self._read_dates(days)
        if note:
            logging.getLogger(__name__).warning("--group-by %s: %s", quoted(name), note)
        order = {"inOrder": self._in_order, "unit": self._unit, "names": self._names}
        return {"column": name, "dates": list(dates.items()), "note": note, **order}

    def _day(self, value: str) -> str:
        if self._is_date_named and (unix := _UNIX_TIME.fullmatch(value)):
            return datetime.fromtimestamp(int(unix[1]), UTC).date().isoformat()
        return _TIME.sub("", value)

    def _read_dates(self, days: Counter[str]) -> tuple[dict[str, str], str]:
        orders = [self._date_order] if self._date_order else ["dmy", "mdy"]
        readings = [self._dates(days, (*_CLEAR_FORMATS, *DATE_ORDERS[order])) for order in orders]
        fits = [sum(days[day] for day in dates) for dates in readings]
        if max(fits) < _LEAST_SHARE * days.total():
            are_scattered = len(days) > max(_MANY_GROUPS, days.total() / 2)
            first = next(iter(days))
            is_doubtful = (
                any(map(str.isdecimal, first))
                if self._is_date_named
                else are_scattered and _LIKE_A_DATE.search(first)
            )
            note = f"Values such as {quoted(first)} are not read as dates, so each is a group."
            return {}, note if is_doubtful else ""
        is_ambiguous = fits[0] == fits[-1] and readings[0] != readings[-1]
        note = "Dates are read as day, month, year. If the month comes first, give --date-order mdy."
        return readings[fits.index(max(fits))], note if is_ambiguous else ""

    def _dates(self, days: Counter[str], formats: tuple[str, ...]) -> dict[str, str]:
        dates, allowance = {}, (1 - _LEAST_SHARE) * days.total() + 1
        for day, times in days.items():
            if found := _date(day, formats, self._is_date_named):
                dates[day] = found.isoformat()
            elif (allowance := allowance - times) < 0:
                return {}
        return dates


def _date(day: str, formats: tuple[str, ...], may_be_bare: bool) -> date | None:
    if may_be_bare:
        day = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", day)
    parts = re.findall(r"\d+|[^\W\d_]+", _WEEKDAY.sub("", day).replace("Sept ", "Sep "))
    # Versions, such as 2.1.10, look like dates with short years.
    if not may_be_bare and day.count(".") == 2 and not re.search(r"\d{4}|^\d\d\.\d\d\.", day):
        return None
    for form in formats:
        try:
            found = datetime.strptime(" ".join(parts), form).date()
        except ValueError:
            continue
        if 1900 <= found.year <= 2200:
            return found
    return None
