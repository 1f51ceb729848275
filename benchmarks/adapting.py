"""Macro-F1 against the number of a user's labels, on five subjects that the bundled model has not seen.

`--part dev` scores 1,000 rows of each training file, for choosing settings, and draws labels from the rest.
The NHS survey has no published split, so a random 30% of it is the test.
"""

import csv
import tempfile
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
# Labels are drawn from a pool of this many rows. At this size they are also chosen by `--least-sure`.
POOL, CHOSEN = 3000, 200


def read(path: Path) -> np.ndarray:
    """Shuffled rows of a text and its label."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = [(x["text"], x["label"]) for x in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)]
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


def curve(splits: dict, start: jaxparse.Parser, sizes: list[int], draws: int) -> dict[str, list[float]]:
    untouched = {name: score(start, test) for name, (_, test) in splits.items()}
    report(labels=0, mean=mean(untouched.values()), **untouched)
    curves = {"adapted": [], "TF-IDF regression": [], "untouched": [mean(untouched.values())] * len(sizes)}
    for size in sizes:
        ours, theirs, chosen = {name: [] for name in splits}, [], []
        for name, (train, test) in splits.items():
            for draw in range(draws):
                pool = np.random.RandomState(draw).permutation(train)[:POOL]
                ours[name].append(score(adapted(start, pool[:size]), test))
                theirs.append(score(tfidf(pool[:size]), test))
                if size == CHOSEN:
                    least_sure = margins(start, pool[:, 0].tolist()).argsort(kind="stable")[:size]
                    chosen.append(score(adapted(start, pool[least_sure]), test))
        if chosen:
            report(labels=size, least_sure=mean(chosen))
        means = {name: mean(own) for name, own in ours.items()}
        report(labels=size, mean=mean(means.values()), tfidf=mean(theirs), **means)
        curves["adapted"].append(mean(means.values()))
        curves["TF-IDF regression"].append(mean(theirs))
    return curves


def cost(splits: dict) -> None:
    """The whole command on 1,000 labels of each subject, with nothing compiled beforehand."""
    runs = []
    for train, _ in splits.values():
        with tempfile.TemporaryDirectory() as scratch:
            with Path(scratch, "labels.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([("text", "label"), *train[:1000]])
            command = ["-m", "jaxparse", "train", "--data", file.name, "--out", Path(scratch, "run")]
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
    options.add_argument("--part", choices=("dev", "test"), default="test")
    options.add_argument("--sizes", nargs="*", type=int, default=[50, 200, 1000])
    options.add_argument("--draws", type=int, default=3)
    options.add_argument("--picture", type=Path)
    options.add_argument("--cost", action="store_true", help="measure time and memory in place of accuracy")
    args = options.parse_args()
    folder = locate("rt-critics", args.data_dir).parent / "domains"
    splits = {name: split(folder, name, args.part) for name in TESTS}
    if args.cost:
        cost(splits)
        return
    curves = curve(splits, jaxparse.load(args.model), args.sizes, args.draws)
    if args.picture:
        draw_curves(curves, args.sizes, args.picture)


if __name__ == "__main__":
    main()
