"""The opinion data sets: their files, and how each is divided."""

from collections.abc import Callable, Iterable
from pathlib import Path
from random import Random

from jaxparse.datasets.benchmarks import FOLDS, SEED, locate
from jaxparse.errors import InputError
from jaxparse.files.annotated import MPQA_ROLES, Annotated, AnnotatedSplit
from jaxparse.files.annotations import read_annotated, read_tagged
from jaxparse.files.examples import text_key

# Each half of the products tests a model that learned from the other. The two cameras stay together.
_PRODUCTS = (
    ("Canon_G3", "Nikon_coolpix_4300", "Apex_AD2600_Progressive_scan_DVD player", "Diaper_Champ"),
    ("Creative_Labs_Nomad_Jukebox_Zen_Xtra_40GB", "Nokia_6610"),
)
_THREE_FILES = {
    "opener-en": [f"{part}.json" for part in ("train", "dev", "test")],
    **{
        f"aste-v2/{name}": [f"{name}/{part}_triplets.txt" for part in ("train", "dev", "test")]
        for name in ("14res", "14lap", "15res", "16res")
    },
}
_ASPECTS = {"semeval14/restaurants": "Restaurants", "semeval14/laptops": "Laptops"}
NAMES = (*_THREE_FILES, *_ASPECTS, "hu-liu", "mpqa-expressions")


def load_annotated(name: str, data_dir: Path | None = None) -> list[AnnotatedSplit]:
    """A data set's one split, or its folds. No training part holds a sentence of its split's other two."""

    def paths(files: Iterable[str]) -> list[Path]:
        listed = list(files)
        folder = locate(name.partition("/")[0], data_dir, listed)
        return [folder / file for file in listed]

    if name in _THREE_FILES:
        splits = [AnnotatedSplit(*map(read_annotated, paths(_THREE_FILES[name])))]
    elif name in _ASPECTS:
        train, test = map(read_annotated, paths(f"{_ASPECTS[name]}_{x}.xml" for x in ("Train", "Test_Gold")))
        splits = [AnnotatedSplit(*divide(train), test)]
    elif name == "hu-liu":
        one, other = (
            [row for path in paths(f"{product}.txt" for product in half) for row in read_annotated(path)]
            for half in _PRODUCTS
        )
        splits = [AnnotatedSplit(*divide(one), other), AnnotatedSplit(*divide(other), one)]
    elif name == "mpqa-expressions":
        splits = _mpqa(paths)
    else:
        raise InputError(f"There is no opinion data set called {name!r}. Choose from {', '.join(NAMES)}.")
    return [split._replace(train=without(split.train, split.dev + split.test)) for split in splits]


def divide(texts: list[Annotated], share: float = 0.1) -> tuple[list[Annotated], list[Annotated]]:
    """Texts to train on, and `share` of them for development."""
    dev = Random(SEED).sample(texts, int(share * len(texts)))
    return without(texts, dev), dev


def without(texts: Iterable[Annotated], banned: Iterable[Annotated]) -> list[Annotated]:
    """The data sets share sentences, which they space and punctuate differently."""
    keys = {text_key(each.text) for each in banned}
    return [each for each in texts if text_key(each.text) not in keys]


def _mpqa(paths: Callable[[Iterable[str]], list[Path]]) -> list[AnnotatedSplit]:
    def documents(name: str) -> set[str]:
        return set(paths([f"datasplit/{name}"])[0].read_text("utf-8-sig", "replace").split())

    *tagged, index = paths([*(f"{role}.txt" for role in MPQA_ROLES), "sentenceid.txt"])
    sources = index.read_text("utf-8-sig", "replace").split()[2::3]
    dse, ese = map(read_tagged, tagged)
    if len(sources) != len(dse) or [text for text, _ in dse] != [text for text, _ in ese]:
        raise InputError(f"dse.txt, ese.txt and sentenceid.txt in {index.parent} list different sentences")
    texts = [
        Annotated(text, dict(zip(MPQA_ROLES, (direct, expressive), strict=True)))
        for (text, direct), (_, expressive) in zip(dse, ese, strict=True)
    ]
    splits = []
    for fold in range(FOLDS):
        train, test = documents(f"filelist_train{fold}"), documents(f"filelist_test{fold}")
        parts = train, documents("doclist.mpqaOriginalSubset") - train - test, test
        splits.append(
            AnnotatedSplit(
                *([x for x, of in zip(texts, sources, strict=True) if of in part] for part in parts)
            )
        )
    return splits
