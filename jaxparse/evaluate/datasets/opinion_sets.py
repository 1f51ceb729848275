"""Reading and dividing the data sets of marked opinions and names."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random
from typing import Any

from jaxparse.errors import InputError
from jaxparse.evaluate.datasets.annotated import MPQA_ROLES, TARGET, Annotated, AnnotatedSplit
from jaxparse.evaluate.datasets.annotations import read_annotated, read_tagged
from jaxparse.evaluate.datasets.benchmarks import FOLDS, SEED
from jaxparse.text.encoding import read_lines
from jaxparse.text.examples import text_key
from jaxparse.text.streams import open_source

# Each half of Hu and Liu's products tests a model that learned from the other. The cameras stay together.
_HALVES = (
    ("Canon_G3", "Nikon_coolpix_4300", "Apex_AD2600_Progressive_scan_DVD player", "Diaper_Champ"),
    ("Creative_Labs_Nomad_Jukebox_Zen_Xtra_40GB", "Nokia_6610"),
)
PRODUCT_FILES = tuple(f"{product}.txt" for half in _HALVES for product in half)
# The five kinds of product that Wu et al. (2009) report on.
PRODUCT_KINDS = {
    "phone": PRODUCT_FILES[5:],
    "MP3 player": PRODUCT_FILES[4:5],
    "camera": PRODUCT_FILES[:2],
    "DVD player": PRODUCT_FILES[2:3],
    "diaper pail": PRODUCT_FILES[3:4],
}
MPQA_FILES = (
    *(f"{role}.txt" for role in MPQA_ROLES),
    "sentenceid.txt",
    "datasplit/doclist.mpqaOriginalSubset",
    *(f"datasplit/filelist_{part}{fold}" for fold in range(FOLDS) for part in ("train", "test")),
)
# Both parts of People's Daily are trained on.
NAME_FILES = ("peoples-daily-dev.jsonl", "peoples-daily-test.jsonl", "msra-test.jsonl")
# One line of the published file closes its cause with the other slash.
_CAUSE = re.compile(r"<\w+>(.*)<cause>(.*)<[\\/]cause>(.*)<\\\w+>")
_CAUSE_FOLDS = 5


def three_files(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    return [AnnotatedSplit(*map(read_annotated, paths))]


def train_and_test(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    train, test = map(read_annotated, paths)
    return [AnnotatedSplit(*divide(train), test)]


def products(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    one, other = (
        [row for path in paths if path.stem in half for row in read_annotated(path)] for half in _HALVES
    )
    return [AnnotatedSplit(*divide(one), other), AnnotatedSplit(*divide(other), one)]


def causes(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    """The cause of each sentence's emotion is its target. No expression or polarity is marked."""
    texts = []
    for number, line in enumerate(paths[0].read_text("utf-8-sig", "replace").strip().splitlines(), 1):
        if not (parts := _CAUSE.fullmatch(line.strip())):
            raise InputError(f"line {number} of {paths[0]} has no <cause> inside an emotion's tags")
        span = len(parts[1]), len(parts[1]) + len(parts[2])
        texts.append(Annotated("".join(parts.groups()).rstrip(), {TARGET: (span,)}))
    Random(SEED).shuffle(texts)
    tests = [texts[fold::_CAUSE_FOLDS] for fold in range(_CAUSE_FOLDS)]
    return [AnnotatedSplit(*divide(without(texts, test)), test) for test in tests]


def chinese_names(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    one, other, test = map(read_names, paths)
    return [AnnotatedSplit(*divide(without(one + other, test)), test)]


def read_names(path: Path | str, encoding: str | None = None) -> list[Annotated]:
    """JSON Lines with `text` and `entities`, each `[start, end, type]` in characters. A type is a role."""
    with open_source(path) as source:
        lines = [(number, x) for number, x in enumerate(read_lines(source, encoding), 1) if x.strip()]
    if not lines:
        raise InputError(f"{path} has no texts")
    texts = []
    for number, line in lines:
        try:
            record = json.loads(line)
            text, spans = record["text"].rstrip(), dict[str, Any]()
            for start, end, kind in record["entities"]:
                if not (0 <= start < end <= len(record["text"]) and text[start:end].strip() and kind.strip()):
                    raise ValueError
                spans[kind] = (*spans.get(kind, ()), (start, end))
        except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
            expected = 'JSON with "text", and "entities" as [start, end, type] inside the text'
            raise InputError(f"{path}, line {number}: expected {expected}") from None
        texts.append(Annotated(text, spans))
    return texts


def divide(texts: list[Annotated], share: float = 0.1) -> tuple[list[Annotated], list[Annotated]]:
    """Texts to train on, and `share` of them for development."""
    dev = Random(SEED).sample(texts, int(share * len(texts)))
    return without(texts, dev), dev


def without(texts: Iterable[Annotated], banned: Iterable[Annotated]) -> list[Annotated]:
    """The data sets share sentences, which they space and punctuate differently."""
    keys = {text_key(each.text) for each in banned}
    return [each for each in texts if text_key(each.text) not in keys]


def mpqa(paths: Sequence[Path]) -> list[AnnotatedSplit]:
    *tagged, index = paths[:3]
    documents, *folds = (set(path.read_text("utf-8-sig", "replace").split()) for path in paths[3:])
    sources = index.read_text("utf-8-sig", "replace").split()[2::3]
    dse, ese = map(read_tagged, tagged)
    if len(sources) != len(dse) or [text for text, _ in dse] != [text for text, _ in ese]:
        raise InputError(f"dse.txt, ese.txt and sentenceid.txt in {index.parent} list different sentences")
    texts = [
        Annotated(text, dict(zip(MPQA_ROLES, (direct, expressive), strict=True)))
        for (text, direct), (_, expressive) in zip(dse, ese, strict=True)
    ]
    splits = []
    for train, test in zip(folds[::2], folds[1::2], strict=True):
        parts = train, documents - train - test, test
        splits.append(
            AnnotatedSplit(
                *([x for x, of in zip(texts, sources, strict=True) if of in part] for part in parts)
            )
        )
    return splits
