"""Positive, neutral and negative texts of many kinds, for the bundled model to learn from and be measured on.

Every reader takes the folder that holds the data sets. A target of one half means that a text has no opinion.
"""

import csv
import json
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from jaxparse.evaluate.datasets import domains
from jaxparse.evaluate.datasets.domains import (
    NEUTRAL,
    Row,
    _distinct,
    _divide,
    _examples,
    _existing,
    _lines,
    _rows,
)
from jaxparse.evaluate.datasets.evidence import held_out_evidence
from jaxparse.evaluate.datasets.sst import SentimentTree
from jaxparse.text.examples import Examples, Split, text_key

_TARGETS = {"negative": 0.0, "neutral": NEUTRAL, "positive": 1.0}
_STARS = {"1": 0.0, "2": 0.0, "4": 1.0, "5": 1.0}
# GoEmotions' "neutral" is no emotion, which is not always no opinion. Questions are the safer neutral text.
_EMOTIONS = {
    **dict.fromkeys(("admiration", "joy", "love", "excitement", "relief", "pride"), 1.0),
    **dict.fromkeys(("anger", "annoyance", "disappointment", "disapproval", "disgust", "sadness"), 0.0),
    "curiosity": NEUTRAL,
}
_NOTHING = Examples.of([], [])


def _whole(read: Callable[[Path, int], domains.Domain]) -> Callable[[Path], Split]:
    def joined(folder: Path) -> Split:
        domain = read(folder, 0)
        parts = zip(vars(domain.polar).values(), vars(domain.neutral).values(), strict=True)
        return Split(*(Examples.join(pair) for pair in parts))

    return joined


def _polar(read: Callable[[Path, int], domains.Domain]) -> Callable[[Path], Split]:
    return lambda folder: read(folder, 0).polar


def dynasent(folder: Path) -> Split:
    """Only the two development sets could be had, so each is divided: 55%, 15% and 30%."""
    rounds = (_table(folder / "dynasent" / f"round{number}-dev.tsv") for number in (1, 2))
    divided = [
        _divide([(row["text"], _TARGETS[row["label"]]) for row in rows], 0, 0.15, 0.3) for rows in rounds
    ]
    return _split(first + second for first, second in zip(*divided, strict=True))


def aspects(folder: Path) -> Split:
    """SemEval-2014's sentences about restaurants and laptops whose aspects all have one polarity."""

    def read(part: str) -> list[Row]:
        paths = (folder / "semeval14" / f"{subject}_{part}.xml" for subject in ("Restaurants", "Laptops"))
        return [
            (sentence.findtext("text", "").strip(), _TARGETS[labels.pop()])
            for path in paths
            for sentence in ElementTree.parse(_existing(path)).iter("sentence")
            if len(labels := {x.get("polarity", "") for x in sentence.iterfind(".//*[@polarity]")}) == 1
            and "conflict" not in labels
        ]

    train, dev, _ = _divide(read("Train"), 0, 0.2, 0)
    return _split([train, dev, read("Test_Gold")])


def hotels(folder: Path) -> Split:
    """OpeNER's sentences with no opinion, or with opinions of one polarity."""

    def read(part: str) -> list[Row]:
        return [
            (sentence["text"], _TARGETS[labels.pop()])
            for sentence in json.loads(_existing(folder / "opener-en" / f"{part}.json").read_bytes())
            if len(labels := {x["Polarity"].lower() for x in sentence["opinions"]} or {"neutral"}) == 1
        ]

    return _split(map(read, ("train", "dev", "test")))


def comments(folder: Path) -> Split:
    """GoEmotions' comments whose emotions agree in polarity. They are only trained on."""
    names = _lines(folder / "goemotions" / "labels.txt")
    rows = []
    for text, numbers, _ in (line.split("\t") for line in _lines(folder / "goemotions" / "train.tsv")):
        targets = {_EMOTIONS.get(names[int(number)]) for number in numbers.split(",")}
        if len(targets) == 1 and (target := targets.pop()) is not None and "[" not in text:
            rows.append((text, target))
    return _split([rows, [], []])


def meals(folder: Path) -> Split:
    """CEBaB's whole restaurant reviews, without those of three stars."""
    return _split(_starred(folder / "cebab" / f"{part}.tsv") for part in ("train", "dev", "test"))


def apps(folder: Path) -> Split:
    """Whole app reviews, without those of three stars. None is trained on, so they stand for a new domain."""
    return _split(_divide(_starred(folder / "app-reviews" / "stars.tsv"), 0, 0.3, 0.7))


def edited_films(folder: Path) -> Split:
    """Whole film reviews, each beside an edit that reverses it."""
    rows = _table(folder / "imdb-edited" / "train.tsv", quoted=True)
    return _split([[(row["Text"], _TARGETS[row["Sentiment"].lower()]) for row in rows], [], []])


def customer_files(folder: Path) -> dict[str, Split]:
    """Each file of whole customer texts, divided 85%, 5% and 10%. Only 1, 2, 4 and 5 stars give a target.

    Any other text has the target NaN.
    """
    paths = sorted((folder / "customer").glob("*.tsv")) or [folder / "customer" / "*.tsv"]
    tables = {x.stem: [(row["text"], _STARS.get(row["stars"], np.nan)) for row in _table(x)] for x in paths}
    return {name: _split(_divide(rows, 0, 0.05, 0.1)) for name, rows in tables.items()}


SOURCES: dict[str, Callable[[Path], Split]] = {
    "posts": _whole(domains.posts),
    "dynasent": dynasent,
    "aspects": aspects,
    "hotels": hotels,
    "comments": comments,
    "films": _polar(domains.films),
    "restaurants": _polar(domains.restaurants),
    "products": _polar(domains.products),
    "meals": meals,
    "apps": apps,
    "edited films": edited_films,
}


# The sources whose held-out parts have all three classes.
MEASURED = ("aspects", "hotels", "posts", "dynasent")


class Corpora(NamedTuple):
    """Everything that the bundled model is made from. Only `sources` and `customers` have held-out parts.

    Attributes:
        customers: What `customer_files` gives.
        held_out: The `text_key` of each held-out text.
        phrases: SST's, with graded targets.
        texts: The training texts of each source, and of two more that have no labels.
        tags: The commonest part of speech of each word.
    """

    sources: dict[str, Split]
    customers: dict[str, Split]
    held_out: set[str]
    trees: list[SentimentTree]
    phrases: list[Row]
    texts: dict[str, list[str]]
    emails: list[str]
    tags: dict[str, str]


def read_corpora(folder: Path) -> Corpora:
    sources, customers, held_out = read_sources(folder)
    trees = [tree for tree in domains._trees(folder, "train") if text_key(tree.text) not in held_out]
    # A word or two may be a whole text elsewhere by chance, and no dictionary can do without them.
    rows = dict(_rows(domains.sst.phrases(trees, graded=True))).items()
    phrases = [row for row in rows if row[0].count(" ") < 2 or text_key(row[0]) not in held_out]

    def kept(texts: Iterable[str]) -> list[str]:
        return [text for text in texts if text_key(text) not in held_out]

    web = _web_sentences(folder)
    texts = {name: split.train.texts for name, split in sources.items()}
    texts |= {"web": kept(x for genre in web.values() for x in genre), "apps": kept(_app_sentences(folder))}
    return Corpora(
        sources, customers, held_out, trees, phrases, texts, kept(web["email"]), _word_classes(folder)
    )


def read_sources(folder: Path) -> tuple[dict[str, Split], dict[str, Split], set[str]]:
    """Each of `SOURCES`, each customer file, and the `text_key`s of the text that is held out."""
    sources, customers = {name: read(folder) for name, read in SOURCES.items()}, customer_files(folder)
    held_out = domains._sst_held_out(folder) | held_out_evidence(folder)
    for split in (*sources.values(), *customers.values()):
        held_out.update(map(text_key, [*(split.dev or _NOTHING).texts, *split.test.texts]))
    # The opinion benchmarks use the bundled grammar, and share sentences with these sources.
    for path in (folder / "aste-v2").glob("*/test_triplets.txt"):
        held_out.update(text_key(line.partition("####")[0]) for line in _lines(path))

    def kept(splits: dict[str, Split]) -> dict[str, Split]:
        return {name: Split(unseen(x.train, held_out), x.dev, x.test) for name, x in splits.items()}

    return kept(sources), kept(customers), held_out


def unseen(examples: Examples, held_out: set[str]) -> Examples:
    return examples.take(np.flatnonzero([text_key(text) not in held_out for text in examples.texts]))


def _web_sentences(folder: Path) -> dict[str, list[str]]:
    """The training sentences of the English Web Treebank by genre, with no labels."""
    genres: dict[str, list[str]] = {}
    genre = ""
    for line in _lines(folder / "ud" / "en_ewt-ud-train.conllu"):
        name, _, value = line.partition(" = ")
        if name == "# sent_id":
            genre = value.partition("-")[0]
        elif name == "# text":
            genres.setdefault(genre, []).append(value)
    return genres


def _word_classes(folder: Path) -> dict[str, str]:
    """The commonest part of speech of each word in the same sentences, in lower case."""
    rows = (line.split("\t") for line in _lines(folder / "ud" / "en_ewt-ud-train.conllu"))
    counts = Counter((row[1].lower(), row[3]) for row in rows if row[0].isdecimal())
    return dict(pair for pair, _ in reversed(counts.most_common()))


def _app_sentences(folder: Path) -> list[str]:
    """Sentences of other app reviews than those of `apps`, with no labels."""
    reviews = "\n".join(text_key(row["text"]) for row in _table(folder / "app-reviews" / "stars.tsv"))
    texts = (row["text"] for row in _table(folder / "app-reviews" / "intents.tsv"))
    return [text for text in texts if text_key(text) not in reviews]


def _starred(path: Path) -> list[Row]:
    return [(row["text"], _STARS[row["stars"]]) for row in _table(path) if row["stars"] in _STARS]


def _table(path: Path, quoted: bool = False) -> list[dict[str, str]]:
    with _existing(path).open(encoding="utf-8", newline="") as file:
        return list(
            csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE)
        )


def _split(parts: Iterable[list[Row]]) -> Split:
    return Split(*(_examples(list(_distinct(rows).values())) for rows in parts))
