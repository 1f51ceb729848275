"""Every public data set: where its files are, and what reads and divides them."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import benchmarks, opinion_sets, tweets
from jaxparse.evaluate.datasets.annotated import AnnotatedSplit
from jaxparse.evaluate.datasets.conllu import read_treebank
from jaxparse.evaluate.datasets.download import Archive, download
from jaxparse.text.examples import Split
from jaxparse.trees.dependencies import Sentence

Reader = Callable[[Sequence[Path]], list[Any]]


class DataSet(NamedTuple):
    """An entry of `DATA_SETS`. Its folder has its name, up to any slash.

    Attributes:
        marks: What its texts are marked with, and so which tasks can use it.
        read: From the paths of `files` to its one split, or its folds. None if it is only mixed into others.
        archive: Its official download.
        graded: Another `read`, for a config that sets `data.graded`.
        neutral: Whether a target of one half is a class of its own, and not the middle of some grades.
    """

    marks: str
    files: tuple[str, ...]
    read: Reader | None = None
    archive: Archive | None = None
    graded: Reader | None = None
    neutral: bool = False


def _treebanks(paths: Sequence[Path]) -> list[list[Sentence]]:
    return list(map(read_treebank, paths))


def _parts(pattern: str) -> tuple[str, ...]:
    return tuple(map(pattern.format, ("train", "dev", "test")))


_SST = Archive(
    urls=("https://nlp.stanford.edu/sentiment/trainDevTestTrees_PTB.zip",),
    size=789_539,
    sha256="5c613a4f673fc74097d523a2c83f38e0cc462984d847b82c7aaf36b01cbbbfcc",
    members=("trees/train.txt", "trees/dev.txt", "trees/test.txt"),
)
_PL05 = Archive(
    urls=(
        "https://www.cs.cornell.edu/people/pabo/movie-review-data/rt-polaritydata.tar.gz",
        "https://storage.googleapis.com/seldon-datasets/sentence_polarity_v1/rt-polaritydata.tar.gz",
    ),
    size=487_770,
    sha256="a05befe52aafda71d458d188a1c54506a998b1308613ba76bbda2e5029409ce9",
    members=("rt-polaritydata/rt-polarity.neg", "rt-polaritydata/rt-polarity.pos"),
)
_TWEETS = _parts("twitter-2013{}-A.tsv")
# A data set that trains on its development part has a second entry, NAME/dev, for choosing settings.
DATA_SETS = {
    "sst": DataSet(
        "labels", _parts("{}.txt"), benchmarks.treebank, _SST, partial(benchmarks.treebank, graded=True)
    ),
    "pl05": DataSet("labels", ("rt-polarity.neg", "rt-polarity.pos"), benchmarks.two_classes, _PL05),
    "mpqa": DataSet("labels", ("mpqa.neg", "mpqa.pos"), benchmarks.two_classes),
    "cr": DataSet("labels", ("custrev.neg", "custrev.pos"), benchmarks.two_classes),
    "rt-critics": DataSet("labels", _parts("{}.tsv"), benchmarks.three_tables),
    "chinese": DataSet("labels", ("waimai_10k.csv",), benchmarks.one_table),
    "tweets": DataSet("labels", _TWEETS, tweets.last_tested, neutral=True),
    "tweets/dev": DataSet("labels", _TWEETS[:2], tweets.last_tested, neutral=True),
    "pros-cons": DataSet("labels", ("IntegratedPros.txt", "IntegratedCons.txt")),
    "opener-en": DataSet("opinions", _parts("{}.json"), opinion_sets.three_files),
    **{
        f"aste-v2/{part}": DataSet("opinions", _parts(part + "/{}_triplets.txt"), opinion_sets.three_files)
        for part in ("14res", "14lap", "15res", "16res")
    },
    **{
        f"semeval14/{part.lower()}": DataSet(
            "opinions", (f"{part}_Train.xml", f"{part}_Test_Gold.xml"), opinion_sets.train_and_test
        )
        for part in ("Restaurants", "Laptops")
    },
    "hu-liu": DataSet("opinions", opinion_sets.PRODUCT_FILES, opinion_sets.products),
    "mpqa-expressions": DataSet("opinions", opinion_sets.MPQA_FILES, opinion_sets.mpqa),
    "emotion-stimulus": DataSet("opinions", ("cause.txt",), opinion_sets.causes),
    "chinese-ner": DataSet("names", opinion_sets.NAME_FILES, opinion_sets.chinese_names),
    "ud/en_ewt": DataSet("trees", _parts("en_ewt-ud-{}.conllu"), _treebanks),
    "ud/zh": DataSet("trees", _parts("zh-ud1-{}.conll"), _treebanks),
}


def names(marks: str) -> list[str]:
    return [name for name, entry in DATA_SETS.items() if entry.marks == marks and entry.read]


def load(name: str, marks: str, data_dir: Path | None, graded: bool = False) -> list[Any]:
    """A data set's one split, or its folds."""
    if name not in names(marks):
        raise InputError(
            f"There is no data set of {marks} called {name!r}. Choose from {', '.join(names(marks))}."
        )
    entry, folder = DATA_SETS[name], locate(name, data_dir)
    read: Any = (graded and entry.graded) or entry.read
    return read([folder / file for file in entry.files])


def load_splits(name: str, data_dir: Path | None = None, graded: bool = False) -> list[Split]:
    """With `graded`, SST trains on all of its phrases, with graded targets."""
    return load(name, "labels", data_dir, graded)


def load_annotated(name: str, data_dir: Path | None = None, marks: str = "opinions") -> list[AnnotatedSplit]:
    """No training part holds a sentence of its split's other two."""
    splits = load(name, marks, data_dir)
    return [
        split._replace(train=opinion_sets.without(split.train, split.dev + split.test)) for split in splits
    ]


def locate(name: str, data_dir: Path | None = None) -> Path:
    """The folder that holds a data set's files.

    Looks under `data_dir` (by default `$JAXPARSE_DATA`), then in the user's cache, and otherwise downloads
    into the cache.
    """
    entry, name = DATA_SETS[name], name.partition("/")[0]
    given = data_dir or os.environ.get("JAXPARSE_DATA")
    cache = platformdirs.user_cache_path("jaxparse", appauthor=False) / "data" / name
    folders = [Path(given).expanduser() / name, cache] if given else [cache]
    for folder in folders:
        if not _missing(entry.files, folder):
            return folder

    advice = (
        f"Put {', '.join(_missing(entry.files, folders[0]))} in {folders[0]}, "
        f"or set --data-dir or JAXPARSE_DATA to a folder that has {name}/ in it."
    )
    if entry.archive is None:
        raise InputError(
            f"The {name} data set was not found, and has no official download (docs/datasets.md says where "
            f"it comes from). {advice}"
        )
    try:
        download(entry.archive, cache)
    except InputError as error:
        raise InputError(
            f"The {name} data set was not found. {error} Its files are in {entry.archive.urls[0]}\n{advice}"
        ) from None
    return cache


def _missing(files: Sequence[str], folder: Path) -> list[str]:
    return [file for file in files if not os.path.isfile(folder / file)]
