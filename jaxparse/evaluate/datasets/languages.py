"""Labelled text in languages other than English. Every reader takes the folder that holds the data sets."""

import math
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxparse.evaluate.datasets.domains import Row, _examples
from jaxparse.evaluate.datasets.three_classes import _STARS, _TARGETS, _split, _starred, _table, unseen
from jaxparse.text.examples import Examples, Split, text_key

_REVIEW_TARGETS = {"negative": 0.0, "positive": 1.0, **_STARS}
# The terms of these languages' reviews and tweets are non-commercial, so no bundled model learns from them.
MEASURED_ONLY = ("it", "nl")


class Reviews(NamedTuple):
    """One file of reviews. A target is 0 or 1, or NaN for three stars and for no label.

    A review belongs to `test` if the CRC-32 of its text ends in 0, and to `dev` if it ends in 1. A file that
    is only measured on has no `train`: those reviews are in `test` too.
    """

    train: Examples
    dev: Examples
    test: Examples


def reviews(folder: Path, code: str) -> dict[str, Reviews]:
    """Each file of `reviews/CODE`, by its name. There may be none."""
    files = {}
    for path in sorted((folder / "reviews" / code).glob("*.tsv")):
        train, dev, test = list[Row](), list[Row](), list[Row]()
        rest = test if code in MEASURED_ONLY else train
        for row in _table(path):
            target = _REVIEW_TARGETS.get(row.get("stars") or row.get("label", ""), math.nan)
            part = {0: test, 1: dev}.get(zlib.crc32(row["text"].encode()) % 10, rest)
            part.append((row["text"], target))
        files[path.stem] = Reviews(*map(_examples, (train, dev, test)))
    return files


def with_a_side(examples: Examples) -> Examples:
    """Those that are labelled as positive or as negative."""
    return examples.take(np.flatnonzero(np.isin(examples.targets, (0, 1))))


def tweets(folder: Path, code: str) -> Split | None:
    """UMSAB's tweets of three classes in the language `code`, or None if `languages/CODE` is not there."""
    own = folder / "languages" / code
    if not own.is_dir():
        return None
    train, dev, test = (
        [(row["text"], _TARGETS[row["label"]]) for row in _table(own / f"umsab.{part}.tsv")]
        for part in ("train", "dev", "test")
    )
    kept = unseen(_split([train, [], []]).train, {text_key(text) for text, _ in dev + test})
    return Split(kept, *(Examples.of(*zip(*rows, strict=True)) for rows in (dev, test)))


def portuguese_reviews(folder: Path) -> Examples:
    """B2W's product reviews, without those of three stars. They are only measured on."""
    return Examples.of(*zip(*_starred(folder / "languages" / "pt" / "b2w.test.tsv"), strict=True))


def german_posts(folder: Path) -> Examples:
    """GermEval 2017's posts about a railway, in three classes. They are only measured on."""
    rows = _table(folder / "languages" / "de" / "germeval2017.test-syn.tsv")
    return Examples.of([row["text"] for row in rows], [_TARGETS[row["label"]] for row in rows])
