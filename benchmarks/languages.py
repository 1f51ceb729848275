"""The bundled models of other languages: reasons, accuracy, detection, `compare` and speed."""

import json
import os
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import throughput
from common import arguments, report, run_python
from evidence import verdicts
from sklearn.metrics import f1_score

import jaxparse
from jaxparse.apps.translations.reading import compare_rows
from jaxparse.evaluate.datasets import languages
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.evaluate.datasets.evidence import has_evidence, read_evidence
from jaxparse.evaluate.datasets.three_classes import SOURCES
from jaxparse.evaluate.measures.baselines import naive_bayes, three_class_svm
from jaxparse.learn.bundled import evidence_targets
from jaxparse.learn.labels.multilingual import language_sources, public_sets, written_sentences
from jaxparse.learn.settings import BundledSettings
from jaxparse.store.bundled import QUALITIES, bundled_languages, bundled_path
from jaxparse.text.detection import LanguageDetector
from jaxparse.text.examples import Examples
from jaxparse.trees.arrays import LABELS

CODES = bundled_languages()[1:]
DEMETR = {"chinese_simple": "zh", "german": "de", "french": "fr", "spanish": "es", "italian": "it"}
TIMED_REVIEWS = 15_000
TRANSLATIONS = ("mt", "hypernym", "tense", "negation", "antonym")


def load(code: str, args: Namespace) -> jaxparse.Parser:
    return jaxparse.load(language=code, quality=args.quality)


def sampled(examples: Examples, most: int | None) -> Examples:
    return examples.take(np.random.RandomState(0).permutation(len(examples))[:most])


def held_out(folder: Path, code: str, dev: bool) -> dict[str, Examples]:
    """Each file's reviews that have a side, and the language's other public sets."""
    files = languages.reviews(folder, code)
    sets = {name: languages.with_a_side(x.dev if dev else x.test) for name, x in files.items()}
    sets |= {name: split.dev if dev else split.test for name, split in public_sets(folder, code).items()}
    if code == "pt" and not dev:
        sets["b2w"] = languages.portuguese_reviews(folder)
    if code == "de" and not dev:
        sets["germeval"] = languages.german_posts(folder)
    return sets


def bigram_training(folder: Path, code: str) -> Examples:
    """The positive and negative texts of the grammar's own training, but for the teacher's."""
    sources = language_sources(folder, code, BundledSettings(), seed=0)
    marked = evidence_targets(sources.marked, 1.0)
    parts = [sources.labelled.examples, marked.examples, written_sentences(code)[0]]
    return languages.with_a_side(Examples.join(parts))


def demetr(folder: Path, dev: bool) -> list[dict[str, str]]:
    """A third of the rows are for choosing settings."""
    lines = (folder / "demetr" / "demetr.jsonl").read_text("utf-8").strip().split("\n")
    return [row for row in map(json.loads, lines) if (row["id"] % 3 == 0) == dev]


def evidence(folder: Path, args: Namespace) -> None:
    """Verdicts and their reasons on the marked test sentences, as evidence.py measures them."""
    figures = []
    for code in (code for code in args.language if has_evidence(folder, code, "test")):
        rows = [row for row in read_evidence(folder, code, "test") if row.chosen == "random"]
        figures.append(verdicts(rows, load(code, args).parse([row.text for row in rows])))
        report(language=code, **figures[-1])
    report(
        language="mean", **{x: np.mean([own[x] for own in figures]) for x in ("macro_f1", "right_reasons")}
    )


def accuracy(folder: Path, args: Namespace) -> None:
    """Macro-F1 over three classes, or else accuracy, where no evidence is wrong."""
    for code in args.language:
        parser, training = load(code, args), bigram_training(folder, code)
        sets = {name: sampled(x, args.most) for name, x in held_out(folder, code, args.dev).items()}
        two_classes = {name: x for name, x in sets.items() if not (x.targets == 0.5).any()}
        every_text = [text for examples in two_classes.values() for text in examples.texts]
        counted = dict(zip(every_text, naive_bayes(training, every_text), strict=True))
        for name, examples in sets.items():
            texts, truth = examples.texts, (2 * examples.targets).astype(int)
            if name in two_classes:
                found = parser.predict_proba(texts), np.array([counted[text] for text in texts])
                ours, peer = (100 * np.mean((p - 0.5) * (truth - 1) > 0) for p in found)
                report(language=code, data=name, texts=len(texts), accuracy=ours, bigrams=peer)
            else:
                tweets = public_sets(folder, code)["tweets"].train
                found = LABELS.searchsorted(parser.predict(texts)), three_class_svm(tweets, texts, 0)
                ours, peer = (100 * f1_score(truth, labels, average="macro") for labels in found)
                report(language=code, data=name, texts=len(texts), macro_f1=ours, bigrams=peer)


def detection(folder: Path, args: Namespace) -> None:
    """The share of each set's texts that get their own language, or none if it is not read."""
    english = {"reviews": SOURCES["aspects"](folder), "tweets": SOURCES["posts"](folder)}
    sets: dict[tuple[str | None, str], list[str]] = {
        ("en", name): (x.dev if args.dev else x.test).texts for name, x in english.items()
    }
    for code in [*args.language, "nl"]:
        files = languages.reviews(folder, code).values()
        sets[code, "reviews"] = [text for x in files for text in (x.dev if args.dev else x.test).texts]
        if tweets := languages.tweets(folder, code):
            sets[code, "tweets"] = (tweets.dev if args.dev else tweets.test).texts
    sets[None, "Dutch"] = sets.pop(("nl", "reviews"))
    sets[None, "demetr"] = [row["source"] for row in demetr(folder, args.dev) if row["lang"] not in DEMETR]
    if arabic := languages.tweets(folder, "ar"):
        sets[None, "Arabic tweets"] = (arabic.dev if args.dev else arabic.test).texts
    detector = LanguageDetector(bundled_languages())
    for (code, name), texts in sets.items():
        right = 100 * np.mean([found == code for found in detector.detect(texts)])
        report(language=code, data=name, texts=len(texts), right=right)


def translations(folder: Path, args: Namespace) -> None:
    """How often each kind of translation is flagged, and the right one is strictly preferred to it."""
    found: dict[str, list[dict[str, dict]]] = {}
    for name, code in DEMETR.items():
        rows = [row for row in demetr(folder, args.dev) if row["lang"] == name]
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


def speed(folder: Path, args: Namespace) -> None:
    """As throughput.py, on one core and whole reviews. fastText learns from those of the first call."""
    core = str(min(os.sched_getaffinity(0)))
    for code in args.language:
        every = Examples.join(part for file in languages.reviews(folder, code).values() for part in file)
        reviews = sampled(every, throughput.FIRST_CALL + (args.most or TIMED_REVIEWS))
        training = languages.with_a_side(reviews.take(np.arange(throughput.FIRST_CALL)))
        pattern = r"[\u4e00-\u9fff]|[^\W\u4e00-\u9fff]+|\S" if code == "zh" else throughput.TOKENS.pattern
        with tempfile.TemporaryDirectory() as scratch:
            throughput.write_texts(Path(scratch), training, reviews.texts, pattern)
            settings = {"CORES": core, "MODEL": str(bundled_path(code)), "TOKENS": pattern}
            runs = {name: partial(rate, name, scratch, settings) for name in ("bundled", "fasttext")}
            rates = throughput.medians(runs, args.repeats)
        report(language=code, **rates, ratio=rates["bundled"] / rates["fasttext"])


def rate(name: str, folder: str, settings: dict[str, str]) -> float:
    return float(run_python([throughput.__file__, "--measure", name, 1, folder], **settings).output)


def main(parts: Sequence = (evidence, accuracy, detection, translations, speed)) -> None:
    options, by_name = arguments(__doc__), {part.__name__: part for part in parts}
    options.add_argument("parts", nargs="+", choices=by_name)
    options.add_argument("--dev", action="store_true", help="measure on the text that settings are chosen on")
    options.add_argument("--language", nargs="+", choices=CODES, default=CODES)
    options.add_argument("--quality", choices=QUALITIES, default="fast", help="for evidence and accuracy")
    options.add_argument("--most", type=int, metavar="N", help="use at most N texts of each set")
    options.add_argument("--repeats", type=int, default=3, help="of each timing")
    args = options.parse_args()
    for name in args.parts:
        by_name[name](locate("chinese", args.data_dir).parent, args)


if __name__ == "__main__":
    main()
