"""The accuracy of the main topic beside TF-IDF, the quality of found topics, and the speed of `--topics`.

The file is tab-separated, with the columns `text` and `topic`. In a file of CEBaB, a review's topic is its
aspect, if it judges exactly one. The rows are shuffled, and the first 4,000 or half are for development.
Rows of the topic that `--rest` names should get none, and `--rename` gives topics a user's names.
"""

import argparse
import csv
import random
import tempfile
from pathlib import Path
from statistics import mean

import numpy as np
from common import report, run_python
from sklearn.cluster import KMeans
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import normalized_mutual_info_score
from sklearn.pipeline import make_pipeline

import jaxparse
from jaxparse.apps.topics.model import AUTO, Topics

ASPECTS = ("food", "service", "ambiance", "noise")


def read(path: Path) -> list[tuple[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    pairs = {}
    for number, row in enumerate(rows):
        topics = (
            [row["topic"]] if "topic" in row else [x for x in ASPECTS if row[x] in ("Positive", "Negative")]
        )
        if len(topics) == 1:
            pairs.setdefault(row.get("original_id", number), (row["text"], topics[0]))
    shuffled = list(pairs.values())
    random.Random(0).shuffle(shuffled)
    return shuffled


def accuracy(pairs: list[tuple[str, str]], encoder: str | None, draws: int) -> None:
    """A text that gets no topic counts as wrong. Examples are drawn from the rows, and are not scored."""
    parser, (texts, truth) = jaxparse.load(), map(np.array, zip(*pairs, strict=True))

    def main_topics(topics: Topics, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        return np.array([str(main) for main, _ in topics.assign(texts[rows], parser)])

    by_names = main_topics(Topics.from_names(sorted(set(truth)), texts, encoder))
    commonest = max(np.mean(truth == name) for name in set(truth))
    report(texts=len(texts), examples=0, accuracy=np.mean(by_names == truth), commonest=commonest)
    for size in (x for x in (100, 500) if x < len(texts)):
        ours, theirs = [], []
        for draw in range(min(draws, len(texts) // size)):
            known = np.arange(len(texts)) // size == draw
            ours.append(
                np.mean(main_topics(Topics(texts[known], truth[known], encoder), ~known) == truth[~known])
            )
            peer = make_pipeline(TfidfVectorizer(sublinear_tf=True), LogisticRegression(C=10, max_iter=500))
            theirs.append(peer.fit(texts[known], truth[known]).score(texts[~known], truth[~known]))
        report(examples=size, draws=len(ours), accuracy=mean(ours), tfidf_regression=mean(theirs))

    found = Topics.discover(texts, parser, encoder)
    words = TfidfVectorizer(stop_words="english", sublinear_tf=True).fit_transform(texts)
    peers = {
        f"kmeans_{count}": normalized_mutual_info_score(
            truth, KMeans(count, n_init=3, random_state=0).fit_predict(words)
        )
        for count in (len(set(truth)), 20)
    }
    report(nmi=normalized_mutual_info_score(truth, main_topics(found)), **peers, names=found.names)


def rejection(pairs: list[tuple[str, str]], encoder: str | None, rest: str) -> None:
    """With names alone, how many rows of a named topic get it, and how many rows of `rest` get none."""
    texts, truth = map(np.array, zip(*pairs, strict=True))
    topics = Topics.from_names(sorted(set(truth) - {rest}), texts, encoder)
    found = np.array([main or rest for main, _ in topics.assign(texts, jaxparse.load())])
    is_right = found == truth
    report(names=topics.names, named=is_right[truth != rest].mean(), none=is_right[truth == rest].mean())


def speed(pairs: list[tuple[str, str]], flags: list[str]) -> None:
    """The whole command, with its start. Texts are repeated, and no earlier answer is remembered."""
    names = ",".join(sorted({name for _, name in pairs}))
    with tempfile.TemporaryDirectory() as folder:
        for size, topics in ((40_000, names), (40_000, "auto")):
            source = Path(folder, "texts.txt")
            source.write_text("".join(pairs[row % len(pairs)][0] + "\n" for row in range(size)), "utf-8")
            command = ["-m", "jaxparse", "parse", "--input", source, "--format", "csv", "--topics", topics]
            done = run_python([*command, *flags], keep_output=False)
            report(
                texts=size,
                auto=topics == "auto",
                texts_a_second=size / done.seconds,
                texts_a_cpu_second=size / done.cpu_seconds,
                megabytes=done.megabytes,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--part", choices=("dev", "test"), default="test")
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--encoder", default=AUTO, help="as for `jaxparse parse`")
    parser.add_argument("--speed", action="store_true", help="measure speed in place of accuracy")
    parser.add_argument("--rest", metavar="TOPIC", help="measure what names leave without a topic")
    parser.add_argument("--rename", nargs="*", default=[], metavar="OLD=NEW")
    args = parser.parse_args()
    renamed = dict(each.split("=") for each in args.rename)
    pairs = [(text, renamed.get(topic, topic)) for text, topic in read(args.file)]
    half = min(4000, len(pairs) // 2)
    part = pairs[:half] if args.part == "dev" else pairs[half:]
    encoder = None if args.encoder == "none" else args.encoder
    if args.speed:
        speed(pairs, ["--encoder", args.encoder])
    elif args.rest:
        rejection(part, encoder, args.rest)
    else:
        accuracy(part, encoder, args.draws)


if __name__ == "__main__":
    main()
