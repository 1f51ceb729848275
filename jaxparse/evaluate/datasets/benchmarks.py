"""Reading and dividing the data sets of labelled texts."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import sst
from jaxparse.evaluate.datasets.folds import cross_validation, hold_out
from jaxparse.text.encoding import read_lines
from jaxparse.text.examples import Examples, Split
from jaxparse.text.streams import open_source

FOLDS = 10
SEED = 0

_TARGETS = {"negative": 0, "positive": 1, "0": 0, "1": 1}
# A Windows-1252 file that was converted as Latin-1 has control characters for its quotes and dashes.
_WINDOWS_PUNCTUATION = {byte: bytes([byte]).decode("cp1252", "ignore") for byte in range(0x80, 0xA0)}


def treebank(paths: Sequence[Path], graded: bool = False) -> list[Split]:
    train, dev, test = map(sst.read_trees, paths)
    return [Split(sst.phrases(train, graded), sst.sentences(dev), sst.sentences(test))]


def three_tables(paths: Sequence[Path]) -> list[Split]:
    return [Split(*(_read_table(path, "text", "\t", quoted=False) for path in paths))]


def one_table(paths: Sequence[Path]) -> list[Split]:
    """Eight tenths for training, one for development and one for testing."""
    examples = _read_table(paths[0], "review", ",", quoted=True)
    rest, test = map(examples.take, hold_out(examples, 1 / 10, SEED))
    train, dev = map(rest.take, hold_out(rest, 1 / 9, SEED))
    return [Split(train, dev, test)]


def two_classes(paths: Sequence[Path]) -> list[Split]:
    """A file of negative texts and one of positive texts, cross-validated."""
    return cross_validation(Examples.join([_read_class(paths[0], 0), _read_class(paths[1], 1)]), FOLDS, SEED)


def _read_class(path: Path, target: int) -> Examples:
    with open_source(path) as source:
        # Naming the published encoding spares the warning that a guess brings.
        lines = list(read_lines(source, None if _is_utf8(path.read_bytes()) else "cp1252"))
    texts = [text for line in lines if (text := line.translate(_WINDOWS_PUNCTUATION).strip())]
    if not texts:
        raise InputError(f"{path} holds no texts.")
    return Examples.of(texts, [target] * len(texts))


def _is_utf8(content: bytes) -> bool:
    return content.decode("utf-8", "ignore").encode() == content


def _read_table(path: Path, text_column: str, delimiter: str, quoted: bool) -> Examples:
    with open_source(path) as source:
        lines = list(read_lines(source, None))
    quoting: Literal[0, 3] = csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE
    reader = csv.reader(lines, delimiter=delimiter, quoting=quoting, strict=True)
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    texts, targets = [], []
    try:
        if [cell.lower() for cell in next(rows, [])] != ["label", text_column]:
            raise csv.Error(f"expected the header {'label' + delimiter + text_column!r}")
        for row in rows:
            if len(row) != 2:
                raise csv.Error(f"expected a label and a text, found {len(row)} columns")
            if row[0].lower() not in _TARGETS:
                raise csv.Error(f"the label {row[0]!r} is none of {', '.join(_TARGETS)}")
            targets.append(_TARGETS[row[0].lower()])
            texts.append(row[1])
    except csv.Error as error:
        raise InputError(f"{path}, line {max(reader.line_num, 1)}: {error}.") from None
    if not texts:
        raise InputError(f"{path} holds no texts.")
    return Examples.of(texts, targets)
