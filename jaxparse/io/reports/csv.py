"""A table as CSV, in which no cell can act on a spreadsheet or a terminal."""

import csv
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import IO, Any

import numpy as np

from jaxparse.engines.available import native_is_built
from jaxparse.io.reports.records import cell_text, inert, write_utf8
from jaxparse.io.reports.tables import Batch, spooled, streamed
from jaxparse.trees.strings import Strings

_TRUTHS = np.array(["false", "true"], object)


def write_batches(batches: Iterable[Batch], out: IO[str], columns: Sequence[str] | None) -> None:
    """`columns` are the keys of every row's fields, or None if they can differ from one row to the next."""
    with spooled(batches, None) if columns is None else nullcontext(streamed(batches, columns)) as layout:
        writer = csv.writer(out)
        writer.writerow(map(inert, layout.names))
        for batch in layout.batches:
            if native_is_built():
                from jaxparse.engines.native.tables import csv_lines

                batch = list(map(_spelt_if_truths, batch))
                try:
                    lines = csv_lines(batch, inert)
                except (TypeError, UnicodeEncodeError):
                    # Some cell is not a string, or holds half of a surrogate pair.
                    lines = csv_lines(list(map(_packed, batch)), inert)
                write_utf8(out, [lines])
            else:
                cells = (x.tolist() if hasattr(x, "tolist") else x for x in batch)
                writer.writerows(zip(*(map(inert, map(cell_text, x)) for x in cells), strict=True))


def _spelt_if_truths(cells: Any) -> Any:
    return _TRUTHS[cells.astype(int)].tolist() if getattr(cells, "dtype", None) == np.bool_ else cells


def _packed(cells: Any) -> Strings | np.ndarray:
    if not isinstance(cells, list):
        return cells
    return Strings.of(cells if {*map(type, cells)} == {str} else list(map(cell_text, cells)), inert)
