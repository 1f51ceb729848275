"""A file's own labels or stars, to compare the verdicts with."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from jaxparse.errors import InputError
from jaxparse.io.files.columns import LABEL_NAMES, is_named, name_rank
from jaxparse.io.files.labels import NEGATIVE, NEUTRAL, POSITIVE, is_label, is_missing, read_polarities
from jaxparse.io.reports.columns import NamedColumn
from jaxparse.text.messages import listed, quoted

# A column with more different values than this holds no labels, and is not counted further.
_MOST_VALUES = 200
# A wrong guess costs less here than in training, so a name such as `product_sentiment` is enough.
_NAMES = (*LABEL_NAMES, re.compile(".*(sentiment|polarity|label|stars?|rating)"))


class GivenLabels:
    """Counts the values of each batch, since a scale is known only from all its numbers.

    Args:
        wanted: The column's name. By default, the likeliest by its name and values.
        mapping: What some of the values mean, as for `--labels`.
        columns: Those of every row, if they are known.
    """

    def __init__(
        self,
        wanted: str | None = None,
        mapping: Mapping[str, str] | None = None,
        columns: Iterable[str] | None = None,
    ) -> None:
        self._named = None if wanted is None else NamedColumn("--label-column", wanted, columns)
        self._mapping = mapping or {}
        self._values: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, cells: Mapping[str, Sequence[str]]) -> None:
        names = [self._named.among(cells)] if self._named else [x for x in cells if is_named(x, _NAMES)]
        for name in filter(None, names):
            if len(self._values[name]) <= _MOST_VALUES:
                self._values[name].update(cells[name])

    def reading(self) -> dict[str, object]:
        """The `column`, its values' `meanings` and a `note` of them; or only a note of why there are none."""
        if self._named:
            return self._read(self._named.name())
        reasons = []
        for name in sorted(self._values, key=lambda name: name_rank(name, _NAMES)):
            try:
                return self._read(name)
            except InputError as error:
                reasons.append(f"Verdicts are not compared with {error}. --label-column names another.")
        return {"note": reasons[0] if reasons else ""}

    def _read(self, name: str) -> dict[str, object]:
        """Values that are no label are left out, if they are fewer than half."""
        where = f"the column {quoted(name)}"
        filled = Counter({cell: times for cell, times in self._values[name].items() if not is_missing(cell)})
        if len(self._values[name]) > _MOST_VALUES:
            raise InputError(f"{where}: it has over {_MOST_VALUES} different values")
        mapped = {label.strip().casefold() for label in self._mapping}
        known = {cell for cell in filled if is_label(cell) or cell.strip().casefold() in mapped}
        labels = [cell for cell in filled.elements() if cell in known]
        if not labels or (2 * len(labels) <= filled.total() and not mapped):
            values = f"--labels can say what {listed(filled, 6)} mean" if filled else "it is empty"
            raise InputError(f"{where}: it holds no labels or stars; {values}")
        polarities, note = read_polarities(labels, lambda _: where, self._mapping, name)
        meanings = dict(zip(labels, polarities, strict=True)).items()
        return {
            "column": name,
            "meanings": [pair for pair in meanings if pair[1] in (NEGATIVE, NEUTRAL, POSITIVE)],
            "note": f"Read as {note}.",
        }
