"""A user's labelled texts, from a file or from Python."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from jaxparse.errors import InputError
from jaxparse.io.files.labels import (
    MISSING,
    MIXED,
    NEGATIVE,
    NEUTRAL,
    POSITIVE,
    likeliest_labels,
    read_polarities,
    stars_of,
)
from jaxparse.io.files.options import DETECT, FileOptions
from jaxparse.io.files.tables import open_table
from jaxparse.text.examples import GRADED_TARGETS, Examples
from jaxparse.text.messages import counted, quoted
from jaxparse.text.streams import FilePath

# Enough to hold some of each class out and still have both to learn from.
MIN_ROWS = 10
MIN_ROWS_OF_A_CLASS = 2


class Labels(NamedTuple):
    """What some rows' labels mean.

    Attributes:
        targets: 1 for positive, 0 for negative, 0.5 for neutral and for mixed, and NaN for a row set aside.
        is_mixed: Which of the targets of 0.5 are mixed, as three stars are.
        note: How the labels were read, and what was set aside.
    """

    targets: np.ndarray
    is_mixed: np.ndarray
    note: str


def read_labelled(
    path: FilePath,
    options: FileOptions = DETECT,
    for_training: bool = True,
    *,
    keep_neutral: bool = False,
    graded: bool = False,
) -> tuple[Examples, str]:
    """The positive and negative rows of a file, and a note on how they were read and what was set aside.

    Args:
        for_training: Also refuse a file with one class only, or too few rows.
        keep_neutral: Also give the neutral and the mixed rows, with the target 0.5.
        graded: Insist on 1 to 5 stars, and give `GRADED_TARGETS`.
    """
    texts, labels = read_rows(path, options, for_training, keep_neutral=keep_neutral, graded=graded)
    return Examples.of(texts, labels.targets), labels.note


def read_rows(
    path: FilePath,
    options: FileOptions = DETECT,
    for_training: bool = True,
    *,
    keep_neutral: bool = True,
    graded: bool = False,
) -> tuple[list[str], Labels]:
    """The texts of a file that have a label, and their labels. The arguments are `read_labelled`'s."""
    numbers, texts, labels, textless, disputed = [], [], [], 0, 0
    with open_table(path, options, labelled=True) as table:
        for row in table.rows:
            if isinstance(label := row.fields.get(table.label_column or ""), list):
                label, *others = likeliest_labels(label) or [None]
                disputed += any(each != label for each in others)
            if row.text.strip():
                numbers.append(row.number)
                texts.append(row.text.strip())
                labels.append(label)
            elif label is not None and str(label).strip():
                textless += 1
    if not texts:
        raise InputError(f"{table.name} has no texts")
    if table.label_column is None:
        raise InputError(f"{table.name} has texts but no labels; it needs a column of each")

    def where(index: int) -> str:
        return f"{table.name}, row {numbers[index]}"

    polarities, reading = read_polarities(labels, where, options.labels, table.label_column)
    column = quoted(table.label_column)
    note = f"Labels in {column} read as {reading}. {_tally(polarities, keep_neutral, textless)}"
    note += f" Several labels differ in {counted(disputed, 'row')}; the first is read." if disputed else ""
    targets = _graded(labels, polarities, where) if graded else _targets(polarities, keep_neutral)
    kept = np.flatnonzero(~np.isnan(targets))
    if not kept.size:
        raise InputError(f"{table.name} has no positive or negative rows. {note}")
    if for_training:
        check_trainable(targets, table.name, note)
    return [texts[index] for index in kept], Labels(targets[kept], _is_mixed(polarities)[kept], note)


def read_labels(
    labels: Iterable[object],
    mapping: Mapping[str, str] | None = None,
    *,
    keep_neutral: bool = False,
    graded: bool = False,
) -> Labels:
    """Labels that are given in Python, with a target for each.

    Args:
        keep_neutral: Give 0.5 for a neutral or mixed label, so that only a missing one is NaN.
        graded: As for `read_labelled`.
    """
    if isinstance(labels, str | bytes) or getattr(labels, "ndim", 1) != 1:
        raise InputError("labels must be a flat list, array or Series, with one label for each text")
    listed, where = list(labels), lambda at: f"row {at + 1} (index {at})"
    polarities, reading = read_polarities(listed, where, mapping)
    targets = _graded(listed, polarities, where) if graded else _targets(polarities, keep_neutral)
    note = f"Labels read as {reading}. {_tally(polarities, keep_neutral)}"
    return Labels(targets, _is_mixed(polarities), note)


def check_trainable(targets: np.ndarray, name: str, note: str = "") -> None:
    """Refuse targets with one side only, or too few of them. A target of NaN is no row."""
    positive, negative = int((targets > 0.5).sum()), int((targets < 0.5).sum())
    rows = int(np.sum(~np.isnan(targets)))
    if bool(positive) != bool(negative):
        fault = f"only {POSITIVE if positive else NEGATIVE} rows; training needs both positive and negative"
    elif min(positive, negative) < MIN_ROWS_OF_A_CLASS:
        fault = (
            f"too few rows; training needs {MIN_ROWS_OF_A_CLASS} positive and {MIN_ROWS_OF_A_CLASS} negative "
            f"ones, among at least {MIN_ROWS}"
        )
    elif rows < MIN_ROWS:
        fault = f"too few rows; training needs at least {MIN_ROWS}, which is {MIN_ROWS - rows} more"
    else:
        return
    raise InputError(f"{name} has {fault}. {note}".strip())


def _is_mixed(polarities: Sequence[str]) -> np.ndarray:
    return np.array([polarity == MIXED for polarity in polarities], bool)


def _targets(polarities: Sequence[str], keep_neutral: bool) -> np.ndarray:
    middle = 0.5 if keep_neutral else np.nan
    targets = {POSITIVE: 1.0, NEGATIVE: 0.0, NEUTRAL: middle, MIXED: middle, MISSING: np.nan}
    return np.array([targets[polarity] for polarity in polarities], np.float32)


def _graded(labels: Sequence[object], polarities: Sequence[str], where: Callable[[int], str]) -> np.ndarray:
    targets = np.full(len(labels), np.nan, np.float32)
    expected = [[NEGATIVE], [NEGATIVE], [MIXED, NEUTRAL], [POSITIVE], [POSITIVE]]
    for index, (label, polarity) in enumerate(zip(labels, polarities, strict=True)):
        if polarity != MISSING:
            if not (stars := stars_of(label)) or polarity not in expected[stars - 1]:
                raise InputError(f"{where(index)}: five grades need 1 to 5 whole stars, not {quoted(label)}")
            targets[index] = GRADED_TARGETS[stars - 1]
    return targets


def _tally(polarities: Sequence[str], keep_neutral: bool, textless: int = 0) -> str:
    counts = Counter(polarities)
    middles = [name for name in (NEUTRAL, MIXED) if counts[name]]
    classes = [POSITIVE, NEGATIVE, *middles] if keep_neutral else [POSITIVE, NEGATIVE]
    *others, last = (f"{counts[name]:,} {name}" for name in classes)
    kept = f"{', '.join(others)} and {last}"
    aside = [] if keep_neutral else [counted(counts[name], f"{name} row") for name in middles]
    aside += [f"{counted(counts[MISSING], 'row')} with no label"] if counts[MISSING] else []
    aside += [f"{counted(textless, 'row')} with no text"] if textless else []
    return f"{kept}; {', '.join(aside)} set aside." if aside else f"{kept}."
