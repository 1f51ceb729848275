"""The figures in docs/transcripts.md. `punctuation` and `summary` depend on the sentiment model."""

import csv
import json
import os
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from common import arguments, report, run_python
from rapidfuzz.distance import Levenshtein

import jaxparse
from jaxparse.apps.transcripts import outline, summary
from jaxparse.apps.transcripts.corrections import correct
from jaxparse.apps.transcripts.parsing import Edited, parse_speech
from jaxparse.apps.transcripts.words import WORD, words_of


def records(path):
    return [json.loads(line) for line in path.read_text("utf-8").split("\n") if line]


def third(found, split):
    """Every third record is for development, and the others are the test."""
    return [record for at, record in enumerate(found) if (at % 3 == 0) == (split == "dev")]


def ami(folder, split):
    return records(folder / "ami" / f"{'val' if split == 'dev' else split}.jsonl")


def lectures(folder, split):
    """The items, the texts, each text's right items, and how many sentences it counts for."""
    for lecture in third(records(folder / "mavils" / "lectures.jsonl"), split):
        slides = [" ".join(line[2] for line in slide) for slide in lecture["slides"]]
        marks, texts = zip(*lecture["sentences"], strict=True)
        yield slides, list(map(str, texts)), [{mark - 1} for mark in marks], [mark > 0 for mark in marks]


def meetings(folder, split):
    """As `lectures`. A turn outside every topic is not scored."""
    for meeting in ami(folder, split):
        turns, topics = {}, meeting["topics"]
        for turn, _, text, _ in meeting["sentences"]:
            turns.setdefault(turn, []).append(text)
        right = [
            {at for at, x in enumerate(topics) if any(a <= turn <= b for a, b in x["turns"])}
            for turn in turns
        ]
        sizes = [len(own) * bool(items) for own, items in zip(turns.values(), right, strict=True)]
        yield [topic["title"] for topic in topics], list(map(" ".join, turns.values())), right, sizes


def extracts(folder, split):
    for meeting in ami(folder, split):
        if meeting["has_extract"]:
            _, speakers, texts, shares = zip(*meeting["sentences"], strict=True)
            yield texts, speakers, np.array(shares) >= 0.5


def measure_outline(folder, split):
    for name, read in (("mavils", lectures), ("ami", meetings)):
        scores = {"even": [], "monotone": [], "cut": []}
        for items, texts, right, sizes in read(folder, split):
            for method, own in scores.items():
                even = np.arange(1, len(items) + 1) * len(texts) / len(items)
                ends = even if method == "even" else outline.divide(items, texts, method)
                found = np.searchsorted(ends, np.arange(len(texts)), "right")
                own.append(np.average([x in y for x, y in zip(found, right, strict=True)], weights=sizes))
        report(data=name, **{method: 100 * np.mean(own) for method, own in scores.items()})


def measure_summary(folder, split):
    parser, scores = jaxparse.load(), []
    for texts, speakers, gold in extracts(folder, split):
        count, opinions = round(0.15 * len(texts)), [1 - x.p_neutral for x in parse_speech(parser, texts)]
        picks = summary.summarise(texts, speakers, opinions, count), summary.longest(texts, count)
        scores.append([2 * gold[chosen].sum() / (count + gold.sum()) for chosen in picks])
    report(data="ami extracts", **dict(zip(("summary", "longest"), np.mean(scores, axis=0), strict=True)))


def measure_corrections(folder, split):
    """Rules come from the first fifth of a call, and errors are counted in the rest."""
    for recogniser, numbers in product(("google", "espnet", "librispeech"), (True, False)):
        totals = np.zeros(3)
        for call in third(records(folder / "earnings21" / "eval10.jsonl"), split):
            heard, meant = call[recogniser], words_of(" ".join(turn["text"] for turn in call["reference"]))
            opening, rest = meant[: len(meant) // 5], meant[len(meant) // 5 :]
            found = correct([heard], " ".join(opening), "the reference", numbers)
            start = list(WORD.finditer(heard))[found.opening].start()
            edits = [(a - start, b - start, new) for a, b, new in found.edits[0] if a >= start]
            texts = heard[start:], Edited.of(heard[start:]).apply(edits).text
            totals += [*(Levenshtein.distance(words_of(text), rest) for text in texts), len(rest)]
        before, after = 100 * totals[:2] / totals[2]
        cut = 100 * (1 - after / before)
        report(recogniser=recogniser, number_rules=numbers, before=before, after=after, relative_cut=cut)


def measure_punctuation(folder, split):
    """Macro-F1 on whole reviews of other than three stars, and the same in lower case with words alone."""
    from sklearn.metrics import f1_score

    parser = jaxparse.load()
    for name, path in (("restaurants", f"cebab/{split}.tsv"), ("apps", "app-reviews/stars.tsv")):
        with (folder / path).open(encoding="utf-8", newline="") as file:
            rows = [
                row
                for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
                if row["stars"] in tuple("1245")
            ]
        rows = third(rows, split) if name == "apps" else rows
        gold = ["positive" if row["stars"] > "3" else "negative" for row in rows]
        bare = [" ".join(words_of(row["text"])) for row in rows]
        labels = {
            "as_written": parser.predict([row["text"] for row in rows]),
            "bare": parser.predict(bare),
            "bare_with_clauses": [parse.label for parse in parse_speech(parser, bare)],
        }
        scores = {
            key: 100 * f1_score(gold, x, labels=["negative", "positive"], average="macro")
            for key, x in labels.items()
        }
        report(data=name, reviews=len(rows), **scores)


def measure_size(folder, split):
    """The whole command, with nothing compiled beforehand, on lectures at 1,000 sentences an hour."""
    slides, texts = ([x for lecture in lectures(folder, split) for x in lecture[part]] for part in (0, 1))
    for hours, items in ((3, 100), (12, 400)):
        with tempfile.TemporaryDirectory() as scratch:
            talk, agenda = Path(scratch, "talk.txt"), Path(scratch, "agenda.txt")
            talk.write_text(
                "".join(f"Ann: {texts[at % len(texts)]}\n" for at in range(1000 * hours)), "utf-8"
            )
            agenda.write_text("".join(f"Slide {slides[at % len(slides)]}\n" for at in range(items)), "utf-8")
            command = [
                "-m",
                "jaxparse",
                "transcript",
                talk,
                "--outline",
                agenda,
                "--summary",
                "--format=html",
            ]
            done = run_python(command, keep_output=False, JAX_COMPILATION_CACHE_DIR=scratch)
        report(hours=hours, items=items, seconds=done.seconds, megabytes=done.megabytes)


if __name__ == "__main__":
    parts = {name.removeprefix("measure_"): x for name, x in globals().items() if name.startswith("measure_")}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    args = parser.parse_args()
    for part in args.parts:
        parts[part](args.data_dir or Path(os.environ["JAXPARSE_DATA"]), args.split)
