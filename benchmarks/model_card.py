"""The figures of the bundled model's card: accuracy by domain beside two peers, neutrality, and names."""

import numpy as np
from common import arguments, report
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

import jaxparse
from jaxparse.datasets import domains
from jaxparse.datasets.catalogue import locate
from jaxparse.tasks.sentiment.measures.metrics import accuracy
from jaxparse.text.tokens import words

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
}


def main() -> None:
    options = arguments(__doc__)
    options.add_argument("--model")
    options.add_argument("--part", choices=("dev", "test"), default="test")
    args = options.parse_args()
    folder, parser = locate("rt-critics", args.data_dir).parent, jaxparse.load(args.model)
    labelled = domains.bundled_inputs(folder).labelled
    polar = labelled.take(np.flatnonzero(labelled.targets != 0.5))
    vectoriser = TfidfVectorizer(tokenizer=words, token_pattern=None, ngram_range=(1, 2), sublinear_tf=True)
    bigrams = make_pipeline(vectoriser, LogisticRegression(C=10, max_iter=300)).fit(
        polar.texts, polar.targets > 0.5
    )
    vader = SentimentIntensityAnalyzer().polarity_scores

    for name, read in domains.DOMAINS.items():
        domain = read(folder, 0)
        test, facts = getattr(domain.polar, args.part), getattr(domain.neutral, args.part)
        test = test.take(np.random.RandomState(0).permutation(len(test))[:5000])
        found = {
            "jaxparse": parser.predict_proba(test.texts),
            "bigrams": bigrams.predict_proba(test.texts)[:, 1],
            "vader": np.array([(vader(text)["compound"] + 1) / 2 for text in test.texts]),
        }
        neutral = {
            kind: float(np.mean([parse.label == "neutral" for parse in parser.parse(texts[:5000])]))
            for kind, texts in (("neutral_called_neutral", facts.texts), ("polar_called_neutral", test.texts))
        }
        scores = {
            system: accuracy(p_positive, test.targets, tie=1).value for system, p_positive in found.items()
        }
        report(domain=name, texts=len(test), **scores, neutral_texts=min(len(facts), 5000), **neutral)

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
