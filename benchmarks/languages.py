"""The bundled models of other languages: accuracy, detection, `compare`, and speed beside fastText."""

import json
import os
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import throughput
from common import arguments, report, run_python
from sklearn.metrics import f1_score

import jaxparse
from jaxparse.apps.translations.reading import compare_rows
from jaxparse.evaluate.datasets import languages
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.evaluate.datasets.three_classes import SOURCES
from jaxparse.evaluate.measures.baselines import naive_bayes, three_class_svm
from jaxparse.learn.labels.multilingual import public_sets
from jaxparse.store.bundled import bundled_languages, bundled_path
from jaxparse.text.examples import Examples
from jaxparse.trees.arrays import LABELS

CODES = bundled_languages()[1:]
DEMETR = {"chinese_simple": "zh", "german": "de", "french": "fr", "spanish": "es", "italian": "it"}
TRANSLATIONS = ("mt", "hypernym", "tense", "negation", "antonym")


def held_out(folder: Path, code: str, dev: bool) -> dict[str, Examples]:
    sets = {name: split.dev if dev else split.test for name, split in public_sets(folder, code).items()}
    if code == "pt" and not dev:
        sets["b2w"] = languages.portuguese_reviews(folder)
    if code == "de" and not dev:
        sets["germeval"] = languages.german_posts(folder)
    return sets


def demetr(folder: Path, dev: bool) -> list[dict[str, str]]:
    """A third of the rows are for choosing settings."""
    lines = (folder / "demetr" / "demetr.jsonl").read_text("utf-8").strip().split("\n")
    return [row for row in map(json.loads, lines) if (row["id"] % 3 == 0) == dev]


def accuracy(folder: Path, dev: bool) -> None:
    """Macro-F1 over three classes, or else accuracy, where no evidence is wrong."""
    for code in CODES:
        parser, [split] = jaxparse.load(language=code), public_sets(folder, code).values()
        for name, examples in held_out(folder, code, dev).items():
            texts, truth = examples.texts, (2 * examples.targets).astype(int)
            if (truth == 1).any():
                found = LABELS.searchsorted(parser.predict(texts)), three_class_svm(split.train, texts, 0)
                ours, peer = (100 * f1_score(truth, labels, average="macro") for labels in found)
                report(language=code, data=name, texts=len(texts), macro_f1=ours, bigrams=peer)
            else:
                sided = split.train.take(np.flatnonzero(split.train.targets != 0.5))
                found = parser.predict_proba(texts), naive_bayes(sided, texts)
                ours, peer = (100 * np.mean((p - 0.5) * (truth - 1) > 0) for p in found)
                report(language=code, data=name, texts=len(texts), accuracy=ours, bigrams=peer)


def detection(folder: Path, dev: bool) -> None:
    parser, english = jaxparse.load(language="auto"), (SOURCES[x](folder) for x in ("aspects", "posts"))
    sets = {
        ("en", name): (x.dev if dev else x.test).texts
        for name, x in zip(("reviews", "tweets"), english, strict=True)
    }
    sets |= {(code, name): x.texts for code in CODES for name, x in held_out(folder, code, dev).items()}
    sets[None, "demetr"] = [row["source"] for row in demetr(folder, dev) if row["lang"] not in DEMETR]
    for (code, name), texts in sets.items():
        found = np.array(parser.more_columns(texts)["language"], object)
        report(
            language=code,
            data=name,
            right=100 * np.mean(found == code),
            none=100 * np.equal(found, None).mean(),
        )


def translations(folder: Path, dev: bool) -> None:
    """How often each kind of translation is flagged, and the right one is strictly preferred to it."""
    found: dict[str, list[dict[str, dict]]] = {}
    for name, code in DEMETR.items():
        rows = [row for row in demetr(folder, dev) if row["lang"] == name]
        columns = {kind: [row[kind] for row in rows] for kind in TRANSLATIONS}
        parsers = jaxparse.load(language=code), jaxparse.load()
        records = compare_rows(parsers, [row["source"] for row in rows], columns)
        # Some sentences lack some kinds of spoilt translation.
        found[code] = [{x["column"]: x for x in each["candidates"] if x["translation"]} for each in records]
    for code, rows in [*found.items(), ("all", [row for own in found.values() for row in own])]:
        pairs = {kind: [(row["mt"], row[kind]) for row in rows if kind in row] for kind in TRANSLATIONS}
        flagged = {f"{x}_flagged": 100 * np.mean([b["flagged"] for _, b in pairs[x]]) for x in TRANSLATIONS}
        preferred = {
            f"over_{x}": 100 * np.mean([a["inconsistency"] < b["inconsistency"] for a, b in pairs[x]])
            for x in ("negation", "antonym")
        }
        report(language=code, rows=len(rows), **preferred, **flagged)


def speed(folder: Path, dev: bool) -> None:
    """As throughput.py, on one core and all of a language's held-out text."""
    core = str(min(os.sched_getaffinity(0)))
    for code in CODES:
        [split] = public_sets(folder, code).values()
        texts = [
            text for part in (True, False) for x in held_out(folder, code, part).values() for text in x.texts
        ]
        texts = (2 * split.train.texts)[: throughput.FIRST_CALL] + texts
        pattern = r"[\u4e00-\u9fff]|[^\W\u4e00-\u9fff]+|\S" if code == "zh" else throughput.TOKENS.pattern
        with tempfile.TemporaryDirectory() as scratch:
            throughput.write_texts(Path(scratch), split.train, texts, pattern)
            settings = {"CORES": core, "MODEL": str(bundled_path(code)), "TOKENS": pattern}
            runs = {name: partial(rate, name, scratch, settings) for name in ("bundled", "fasttext")}
            rates = throughput.medians(runs, 5)
        report(language=code, **rates, ratio=rates["bundled"] / rates["fasttext"])


def rate(name: str, folder: str, settings: dict[str, str]) -> float:
    return float(run_python([throughput.__file__, "--measure", name, 1, folder], **settings).output)


def main(parts: Sequence = (accuracy, detection, translations, speed)) -> None:
    options, by_name = arguments(__doc__), {part.__name__: part for part in parts}
    options.add_argument("parts", nargs="+", choices=by_name)
    options.add_argument("--dev", action="store_true", help="measure on the text that settings are chosen on")
    args = options.parse_args()
    for name in args.parts:
        by_name[name](locate("chinese", args.data_dir).parent, args.dev)


if __name__ == "__main__":
    main()
