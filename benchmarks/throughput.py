"""Raw text to verdicts: jaxparse and its peers on the same sentences, each in a process of its own."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from common import arguments, report, review_sentences, run_python, seconds

Predict = Callable[[list[str]], object]
TRAINING_SENTENCES = 20_000
# The encoder is too slow for all of them.
ENCODER_SENTENCES = 300


def jaxparse_(texts: list[str], labels: list[str], folder: Path) -> Predict:
    import jaxparse

    return jaxparse.load().predict_proba


def sklearn_bigrams(texts: list[str], labels: list[str], folder: Path) -> Predict:
    from sklearn.feature_extraction.text import CountVectorizer
    from sklearn.naive_bayes import MultinomialNB
    from sklearn.pipeline import make_pipeline

    return (
        make_pipeline(CountVectorizer(ngram_range=(1, 2), binary=True), MultinomialNB())
        .fit(texts, labels)
        .predict_proba
    )


def vader(texts: list[str], labels: list[str], folder: Path) -> Predict:
    from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

    score = SentimentIntensityAnalyzer().polarity_scores
    return lambda texts: list(map(score, texts))


def fasttext_(texts: list[str], labels: list[str], folder: Path) -> Predict:
    import re

    import fasttext

    def tokenised(text: str) -> str:
        return " ".join(re.findall(r"\w+|\S", text.lower()))

    lines = (f"__label__{label} {tokenised(text)}\n" for text, label in zip(texts, labels, strict=True))
    (folder / "fasttext.txt").write_text("".join(lines), "utf-8")
    model = fasttext.train_supervised(str(folder / "fasttext.txt"), wordNgrams=2, dim=10, thread=1, verbose=0)
    return lambda texts: model.predict(list(map(tokenised, texts)))


def encoder(texts: list[str], labels: list[str], folder: Path) -> Predict:
    from jaxparse.encoder.settings import EncoderSettings
    from jaxparse.tasks.sentiment.distill.teacher import Teacher

    return Teacher.pretrained(EncoderSettings(), 0).logits


SYSTEMS = {
    system.__name__.rstrip("_"): system for system in (jaxparse_, sklearn_bigrams, vader, fasttext_, encoder)
}
VADER_SCRIPT = """
import json, sys
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer
score = SentimentIntensityAnalyzer().polarity_scores
with open(sys.argv[1], encoding="utf-8") as texts, open(sys.argv[2], "w") as out:
    for text in texts:
        out.write(json.dumps({"text": text, **score(text)}) + "\\n")
"""


def measure(name: str, folder: Path) -> None:
    """Print the sentences a second once warm, and how much longer the first call took."""
    texts, labels = ((folder / file).read_text("utf-8").split("\n") for file in ("texts.txt", "labels.txt"))
    predict = SYSTEMS[name](texts[:TRAINING_SENTENCES], labels[:TRAINING_SENTENCES], folder)
    texts = texts[:ENCODER_SENTENCES] if name == "encoder" else texts
    first = seconds(lambda: predict(texts))
    warm = seconds(lambda: predict(texts), 3 if name == "jaxparse" or first < 6 else 1)
    print(len(texts) / warm, max(first - warm, 0))


def compare(args: argparse.Namespace, folder: Path) -> None:
    examples = review_sentences(args.data_dir, args.sentences)
    texts, out = folder / "texts.txt", folder / "out.jsonl"
    texts.write_text("\n".join(" ".join(text.split()) for text in examples.texts), "utf-8")
    (folder / "labels.txt").write_text("\n".join(str(int(target)) for target in examples.targets))
    ours = 0.0
    for name in args.systems:
        process = run_python([__file__, "--measure", name, folder], JAX_ENABLE_COMPILATION_CACHE="false")
        rate, warm_up = map(float, process.output.split())
        ours = ours or rate
        report(
            system=name,
            sentences_a_second=rate,
            ratio=ours / rate,
            warm_up=warm_up,
            megabytes=process.megabytes,
        )

    cache = {
        "JAX_COMPILATION_CACHE_DIR": str(folder / "cache"),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0",
    }
    parse = ["-m", "jaxparse", "parse"]
    cold, warm = (run_python([*parse, "--input", texts, "--output", out], **cache) for _ in range(2))
    peer = run_python(["-c", VADER_SCRIPT, texts, out]).seconds
    report(
        command="jsonl", first_run=cold.seconds, seconds=warm.seconds, vader=peer, ratio=peer / warm.seconds
    )
    first, *later = (run_python([*parse, "Not very good."], **cache).seconds for _ in range(4))
    peer = min(run_python(["-c", "import jax"]).seconds for _ in range(3))
    report(
        command="one sentence", first_run=first, seconds=min(later), import_jax=peer, times=min(later) / peer
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2], Path(sys.argv[3]))
    else:
        parser = arguments(__doc__)
        parser.add_argument("--sentences", type=int, default=100_000)
        parser.add_argument("--systems", nargs="+", choices=SYSTEMS, default=list(SYSTEMS))
        with tempfile.TemporaryDirectory() as scratch:
            compare(parser.parse_args(), Path(scratch))
