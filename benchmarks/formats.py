"""From a CSV file to each output format: `jaxparse parse` beside scripts for VADER and fastText.

Each is a whole process. The peers write a CSV file with a label and a score, and no reason or tree. The
systems take turns, and each figure is the median of its runs.
"""

import csv
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from common import Process, arguments, report, review_sentences, run_python

FORMATS = ("jsonl", "csv", "parquet", "xlsx", "html")
TRAINING = 20_000

_PEER = """
import csv, itertools, sys
{}
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as out:
    reader, writer = csv.reader(source), csv.writer(out)
    writer.writerow([*next(reader), "label", "score"])
    while rows := list(itertools.islice(reader, 8000)):
        writer.writerows([*row, *found] for row, found in zip(rows, predict([row[1] for row in rows])))
"""
_VADER = """
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer
score = SentimentIntensityAnalyzer().polarity_scores
def predict(texts):
    return [("positive" if x > 0 else "negative", x) for x in (score(text)["compound"] for text in texts)]
"""
_FASTTEXT = r"""
import re, fasttext
model, tokens = fasttext.load_model(sys.argv[3]), re.compile(r"\w+|\S").findall
def predict(texts):
    labels, scores = model.predict([" ".join(tokens(text.lower())) for text in texts])
    return [(label[0], score[0]) for label, score in zip(labels, scores)]
"""


def write_input(path: Path, texts: Sequence[str], rows: int) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("id", "text"), *((row, texts[row % len(texts)]) for row in range(rows))])


def train_fasttext(folder: Path, texts: Sequence[str], targets: Sequence[float]) -> Path:
    from fasttext import train_supervised

    tokens = re.compile(r"\w+|\S").findall
    lines = (f"__label__{y:.0f} {' '.join(tokens(x.lower()))}" for x, y in zip(texts, targets, strict=True))
    (folder / "training.txt").write_text("\n".join(lines), "utf-8")
    model = train_supervised(str(folder / "training.txt"), wordNgrams=2, dim=10, thread=1, verbose=0)
    model.save_model(str(folder / "fasttext.bin"))
    return folder / "fasttext.bin"


def run(command: list[Any], folder: Path) -> Process:
    done = run_python(command)
    for path in folder.glob("out.*"):
        path.unlink()
    return done


def compare(commands: dict[str, list[Any]], folder: Path, repeats: int) -> None:
    """A ratio is how many times as fast as the peer, in CPU time unless it says `wall`."""
    rounds = [{name: run(command, folder) for name, command in commands.items()} for _ in range(repeats)]
    for name in commands:
        report(
            system=name,
            **{x: median(getattr(each[name], x) for each in rounds) for x in Process._fields[:3]},
            vader=median(each["vader"].cpu_seconds / each[name].cpu_seconds for each in rounds),
            fasttext=median(each["fasttext"].cpu_seconds / each[name].cpu_seconds for each in rounds),
            vader_wall=median(each["vader"].seconds / each[name].seconds for each in rounds),
        )


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--rows", type=int, default=80_000, help="beyond 80,000, the sentences repeat")
    options.add_argument("--repeats", type=int, default=3)
    options.add_argument("--formats", nargs="+", choices=FORMATS, default=FORMATS)
    options.add_argument("--model", help="default: the bundled model")
    options.add_argument("--alone", action="store_true", help="one run of each format, and no peers")
    args = options.parse_args()
    examples = review_sentences(args.data_dir, TRAINING + min(args.rows, 80_000))
    texts = [" ".join(text.split()) for text in examples.texts]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        source, out = folder / "in.csv", folder / "out.csv"
        write_input(source, texts[TRAINING:], args.rows)
        parse = [
            "-m",
            "jaxparse",
            "parse",
            "--input",
            source,
            *(["--model", args.model] if args.model else []),
        ]
        commands = {form: [*parse, "--output", out.with_suffix(f".{form}")] for form in args.formats}
        if args.alone:
            for form, command in commands.items():
                done = run(command, folder)
                report(system=form, rows=args.rows, seconds=done.seconds, megabytes=done.megabytes)
            return
        model = train_fasttext(folder, texts[:TRAINING], examples.targets[:TRAINING].tolist())
        commands["vader"] = ["-c", _PEER.format(_VADER), source, out]
        commands["fasttext"] = ["-c", _PEER.format(_FASTTEXT), source, out, model]
        compare(commands, folder, args.repeats)


if __name__ == "__main__":
    main()
