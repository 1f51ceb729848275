"""Verdicts and their reasons, against sentences whose evidence is marked. The marks are model-labelled.

    python benchmarks/evidence.py --part dev            # the measures, as one line of JSON
    python benchmarks/evidence.py --sample 100          # reasons on customers' whole texts, to be read

Sentences that were chosen at random are measured. A reason is right if the verdict is, and at least
half the words of the strongest driver on the verdict's side are marked as evidence for that side.
`mixed` should be true where both sides are marked, and `polarity_at` should give each marked span its side.
"""

import csv
import os
import random
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, report

import jaxparse
from jaxparse.evaluate.datasets.evidence import Marked, read_evidence
from jaxparse.evaluate.measures.classes import confusion, macro_f1
from jaxparse.trees.arrays import LABELS
from jaxparse.trees.drivers import drivers_of, is_mixed
from jaxparse.trees.parse import Parse

SIDES = {"negative": -1, "neutral": 0, "positive": 1}
# A Han character, a word, or a symbol such as an emoji.
WORD = re.compile(r"[\u3400-\u9fff]|\w+(?:'\w+)?|[^\w\s.,;:]")
# One text in five of a sample has at least this many characters.
LONG_TEXT = 600


def words_in(text: str, start: int, end: int) -> set[int]:
    """The offsets of the words that overlap a span."""
    return {word.start() for word in WORD.finditer(text) if word.start() < end and start < word.end()}


def has_right_reason(row: Marked, parse: Parse) -> bool:
    side = SIDES[row.label]
    agreeing = [driver for driver in drivers_of(parse) if driver.weight * side > 0]
    if parse.label != row.label or not agreeing:
        return False
    strongest = max(agreeing, key=lambda driver: abs(driver.weight))

    # A table gives a driver's phrase without its offsets, so the phrase is looked up as its reader would.
    quoted: set[int] = set()
    position = 0
    for part in strongest.phrase.lower().split(" … "):
        start = row.text.lower().find(part, position)
        if start >= 0:
            position = start + len(part)
            quoted |= words_in(row.text, start, position)
    marked = {
        at for span in row.spans if span.side == side for at in words_in(row.text, span.start, span.end)
    }
    return bool(quoted) and 2 * len(quoted & marked) >= len(quoted)


def verdicts(rows: Sequence[Marked], parses: Sequence[Parse]) -> dict[str, Any]:
    """Sentences that are labelled as mixed have no right verdict, and are left out."""
    pairs = [(row, parse) for row, parse in zip(rows, parses, strict=True) if row.label in SIDES]
    found = np.searchsorted(LABELS, [parse.label for _, parse in pairs])
    true = np.searchsorted(LABELS, [row.label for row, _ in pairs])
    right = [has_right_reason(row, parse) for row, parse in pairs if row.label != "neutral"]
    leaves = [node for parse in parses for node in parse.tree.walk() if not node.children]
    counted = sum(bool(leaf.logit or leaf.subjectivity) for leaf in leaves)
    words = sum(len(re.findall(r"[\u3400-\u9fff]|[^\s\u3400-\u9fff]+", row.text)) for row in rows)
    return {
        "sentences": len(pairs),
        "macro_f1": 100 * macro_f1(confusion(found, true)),
        "right_reasons": 100 * float(np.mean(right)),
        "leaves_per_20_words": 20 * counted / words,
    }


def mixed(rows: Sequence[Marked], parses: Sequence[Parse]) -> dict[str, Any]:
    """Few sentences have both sides, so every row counts here, however it was chosen."""
    true = np.array([len({span.side for span in row.spans}) == 2 for row in rows])
    found = np.array([is_mixed(parse.tree, parse.text) for parse in parses])
    hits = int((true & found).sum())
    return {
        "mixed_sentences": int(true.sum()),
        "mixed_precision": 100 * hits / max(1, int(found.sum())),
        "mixed_recall": 100 * hits / max(1, int(true.sum())),
    }


def terms(rows: Sequence[Marked], parses: Sequence[Parse], parser: jaxparse.Parser) -> dict[str, Any]:
    """The mean F1 of positive and negative spans, read in their sentence and parsed alone."""
    spans = [(parse, span) for row, parse in zip(rows, parses, strict=True) for span in row.spans]
    true = np.array([span.side + 1 for _, span in spans])
    in_context = np.array([parse.polarity_at(span.start, span.end) for parse, span in spans])
    alone = parser.predict_proba([parse.text[span.start : span.end] for parse, span in spans])
    return {
        "terms": len(spans),
        "polarity_at_f1": 100 * macro_f1(confusion(2 * (in_context > 0.5), true), (0, 2)),
        "term_alone_f1": 100 * macro_f1(confusion(2 * (alone > 0.5), true), (0, 2)),
    }


def sample(folder: Path, language: str, count: int, seed: int) -> list[tuple[str, str]]:
    """Whole texts, each with its file's name. The files take turns, and every fifth text is a long one."""
    rng = random.Random(seed)
    paths = sorted((folder / ("customer" if language == "en" else f"reviews/{language}")).glob("*.tsv"))
    if not paths:
        sys.exit(f"{folder} has no customers' texts in the language {language}")
    files = {}
    for path in paths:
        with path.open(encoding="utf-8", newline="") as file:
            rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
            files[path.stem] = [row["text"] for row in rows]
    names = rng.sample(list(files), len(files))
    chosen = []
    for number in range(count):
        name, wants_long = names[number % len(names)], number % 5 == 4
        fitting = [text for text in files[name] if (len(text) >= LONG_TEXT) == wants_long]
        chosen.append((name, rng.choice(fitting or files[name])))
    return chosen


def main() -> None:
    command = arguments(__doc__)
    command.add_argument("--model", help="a model's path, instead of a bundled one")
    command.add_argument("--quality", choices=["fast", "balanced", "best"], help="which bundled model")
    command.add_argument("--language", default="en")
    command.add_argument("--part", choices=["train", "dev", "test"], default="test")
    command.add_argument("--sample", type=int, metavar="N", help="print N texts with their reasons instead")
    command.add_argument("--seed", type=int, default=0, help="of the sample")
    args = command.parse_args()
    folder = args.data_dir or os.environ.get("JAXPARSE_DATA") or command.error("give --data-dir")

    options = {"quality": args.quality} if args.quality else {}
    parser = jaxparse.load(args.model, language=None if args.model else args.language, **options)
    if args.sample:
        names, texts = zip(*sample(Path(folder), args.language, args.sample, args.seed), strict=True)
        for number, (name, parse) in enumerate(zip(names, parser.parse(texts), strict=True), 1):
            print(f"{number}. [{name}] {parse.text}\n   {parse.reason}\n")
        return
    rows = read_evidence(Path(folder), args.language, args.part)
    parses = parser.parse([row.text for row in rows])
    fair = [at for at, row in enumerate(rows) if row.chosen == "random"]
    fair_rows, fair_parses = [rows[at] for at in fair], [parses[at] for at in fair]
    report(**verdicts(fair_rows, fair_parses), **mixed(rows, parses), **terms(fair_rows, fair_parses, parser))


if __name__ == "__main__":
    main()
