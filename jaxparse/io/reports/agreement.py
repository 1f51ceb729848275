"""A file's own labels or stars, to compare the verdicts with and to measure impacts on."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from jaxparse.errors import InputError
from jaxparse.io.files.columns import LABEL_NAMES, is_named, name_rank
from jaxparse.io.files.labels import MISSING, SKIP, is_label, is_missing, read_polarities
from jaxparse.io.reports.columns import NamedColumn
from jaxparse.io.reports.scores import read_scores
from jaxparse.text.messages import listed, quoted

# A column with more different values than this holds no labels, and is not counted further.
_MOST_VALUES = 200
# A wrong guess costs less here than in training, so a name such as `product_sentiment` is enough.
_NAMES = (
    *LABEL_NAMES,
    re.compile(".*(sentiment|polarity|label|stars?|rating)"),
    re.compile("(nps|csat)(score)?"),
)
# Without --impact-on, a column holds scores only if one is higher than the number of a class would be.
_LEAST_TOP_SCORE = 4


class GivenLabels:
    """Counts the values of each batch, since a scale is known only from all its numbers.

    Args:
        wanted: The column's name. By default, the likeliest by its name and values.
        mapping: What some of the values mean, as for `--labels`.
        columns: Those of every row, if they are known.
        impact_on: The column of stars or scores. By default the column of labels, if it holds such.
    """

    def __init__(
        self,
        wanted: str | None = None,
        mapping: Mapping[str, str] | None = None,
        columns: Iterable[str] | None = None,
        impact_on: str | None = None,
    ) -> None:
        self._named = None if wanted is None else NamedColumn("--label-column", wanted, columns)
        self._scored = None if impact_on is None else NamedColumn("--impact-on", impact_on, columns)
        self._mapping, self._scores = mapping or {}, Counter[str]()
        self._values: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def add(self, cells: Mapping[str, Sequence[str]]) -> None:
        names = [self._named.among(cells)] if self._named else [x for x in cells if is_named(x, _NAMES)]
        for name in filter(None, names):
            if len(self._values[name]) <= _MOST_VALUES:
                self._values[name].update(cells[name])
        if self._scored and (scored := self._scored.among(cells)):
            self._scores.update(cells[scored])

    def reading(self) -> dict[str, object]:
        """The `column`, its values' `meanings` and a `note` of them, or only a note of why there are none.

        Its `scores` are None, or a `column` and the score of each of its `values`.
        """
        return {**self._labels(), "scores": self._read_scores()}

    def _read_scores(self) -> dict[str, object] | None:
        skipped = [label.strip() for label, meaning in self._mapping.items() if meaning == SKIP]
        if self._scored:
            name = self._scored.name()
            try:
                return {"column": name, "values": list(read_scores(self._scores, skipped).items())}
            except InputError as error:
                raise InputError(f"--impact-on {quoted(name)}: {error}") from None
        for name in sorted(self._values, key=lambda name: name_rank(name, _NAMES)):
            with suppress(InputError):
                scores = read_scores(self._values[name], skipped)
                if len(self._values[name]) <= _MOST_VALUES and max(scores.values()) >= _LEAST_TOP_SCORE:
                    return {"column": name, "values": list(scores.items())}
        return None

    def _labels(self) -> dict[str, object]:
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
            "meanings": [pair for pair in meanings if pair[1] != MISSING],
            "note": f"Read as {note}.",
        }
