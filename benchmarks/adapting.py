"""Macro-F1 against the number of a user's labels, on five subjects that the bundled model has not seen.

`--part dev` scores 1,000 rows of each training file, for choosing settings, and draws labels from the rest.
The NHS survey has no published split, so a random 30% of it is the test.
`--choose` compares ways to pick the rows that are labelled, and `--stars` trains on reviews with stars.
"""

import argparse
import csv
import tempfile
from functools import cache
from pathlib import Path
from statistics import mean, median

import numpy as np
from common import arguments, report, run_python
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import f1_score
from sklearn.pipeline import make_pipeline

import jaxparse
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.learn.adapting.selection import margins

TESTS = {
    "finance-tweets": "dev",
    "stackoverflow-senti4sd": "test",
    "github-gold": "test",
    "news-mtsc": "test",
    "nhs-survey": None,
}
DEVELOPMENT_ROWS = 1000
STARRED = ("clothing", "apps-threads", "apps-uber", "employers", "hotels-london")
# Of each starred file, the rows that are trained on, and those after them that are scored.
STARRED_ROWS, STARRED_TEST_ROWS = 1000, 3500


def read(path: Path, column: str = "label") -> np.ndarray:
    """Shuffled rows of a text and its label."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = [(x["text"], x[column]) for x in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)]
    return np.random.RandomState(0).permutation(np.array(rows, object))


def split(folder: Path, name: str, part: str) -> tuple[np.ndarray, np.ndarray]:
    if TESTS[name]:
        train, test = read(folder / f"{name}.train.tsv"), read(folder / f"{name}.{TESTS[name]}.tsv")
    else:
        rows = read(folder / f"{name}.tsv")
        test, train = np.split(rows, [len(rows) * 3 // 10])
    return (train[DEVELOPMENT_ROWS:], train[:DEVELOPMENT_ROWS]) if part == "dev" else (train, test)


def score(system, test: np.ndarray) -> float:
    return 100 * f1_score(test[:, 1], system.predict(test[:, 0]), average="macro")


def tfidf(rows: np.ndarray):
    """With its classes balanced, as macro-F1 favours."""
    vectoriser = TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True)
    return make_pipeline(vectoriser, LogisticRegression(C=10, class_weight="balanced", max_iter=500)).fit(
        *rows.T
    )


def adapted(start: jaxparse.Parser, rows: np.ndarray) -> jaxparse.Parser:
    """Every draw is asked for three classes, however few neutral rows it has."""
    return jaxparse.train(*rows.T, start=start, settings={"neutral.min_share": 0.0})


def order_of(texts: list[str], way: str, start: jaxparse.Parser) -> np.ndarray:
    """The order in which a pool's texts are labelled. The pool itself is in a random order."""
    if way == "least-sure":
        return margins(start, texts).argsort(kind="stable")
    if way == "disagreement":
        fast, best = (bundled(quality).predict(texts) for quality in ("fast", "best"))
        return (fast == best).argsort(kind="stable")
    return np.arange(len(texts))


@cache
def bundled(quality: str) -> jaxparse.Parser:
    return jaxparse.load(quality=quality)


def curve(splits: dict, start: jaxparse.Parser, args: argparse.Namespace) -> dict[str, list[float]]:
    untouched = {name: score(start, test) for name, (_, test) in splits.items()}
    report(labels=0, mean=mean(untouched.values()), **untouched)
    curves = {
        "adapted": [],
        "TF-IDF regression": [],
        "untouched": [mean(untouched.values())] * len(args.sizes),
    }
    for size in args.sizes:
        ours, theirs = {name: [] for name in splits}, []
        for name, (train, test) in splits.items():
            for draw in range(args.draws):
                pool = np.random.RandomState(draw).permutation(train)[: args.pool]
                rows = pool[order_of(pool[:, 0].tolist(), args.choose, start)[:size]]
                ours[name].append(score(adapted(start, rows), test))
                theirs.append(score(tfidf(rows), test))
        means = {name: mean(own) for name, own in ours.items()}
        report(labels=size, mean=mean(means.values()), tfidf=mean(theirs), **means)
        curves["adapted"].append(mean(means.values()))
        curves["TF-IDF regression"].append(mean(theirs))
    return curves


def stars(folder: Path, names: list[str], start: jaxparse.Parser, most_tested: int | None) -> None:
    """The recall of 1 and 2 stars and of 4 and 5 stars, before and after training on a file's stars."""
    for name in names:
        train, rest = np.split(read(folder / f"{name}.tsv", "stars"), [STARRED_ROWS])
        test, trained = rest[: most_tested or STARRED_TEST_ROWS], jaxparse.train(*train.T, start=start)
        sides = {"negative": np.isin(test[:, 1], ["1", "2"]), "positive": np.isin(test[:, 1], ["4", "5"])}
        recalls = {
            f"{side}_{when}": 100 * float(np.mean(parser.predict(test[has_side, 0]) == side))
            for side, has_side in sides.items()
            for when, parser in (("before", start), ("after", trained))
        }
        report(file=name, adapted=trained.model.about["trials"]["l2"] is not None, **recalls)


def cost(splits: dict, quality: str) -> None:
    """The whole command on 1,000 labels of each subject, with nothing compiled beforehand."""
    runs = []
    for train, _ in splits.values():
        with tempfile.TemporaryDirectory() as scratch:
            with Path(scratch, "labels.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([("text", "label"), *train[:1000]])
            command = ["-m", "jaxparse", "train", "--data", file.name, "--out", Path(scratch, "run")]
            command += ["--quality", quality]
            runs.append(run_python(command, JAX_COMPILATION_CACHE_DIR=str(Path(scratch, "cache"))))
    seconds, importing = median(x.seconds for x in runs), run_python(["-c", "import jax"]).seconds
    report(
        seconds=seconds, times_importing_jax=seconds / importing, megabytes=median(x.megabytes for x in runs)
    )


def draw_curves(curves: dict[str, list[float]], sizes: list[int], path: Path) -> None:
    import matplotlib.pyplot as plt

    figure, panel = plt.subplots(figsize=(6, 3.4), layout="constrained")
    for (name, values), style in zip(curves.items(), ("o-", "s--", "k:"), strict=True):
        panel.semilogx(sizes, values, style, label=name)
    panel.set(
        xlabel="labelled texts", ylabel="macro-F1 (%)", xticks=sizes, xticklabels=[f"{x:,}" for x in sizes]
    )
    panel.minorticks_off()
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--model", help="default: the bundled model")
    options.add_argument("--quality", choices=("fast", "best"), default="fast")
    options.add_argument("--sets", nargs="+", help="default: all five, or with --stars five files of reviews")
    options.add_argument("--most-tested", type=int, help="score at most this many rows of each set")
    options.add_argument("--choose", choices=("random", "least-sure", "disagreement"), default="random")
    options.add_argument("--pool", type=int, default=3000, help="the rows that labels are chosen from")
    options.add_argument("--stars", action="store_true", help="measure recall after training on stars")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    options.add_argument("--sizes", nargs="*", type=int, default=[50, 200, 1000])
    options.add_argument("--draws", type=int, default=3)
    options.add_argument("--picture", type=Path)
    options.add_argument("--cost", action="store_true", help="measure time and memory in place of accuracy")
    args = options.parse_args()
    folder = locate("rt-critics", args.data_dir).parent
    start = jaxparse.load(args.model) if args.model else bundled(args.quality)
    if args.stars:
        stars(folder / "customer", args.sets or STARRED, start, args.most_tested)
        return
    splits = {name: split(folder / "domains", name, args.part) for name in args.sets or TESTS}
    if args.cost:
        cost(splits, args.quality)
        return
    splits = {name: (train, test[: args.most_tested]) for name, (train, test) in splits.items()}
    curves = curve(splits, start, args)
    if args.picture:
        draw_curves(curves, args.sizes, args.picture)


if __name__ == "__main__":
    main()
