"""Raw text to verdicts: jaxparse and its peers, on the same cores, on text that none of them has seen.

Every measurement is a new process, the systems take turns, and each figure is the median of its runs.
The variable MODEL names a model to use in place of the bundled one, and TOKENS a regex for fastText's tokens.
"""

import os
import re
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING

from common import arguments, report, review_sentences, run_python, seconds

if TYPE_CHECKING:
    from jaxparse.text.examples import Examples

Predict = Callable[[list[str]], object]
TRAINING, FIRST_CALL = 20_000, 2_000
MODEL = os.environ.get("MODEL")


def bundled(folder: Path) -> Predict:
    import jaxparse

    return jaxparse.load(MODEL, engine="native").predict_proba


def table(folder: Path) -> Predict:
    """With drivers and reasons."""
    import jaxparse

    return jaxparse.load(MODEL, engine="native").table


def kernel(folder: Path) -> Predict:
    """The chart alone, on tokens that are looked up before the clock starts."""
    import jaxparse
    from jaxparse.engines.native.engine import NativeEngine
    from jaxparse.text.pieces import Encoder

    grammar, texts = jaxparse.load(MODEL).model.grammar, _lines(folder / "texts.txt")
    engine, encoder = NativeEngine(grammar), Encoder(grammar.vocabulary)
    pieces = {len(part): encoder.encode(part) for part in (texts[:FIRST_CALL], texts[FIRST_CALL:])}
    return lambda texts: engine.piece_logits(pieces[len(texts)])


def one_by_one(folder: Path) -> Predict:
    import jaxparse

    parser = jaxparse.load(MODEL, engine="native")
    return lambda texts: [parser.parse(text).label for text in texts]


def bigrams(folder: Path) -> Predict:
    from sklearn.feature_extraction.text import CountVectorizer
    from sklearn.naive_bayes import MultinomialNB
    from sklearn.pipeline import make_pipeline

    labels, texts = zip(*(line.split(" ", 1) for line in _lines(folder / "training.txt")), strict=True)
    model = make_pipeline(CountVectorizer(ngram_range=(1, 2), binary=True), MultinomialNB())
    return model.fit(texts, labels).predict_proba


def vader(folder: Path) -> Predict:
    from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

    score = SentimentIntensityAnalyzer().polarity_scores
    return lambda texts: list(map(score, texts))


def fasttext(folder: Path) -> Predict:
    """It splits only at spaces, so raw text has to be tokenised for it."""
    from fasttext import train_supervised

    model = train_supervised(str(folder / "training.txt"), wordNgrams=2, dim=10, thread=1, verbose=0)
    return lambda texts: model.predict(list(map(_tokenised, texts)))


SYSTEMS = {x.__name__: x for x in (bundled, table, kernel, one_by_one, bigrams, vader, fasttext)}
TOKENS = re.compile(os.environ.get("TOKENS", r"\w+|\S"))


def _tokenised(text: str) -> str:
    return " ".join(TOKENS.findall(text.lower()))


def _lines(path: Path) -> list[str]:
    return path.read_text("utf-8").split("\n")


def write_texts(folder: Path, training: "Examples", texts: Sequence[str], tokens: str) -> None:
    """What `measure` reads: the peers' labelled text, and the text to classify."""
    rows = zip(training.texts, training.targets, strict=True)
    lines = (
        f"__label__{2 * target:.0f} {' '.join(re.findall(tokens, text.lower()))}" for text, target in rows
    )
    (folder / "training.txt").write_text("\n".join(lines), "utf-8")
    (folder / "texts.txt").write_text("\n".join(" ".join(text.split()) for text in texts), "utf-8")


def measure(name: str, cores: int, folder: Path) -> None:
    """Print the sentences a second of one call, after a first call on other sentences."""
    os.sched_setaffinity(0, [int(core) for core in os.environ["CORES"].split()[:cores]])
    predict, texts = SYSTEMS[name](folder), _lines(folder / "texts.txt")
    predict(texts[:FIRST_CALL])
    rest = texts[FIRST_CALL:]
    print(len(rest) / seconds(lambda: predict(rest)))


def medians(runs: Mapping[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    rounds = [{name: run() for name, run in runs.items()} for _ in range(repeats)]
    return {name: median(each[name] for each in rounds) for name in runs}


def calls(folder: Path, repeats: int, cores: Sequence[int]) -> None:
    def rate(name: str, count: int = 1) -> Callable[[], float]:
        command = [__file__, "--measure", name, count, folder]
        return lambda: float(run_python(command, CORES=" ".join(map(str, cores))).output)

    rates = medians({name: rate(name) for name in SYSTEMS} | {"two_cores": rate("bundled", 2)}, repeats)
    report(**rates)
    pairs = [("bundled", peer) for peer in ("fasttext", "bigrams", "vader", "kernel")]
    pairs += [("table", "bundled"), ("two_cores", "bundled"), ("one_by_one", "vader")]
    report(**{f"{ours}/{peer}": rates[ours] / rates[peer] for ours, peer in pairs})


def first_answer(repeats: int) -> None:
    parse = ["-m", "jaxparse", "parse", "Not very good.", *(["--model", MODEL] if MODEL else [])]
    commands = {"one_sentence": parse, "import_numpy": ["-c", "import numpy"]}
    times = medians({name: lambda x=x: run_python(x).seconds for name, x in commands.items()}, repeats)
    report(**times, times_as_long=times["one_sentence"] / times["import_numpy"])


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--sentences", type=int, default=40_000)
    options.add_argument("--repeats", type=int, default=3)
    args, cores = options.parse_args(), sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, cores[:1])
    examples = review_sentences(args.data_dir, TRAINING + FIRST_CALL + args.sentences)
    with tempfile.TemporaryDirectory() as scratch:
        write_texts(Path(scratch), examples.take(range(TRAINING)), examples.texts[TRAINING:], TOKENS.pattern)
        calls(Path(scratch), args.repeats, cores)
        first_answer(3 * args.repeats)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(sys.argv[2], int(sys.argv[3]), Path(sys.argv[4]))
    else:
        main()
