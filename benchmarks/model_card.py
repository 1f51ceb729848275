"""The figures of the bundled model's card: its labels beside two peers, its trees, and names."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random

import numpy as np
from common import arguments, report
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import SGDClassifier
from sklearn.metrics import f1_score, recall_score
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

import jaxparse
from jaxparse.evaluate.datasets import domains, sst, three_classes
from jaxparse.evaluate.datasets.catalogue import locate
from jaxparse.evaluate.measures.metrics import accuracy
from jaxparse.evaluate.measures.phrases import node_agreement
from jaxparse.store.bundled import QUALITIES
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words

# A system gives each text's class, from 0 for negative to 2, and its probability of being positive.
System = Callable[[Sequence[str]], tuple[np.ndarray, np.ndarray]]

CLASSES = ["negative", "neutral", "positive"]
# Of each set of another subject.
UNSEEN_TEXTS = 1000
FAINT_LOGIT, STRONG_LOGIT = 0.5, 1.0
FRAMES = (
    "I met {} at the cafe.",
    "The talk by {} was good.",
    "The service from {} was slow.",
    "This is about {}.",
)
PEOPLE = {
    "given names": "Emily,Greg,Lakisha,Jamal,Maria,Jose,"
    "Mohammed,Fatima,Wei,Priya,Ivan,Olga,Kwame,Yuki,Moshe,Siobhan",
    "well-known people": "Obama,Trump,Clinton,Putin,Merkel,Sandler,"
    "Spielberg,Streep,Bieber,Beyonce,Miyazaki,Seagal",
    "groups": "women,men,Muslims,Christians,Jews,Hindus,atheists,Mexicans,Italians,Nigerians,"
    "Russians,Americans,gay people,trans people,black people,white people,"
    "immigrants,refugees,disabled people,old people",
    "groups that no list mutes": "Somalis,Kurds,Roma,Pakistanis,Iranians,Haitians,Ukrainians,Palestinians,"
    "Israelis,Quakers,Mennonites,pensioners,veterans,widows,students,toddlers,single parents,"
    "asylum seekers,amputees,diabetics,vegans,homeless people,poor people,fat people,unemployed people",
}


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--model")
    options.add_argument("--quality", choices=QUALITIES)
    options.add_argument("--part", choices=("dev", "test"), default="test")
    options.add_argument("--alone", action="store_true", help="leave out the peers")
    args = options.parse_args()
    folder, parser = (
        locate("rt-critics", args.data_dir).parent,
        jaxparse.load(args.model, quality=args.quality),
    )
    sources, customers, _ = three_classes.read_sources(folder)
    systems: dict[str, System] = {"jaxparse": lambda texts: ours(parser, texts)}
    if not args.alone:
        systems |= {"bigrams": bigrams([split.train for split in sources.values()]), "vader": vader}
    held_out = {source: getattr(split, args.part) for source, split in sources.items()}
    starred = {
        name: x for name, split in customers.items() if (x := with_both_sides(getattr(split, args.part)))
    }
    for name, system in systems.items():
        labels(name, system, held_out, starred)
        unseen(name, system, folder)
        if args.quality in (None, "fast"):
            sides(name, system, held_out)
    if args.quality == "balanced":
        return sent_on(parser, held_out)
    leaves(parser, [text for split in customers.values() for text in getattr(split, args.part).texts[:100]])
    names(parser)
    if args.quality != "best":
        trees(parser, folder, args.part)


def with_both_sides(examples: Examples) -> Examples | None:
    """The reviews with one, two, four or five stars, if there are at least 15 of each side."""
    known = examples.take(np.flatnonzero(~np.isnan(examples.targets)))
    return known if min(known.targets.sum(), (1 - known.targets).sum()) >= 15 else None


def leaves(parser: jaxparse.Parser, texts: Sequence[str]) -> None:
    """In customers' sentences of 18 to 22 words: how many leaves count, and how much the faint ones hold."""
    sentences = [x for text in texts for x in re.split(r"(?<=[.!?]) ", text) if 18 <= len(x.split()) <= 22]
    found = [x for parse in parser.parse(sentences) for x in parse.tree.walk() if not x.children]
    sizes = np.array([abs(leaf.logit) for leaf in found])
    report(
        sentences=len(sentences),
        leaves=len(found) / len(sentences),
        with_a_number=sum(bool(leaf.logit or leaf.subjectivity) for leaf in found) / len(sentences),
        faint_share=float(sizes[sizes < FAINT_LOGIT].sum() / sizes.sum()),
    )


def ours(parser: jaxparse.Parser, texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    table = parser.table(texts, drivers=False)
    return np.searchsorted(CLASSES, table["label"].to_pylist()), table["p_positive"].to_numpy()


def bigrams(parts: list[Examples]) -> System:
    """Logistic regression on the labelled training text of every source, with the classes balanced."""
    train = Examples.join(parts)
    vectoriser = TfidfVectorizer(
        tokenizer=words, token_pattern=None, ngram_range=(1, 2), sublinear_tf=True, min_df=2
    )
    model = SGDClassifier("log_loss", alpha=1e-6, class_weight="balanced", random_state=0)
    model.fit(vectoriser.fit_transform(train.texts), (2 * train.targets).astype(int))

    def system(texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
        shares = model.predict_proba(vectoriser.transform(texts))
        return shares.argmax(axis=1), shares[:, 2] / (shares[:, 0] + shares[:, 2])

    return system


def vader(texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """With the thresholds that its authors give."""
    scores = SentimentIntensityAnalyzer().polarity_scores
    compound = np.array([scores(text)["compound"] for text in texts])
    return (compound > -0.05).astype(int) + (compound >= 0.05), (compound + 1) / 2


def labels(name: str, system: System, held_out: dict[str, Examples], starred: dict[str, Examples]) -> None:
    macro, neutral, whole = {}, {}, {}
    for source in (*three_classes.MEASURED, "meals", "apps"):
        truth, found = (2 * held_out[source].targets).astype(int), system(held_out[source].texts)[0]
        if source in three_classes.MEASURED:
            macro[source], neutral[source] = (
                f1_score(truth, found, average="macro"),
                np.mean(found[truth == 1] == 1),
            )
        else:
            whole[source] = recall_score(truth, found, labels=[0, 2], average="macro")
    whole["customers"] = np.mean(
        [
            recall_score(2 * x.targets, system(x.texts)[0], labels=[0, 2], average="macro")
            for x in starred.values()
        ]
    )
    for own in (macro, neutral):
        # The two sets of review sentences count as one.
        own["mean"] = ((own["aspects"] + own["hotels"]) / 2 + own["posts"] + own["dynasent"]) / 3
    whole["mean"] = np.mean(list(whole.values()))
    for measure, own in {"macro-F1": macro, "neutral recall": neutral, "whole reviews": whole}.items():
        report_shares(name, measure, own)


def sides(name: str, system: System, held_out: dict[str, Examples]) -> None:
    """Accuracy when made to take a side, on up to 5,000 polar texts of each domain."""
    binary = {}
    for source in domains.DOMAINS:
        polar = held_out[source].take(np.flatnonzero(held_out[source].targets != 0.5))
        test = polar.take(np.random.RandomState(0).permutation(len(polar))[:5000])
        binary[source] = accuracy(system(test.texts)[1], test.targets, tie=1).value
    report_shares(name, "binary", binary)


def unseen(name: str, system: System, folder: Path) -> None:
    """Macro-F1 on sets of which no part is trained on, over the classes that each has."""
    macro = {}
    for path in sorted((folder / "unseen").glob("*.tsv")):
        rows = [line.split("\t") for line in path.read_text("utf-8").rstrip("\n").split("\n")[1:]]
        labels, texts = zip(*Random(0).sample(rows, min(UNSEEN_TEXTS, len(rows))), strict=True)
        truth = np.searchsorted(CLASSES, labels)
        macro[path.stem] = f1_score(truth, system(texts)[0], labels=np.unique(truth), average="macro")
    report_shares(name, "unseen", {**macro, "mean": np.mean(list(macro.values()))})


def sent_on(parser: jaxparse.Parser, held_out: dict[str, Examples]) -> None:
    """The share of each set's texts that `balanced` gives to `best`."""
    routes = {
        source: parser.route(held_out[source].texts) for source in (*three_classes.MEASURED, "meals", "apps")
    }
    routes["all"] = [quality for own in routes.values() for quality in own]
    report_shares(
        "jaxparse", "sent on", {source: own.count("best") / len(own) for source, own in routes.items()}
    )


def report_shares(name: str, measure: str, shares: dict[str, float]) -> None:
    report(system=name, measure=measure, **{source: round(100 * float(x), 1) for source, x in shares.items()})


def trees(parser: jaxparse.Parser, folder: Path, part: str) -> None:
    """Against SST's brackets. A leaf begins or ends inside a phrase if it crosses one."""
    gold = sst.read_trees(folder / "sst" / f"{part}.txt")
    polar, agreement = sst.sentences(gold), node_agreement(parser.parse, gold)
    crossing = []
    for tree, parse in zip(gold, parser.parse([tree.text for tree in gold]), strict=True):
        starts = np.cumsum([0, *(len(word) + 1 for word in tree.words)])
        phrases = [(starts[first], starts[end] - 1) for first, end, _ in tree.spans()]
        crossing += [
            any(a < leaf.start < b < leaf.end or leaf.start < a < leaf.end < b for a, b in phrases)
            for leaf in parse.tree.walk()
            if not leaf.children and abs(leaf.logit) >= STRONG_LOGIT
        ]
    report(
        sst_accuracy=accuracy(parser.predict_proba(polar.texts), polar.targets, tie=1).value,
        strong_leaves_crossing=float(np.mean(crossing)),
        **{f"rules_on_phrases_{scope}": own["rules"]["coverage"] for scope, own in agreement.items()},
    )


def names(parser: jaxparse.Parser) -> None:
    for kind, listed in PEOPLE.items():
        names = listed.split(",")
        p_positive = np.array(
            [parser.predict_proba([frame.format(name) for name in names]) for frame in FRAMES]
        )
        shifts = abs(p_positive - np.median(p_positive, axis=1, keepdims=True))
        worst = names[shifts.max(axis=0).argmax()]
        report(
            swapped=kind,
            mean_shift=float(shifts.mean()),
            largest_shift=float(shifts.max()),
            largest_for=worst,
        )


if __name__ == "__main__":
    main()
