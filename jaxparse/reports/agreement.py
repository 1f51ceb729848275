"""A file's own labels or stars, to hold the verdicts against."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

from jaxparse.errors import InputError
from jaxparse.files.columns import LABEL_NAMES, is_named, name_rank
from jaxparse.files.labels import MISSING, is_label, is_missing, read_polarities

# A column with more different values than this holds no labels, and is not counted further.
_MOST_VALUES = 200


class GivenLabels:
    """Watches the rows go by, since a scale is known only from all its numbers."""

    def __init__(self) -> None:
        self._columns: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._is_named: dict[str, bool] = {}

    def add(self, cells: Mapping[str, str]) -> None:
        for name, cell in cells.items():
            if name not in self._is_named:
                self._is_named[name] = is_named(name.removeprefix("input_"), LABEL_NAMES)
            if self._is_named[name] and len(self._columns[name]) <= _MOST_VALUES:
                self._columns[name][cell] += 1

    def reading(self) -> dict[str, object] | None:
        """The likeliest column, what its values mean, and that in words. Other values count as no label."""
        for name in sorted(self._columns, key=lambda name: name_rank(name, LABEL_NAMES)):
            filled = Counter(
                {cell: times for cell, times in self._columns[name].items() if not is_missing(cell)}
            )
            known = set(filter(is_label, filled))
            labels = [cell for cell in filled.elements() if cell in known]
            if len(self._columns[name]) > _MOST_VALUES or 2 * len(labels) <= filled.total():
                continue
            with suppress(InputError):
                polarities, note = read_polarities(labels, str, column=name)
                meanings = {
                    cell: each for cell, each in zip(labels, polarities, strict=True) if each != MISSING
                }
                return {"column": name, "meanings": list(meanings.items()), "note": note}
        return None
