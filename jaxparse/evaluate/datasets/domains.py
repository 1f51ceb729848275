"""The domains of the bundled English model: films, restaurants, products and short posts.

Every reader takes the folder that holds `rt-critics`, `sst`, `yelp`, `pros-cons`, `cr`, `semeval14` and
`tweets`. SST's development and test sentences are read only to keep them out.
"""

import html
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random
from statistics import mode
from xml.etree import ElementTree

import numpy as np

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets import sst, tweets
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.text.examples import Examples, Split, text_key

Row = tuple[str, float]

# The name of these domains together, as a data set.
REVIEWS = "reviews"
NEUTRAL = 0.5
_TARGETS = {"negative": 0.0, "neutral": NEUTRAL, "positive": 1.0}
_TWEET_FILES = (
    ("2013train", "2016train", "2016devtest"),
    ("2013dev", "2016dev"),
    ("2013test", "2014test", "2015test", "2016test"),
)


@dataclass(frozen=True)
class Domain:
    """Polar texts, with targets 0 and 1, and neutral ones, with 0.5. No text is in two of the six parts."""

    polar: Split
    neutral: Split


def films(folder: Path, seed: int = 0) -> Domain:
    """Critics' snippets in their published split, and the neutral sentences of SST's training part."""
    critics = [
        [_row(line.split("\t", 1), path) for line in _lines(path)[1:]]
        for path in (folder / "rt-critics" / f"{part}.tsv" for part in ("train", "dev", "test"))
    ]
    neutral = [(tree.text, NEUTRAL) for tree in _trees(folder, "train") if tree.label == sst.NEUTRAL]
    return _domain(critics, _divide(neutral, seed, 0.15, 0.15), banned=_sst_held_out(folder))


def restaurants(folder: Path, seed: int = 0) -> Domain:
    """Yelp sentences, with their review's rating. The published development part is what is trained on."""

    def read(part: str) -> list[Row]:
        files = {target: _lines(folder / "yelp" / f"sentiment.{part}.{target}") for target in (0, 1)}
        # Numbers were replaced by a placeholder that no real text holds.
        return [(line, target) for target, lines in files.items() for line in lines if "_num_" not in line]

    train, dev, _ = _divide(read("dev"), seed, 0.04, 0)
    return _domain([train, dev, read("test")], _neutral_aspects(folder, "Restaurants", seed))


def products(folder: Path, seed: int = 0) -> Domain:
    """Pros and cons fields, and sentences of customer reviews. The latter are the text of `hu-liu` too."""
    sources = _divide(_pros_and_cons(folder), seed, 0.03, 0.06), _divide(_reviews(folder), seed, 0.1, 0.2)
    return _domain(*sources, _neutral_aspects(folder, "Laptops", seed))


def posts(folder: Path, seed: int = 0) -> Domain:
    """SemEval's tweets in their published split, which leaves nothing to `seed`."""

    def read(name: str) -> list[Row]:
        path = folder / "tweets" / f"twitter-{name}-A.tsv"
        rows = (_row(line.split("\t")[1:3], path) for line in _lines(path))
        return [(tweets.unescaped(text), target) for text, target in rows]

    return _domain([[row for name in names for row in read(name)] for names in _TWEET_FILES])


DOMAINS: dict[str, Callable[[Path, int], Domain]] = {
    "films": films,
    "restaurants": restaurants,
    "products": products,
    "posts": posts,
}


_NOTHING_TO_LIST = re.compile(r"\W*(none|nothing|no (real |major )?(cons|pros))\b", re.IGNORECASE)


def pros_and_cons(data_dir: Path | None) -> Examples:
    """Text about products that shares no source with Hu and Liu's reviews."""
    folder = locate("pros-cons", data_dir).parent
    return _examples(
        [row for row in _distinct(_pros_and_cons(folder)).values() if not _needs_its_heading(row[0])]
    )


def _needs_its_heading(text: str) -> bool:
    """Under "cons", "none" is praise and "battery life" is blame, which holds nowhere else."""
    return len(text.split()) <= 3 or _NOTHING_TO_LIST.match(text) is not None


def _balanced(rows: Sequence[Row], polar: int, neutral: int, random: Random) -> list[Row]:
    sides = [row for row in rows if row[1] < NEUTRAL], [row for row in rows if row[1] > NEUTRAL]
    each = min(polar, *map(len, sides))
    middle = _sample([row for row in rows if row[1] == NEUTRAL], neutral, random)
    return [*_sample(sides[0], each, random), *_sample(sides[1], each, random), *middle]


def _sample(rows: Sequence[Row], most: int, random: Random) -> list[Row]:
    return random.sample(rows, min(most, len(rows)))


def _pros_and_cons(folder: Path) -> list[Row]:
    return [
        # The fields were escaped twice, and some hold line breaks.
        (" ".join(html.unescape(html.unescape(field[1])).split()), target)
        for target, name in enumerate(("Cons", "Pros"))
        for line in _lines(folder / "pros-cons" / f"Integrated{name}.txt")
        if (field := re.search(f"<{name}>(.*)</{name}>", line))
    ]


def _reviews(folder: Path) -> list[Row]:
    files = (_lines(folder / "cr" / f"custrev.{name}") for name in ("neg", "pos"))
    return [(line, target) for target, lines in enumerate(files) for line in lines]


def _neutral_aspects(folder: Path, subject: str, seed: int) -> list[list[Row]]:
    """SemEval-2014's sentences that name an aspect and give no opinion on any."""

    def read(part: str) -> list[Row]:
        path = _existing(folder / "semeval14" / f"{subject}_{part}.xml")
        try:
            sentences = ElementTree.parse(path).iter("sentence")
        except ElementTree.ParseError as error:
            raise InputError(f"{path} is not well-formed XML: {error}") from error
        return [
            (sentence.findtext("text", "").strip(), NEUTRAL)
            for sentence in sentences
            if {aspect.get("polarity") for aspect in sentence.iterfind(".//*[@polarity]")} == {"neutral"}
        ]

    train, dev, _ = _divide(read("Train"), seed, 0.25, 0)
    return [train, dev, read("Test_Gold")]


def _domain(*sources: Sequence[Sequence[Row]], banned: Iterable[str] = ()) -> Domain:
    """Join the sources' train, dev and test rows. A repeated text stays only in the last part that has it."""
    seen = {"", *banned}
    parts: list[Examples] = []
    for part in (2, 1, 0):
        rows = _distinct(row for source in sources for row in source[part])
        parts.insert(0, _examples([row for key, row in rows.items() if key not in seen]))
        seen.update(rows)
    polar = [part.take(np.flatnonzero(part.targets != NEUTRAL)) for part in parts]
    neutral = [part.take(np.flatnonzero(part.targets == NEUTRAL)) for part in parts]
    return Domain(Split(*polar), Split(*neutral))


def _divide(rows: Iterable[Row], seed: int, dev_share: float, test_share: float) -> list[list[Row]]:
    shuffled = list(_distinct(rows).values())
    Random(seed).shuffle(shuffled)
    dev_end, test_end = (round(share * len(shuffled)) for share in (dev_share, dev_share + test_share))
    return [shuffled[test_end:], shuffled[:dev_end], shuffled[dev_end:test_end]]


def _distinct(rows: Iterable[Row]) -> dict[str, Row]:
    """One row for each text, with the label that it has most often."""
    copies: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        copies[text_key(row[0])].append(row)
    return {key: (same[0][0], mode(target for _, target in same)) for key, same in copies.items()}


def _sst_held_out(folder: Path) -> set[str]:
    return {text_key(tree.text) for part in ("dev", "test") for tree in _trees(folder, part)}


def _trees(folder: Path, part: str) -> list[sst.SentimentTree]:
    return sst.read_trees(_existing(folder / "sst" / f"{part}.txt"))


def _row(fields: Sequence[str], path: Path) -> Row:
    if len(fields) != 2 or fields[0] not in _TARGETS:
        raise InputError(f"{path} has a line without one of the labels {', '.join(_TARGETS)} before its text")
    return fields[1], _TARGETS[fields[0]]


def _rows(examples: Examples | None) -> list[Row]:
    return [] if examples is None else list(zip(examples.texts, examples.targets.tolist(), strict=True))


def _examples(rows: Sequence[Row]) -> Examples:
    return Examples.of([text for text, _ in rows], [target for _, target in rows])


def _lines(path: Path) -> list[str]:
    lines = _existing(path).read_text("utf-8", errors="replace").split("\n")
    return [line.strip() for line in lines if line.strip()]


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"the data folder has no {path.parent.name}/{path.name}: looked for {path}")
    return path
