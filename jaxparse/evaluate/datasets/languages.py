"""Labelled text in languages other than English. Every reader takes the folder that holds the data sets."""

from pathlib import Path

from jaxparse.evaluate.datasets.three_classes import _TARGETS, _split, _starred, _table, unseen
from jaxparse.text.examples import Examples, Split, text_key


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
