"""The benchmark data sets: where their files are, how to read them, and how they are divided."""

import csv
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import platformdirs

from jaxparse.datasets import sst
from jaxparse.datasets.download import Archive, download
from jaxparse.datasets.folds import cross_validation, hold_out
from jaxparse.errors import InputError
from jaxparse.files.encoding import read_lines
from jaxparse.files.examples import Examples, Split
from jaxparse.files.streams import open_source

FILES = {
    "sst": ("train.txt", "dev.txt", "test.txt"),
    "pl05": ("rt-polarity.neg", "rt-polarity.pos"),
    "mpqa": ("mpqa.neg", "mpqa.pos"),
    "rt-critics": ("train.tsv", "dev.tsv", "test.tsv"),
    "chinese": ("waimai_10k.csv",),
}
NAMES = tuple(FILES)
ARCHIVES = {
    "sst": Archive(
        urls=("https://nlp.stanford.edu/sentiment/trainDevTestTrees_PTB.zip",),
        size=789_539,
        sha256="5c613a4f673fc74097d523a2c83f38e0cc462984d847b82c7aaf36b01cbbbfcc",
        members=("trees/train.txt", "trees/dev.txt", "trees/test.txt"),
    ),
    "pl05": Archive(
        urls=(
            "https://www.cs.cornell.edu/people/pabo/movie-review-data/rt-polaritydata.tar.gz",
            "https://storage.googleapis.com/seldon-datasets/sentence_polarity_v1/rt-polaritydata.tar.gz",
        ),
        size=487_770,
        sha256="a05befe52aafda71d458d188a1c54506a998b1308613ba76bbda2e5029409ce9",
        members=("rt-polaritydata/rt-polarity.neg", "rt-polaritydata/rt-polarity.pos"),
    ),
}
FOLDS = 10
SEED = 0

_TARGETS = {"negative": 0, "positive": 1, "0": 0, "1": 1}
# A Windows-1252 file that was converted as Latin-1 has control characters for its quotes and dashes.
_WINDOWS_PUNCTUATION = {byte: bytes([byte]).decode("cp1252", "ignore") for byte in range(0x80, 0xA0)}


def locate(name: str, data_dir: Path | None = None, files: Sequence[str] = ()) -> Path:
    """The folder that holds a data set's `files`, by default its `FILES`.

    Looks under `data_dir` (by default `$JAXPARSE_DATA`), then in the user's cache, and otherwise downloads
    into the cache.
    """
    if not (files := files or FILES.get(name, ())):
        raise InputError(f"There is no data set called {name!r}. Choose from {', '.join(NAMES)}.")
    given = data_dir or os.environ.get("JAXPARSE_DATA")
    cache = platformdirs.user_cache_path("jaxparse", appauthor=False) / "data" / name
    folders = [Path(given).expanduser() / name, cache] if given else [cache]
    for folder in folders:
        if not _missing(files, folder):
            return folder

    advice = (
        f"Put {', '.join(_missing(files, folders[0]))} in {folders[0]}, "
        f"or set --data-dir or JAXPARSE_DATA to a folder that has {name}/ in it."
    )
    if name not in ARCHIVES:
        raise InputError(
            f"The {name} data set was not found, and has no official download (docs/datasets.md says where "
            f"it comes from). {advice}"
        )
    try:
        download(ARCHIVES[name], cache)
    except InputError as error:
        raise InputError(
            f"The {name} data set was not found. {error} Its files are in {ARCHIVES[name].urls[0]}\n{advice}"
        ) from None
    return cache


def load_splits(name: str, data_dir: Path | None = None, graded: bool = False) -> list[Split]:
    """A data set's one split, or its ten folds if it is cross-validated (`pl05` and `mpqa`).

    Args:
        graded: Train on all of SST's phrases with graded targets. The other data sets have no grades.
    """
    folder = locate(name, data_dir)
    paths = [folder / file for file in FILES[name]]
    if name == "sst":
        train, dev, test = map(sst.read_trees, paths)
        return [Split(sst.phrases(train, graded), sst.sentences(dev), sst.sentences(test))]
    if name == "rt-critics":
        return [Split(*(_read_table(path, "text", "\t", quoted=False) for path in paths))]
    if name == "chinese":
        return [_three_parts(_read_table(paths[0], "review", ",", quoted=True))]
    return cross_validation(Examples.join([_read_class(paths[0], 0), _read_class(paths[1], 1)]), FOLDS, SEED)


def _missing(files: Sequence[str], folder: Path) -> list[str]:
    return [file for file in files if not os.path.isfile(folder / file)]


def _three_parts(examples: Examples) -> Split:
    """Eight tenths for training, one for development and one for testing."""
    rest, test = map(examples.take, hold_out(examples, 1 / 10, SEED))
    train, dev = map(rest.take, hold_out(rest, 1 / 9, SEED))
    return Split(train, dev, test)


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
