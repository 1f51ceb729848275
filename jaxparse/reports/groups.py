"""The column that `--group-by` names: its groups, or its dates."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime

from jaxparse.errors import InputError
from jaxparse.files.columns import name_key
from jaxparse.files.labels import is_missing
from jaxparse.files.messages import listed, quoted
from jaxparse.trees.printable import one_line

_TIME = re.compile(
    r"(?:T|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?"
    r"(?: ?(?:Z|[A-Z]{3,4}|[-+]\d\d(?::?\d\d)?))?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b", re.IGNORECASE)
# Whatever parts the numbers has become one space. Where two orders fit equally well, the first is taken.
_ORDERS = {
    "year, month, day": ("%Y %m %d", "%Y %m", "%Y %b %d"),
    "day, month, year": ("%d %m %Y", "%d %m %y", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %Y", "%B %Y"),
    "month, day, year": ("%m %d %Y", "%m %d %y", "%b %d %Y", "%B %d %Y"),
}
# A bare number is a date only in a column that says so.
_DATE_NAME = re.compile("date|time|day|created|posted|updated")
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\d{3})?(?:\.\d+)?")
_LEAST_SHARE = 0.9


class Groups:
    """Watches the rows go by, since the order of a date's numbers is known only from all of them."""

    def __init__(self, wanted: str, columns: Iterable[str] | None = None) -> None:
        """`columns` are those of every row, if they are known."""
        self._wanted, self._seen = wanted, dict.fromkeys(columns or ())
        self._days: Counter[str] = Counter()
        if columns is not None:
            self._check()

    def add(self, cells: Mapping[str, str]) -> tuple[str, str]:
        """The row's group, and the same without its time of day."""
        self._seen |= dict.fromkeys(cells)
        value = cells.get(self._name_among(cells) or "", "")
        day = _TIME.sub("", value)
        if (unix := _UNIX_TIME.fullmatch(value)) and self._is_date_named():
            day = datetime.fromtimestamp(int(unix[1]), UTC).date().isoformat()
        self._days[day] += 1
        return value, day

    def reading(self) -> dict[str, object]:
        """The column's name and, if it holds dates, each as ISO 8601 with a note on how they were read."""
        if self._days:
            self._check()
        days = Counter({day: times for day, times in self._days.items() if not is_missing(day)})
        readings = {order: self._dates(days, formats) for order, formats in _ORDERS.items()}
        fits = {order: sum(days[day] for day in dates) for order, dates in readings.items()}
        best, second = sorted(fits, key=lambda order: -fits[order])[:2]
        found: dict[str, object] = {"column": one_line(self._name_among(self._seen) or self._wanted)}
        if days and fits[best] >= _LEAST_SHARE * days.total():
            is_ambiguous = fits[second] == fits[best] and readings[second] != readings[best]
            found["dates"] = list(readings[best].items())
            found["note"] = f"Dates are read as {best}, though {second} fits too." if is_ambiguous else ""
        return found

    def _dates(self, days: Counter[str], formats: tuple[str, ...]) -> dict[str, str]:
        dates, allowance = {}, (1 - _LEAST_SHARE) * days.total() + 1
        for day, times in days.items():
            if found := _date(day, formats, self._is_date_named()):
                dates[day] = found.isoformat()
            elif (allowance := allowance - times) < 0:
                return {}
        return dates

    def _is_date_named(self) -> bool:
        return bool(_DATE_NAME.search(self._wanted.lower()))

    def _name_among(self, names: Mapping[str, object]) -> str | None:
        if self._wanted in names:
            return self._wanted
        return next((name for name in names if name_key(name) == name_key(self._wanted)), None)

    def _check(self) -> None:
        if self._name_among(self._seen) is None:
            others = f"they are {listed(self._seen)}" if self._seen else "there are none"
            raise InputError(f"--group-by: {quoted(self._wanted)} is not a column beside the texts; {others}")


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
