"""Fits what `jaxparse transcript` has learned, on training text only.

`clauses` writes the weights of the clause boundaries, and `summary` those of the summary.
"""

import json
import os
import re
from collections import Counter
from pathlib import Path

import numpy as np
from common import arguments
from scipy import sparse
from sklearn.linear_model import LogisticRegression, SGDClassifier
from transcripts import extracts, lectures

from jaxparse.apps.transcripts import clauses, summary
from jaxparse.apps.transcripts.words import FILLER, words_of

TEXTS_PER_FILE = 2000
COMMON_WORDS = 400


def punctuated_texts(folder):
    for path in sorted((folder / "customer").glob("*.tsv")):
        texts = (line.partition("\t")[2] for line in path.read_text("utf-8").split("\n")[1:])
        yield from [text for text in texts if re.search(r"\w[.!?] [A-Za-z]", text)][:TEXTS_PER_FILE]
    for line in (folder / "ami" / "train.jsonl").open():
        yield FILLER.sub(" ", " ".join(text for _, _, text, _ in json.loads(line)["sentences"]))


def fit_clauses(folder):
    words, starts = [], []
    for text in punctuated_texts(folder):
        for sentence in re.split(r"[.!?;]+(?:\s|$)", text):
            starts.append(len(words))
            words += words_of(sentence)
    features, targets = clauses.gap_features(words), np.isin(np.arange(len(words)), starts)
    rows = np.arange(0, features.size + 1, features.shape[1], dtype=np.int32)
    shape = (len(words), 1 << clauses.FEATURE_BITS)
    matrix = sparse.csr_array((np.ones(features.size, np.float32), features.ravel(), rows), shape)
    model = SGDClassifier(
        "log_loss",
        alpha=3e-7,
        fit_intercept=False,
        learning_rate="constant",
        eta0=0.04,
        max_iter=3,
        tol=None,
        random_state=0,
    ).fit(matrix, targets)
    weights = np.round(model.coef_[0] / clauses.WEIGHT_STEP).clip(-127, 127).astype(np.int8)
    np.savez_compressed(Path(clauses.__file__).with_suffix(".npz"), weights=weights, version=clauses.VERSION)
    print(f"{len(words):,} words")


def commonest(texts):
    counts = Counter(word for text in texts for word in words_of(FILLER.sub(" ", text)))
    return {word for word, _ in counts.most_common(COMMON_WORDS)}


def fit_summary(folder):
    meetings = list(extracts(folder, "train"))
    # A word must be common in lectures too, or the weights would favour what these meetings are about.
    in_lectures = commonest(text for _, texts, *_ in lectures(folder, "dev") for text in texts)
    cues = sorted(commonest(text for texts, *_ in meetings for text in texts) & in_lectures)
    found = [summary.features(texts, speakers, cues) for texts, speakers, _ in meetings]
    features = sparse.vstack([sparse.csr_array(np.column_stack(list(each.values()))) for each in found])
    model = LogisticRegression(C=0.05, solver="liblinear", intercept_scaling=10, random_state=0)
    weights = model.fit(features, np.concatenate([x[2] for x in meetings])).coef_[0].round(2).tolist()
    stored = {"version": summary.VERSION, "weights": dict(zip(found[0], weights, strict=True))}
    Path(summary.__file__).with_suffix(".json").write_text(json.dumps(stored) + "\n")


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("part", choices=["clauses", "summary"])
    args = parser.parse_args()
    {"clauses": fit_clauses, "summary": fit_summary}[args.part](
        args.data_dir or Path(os.environ["JAXPARSE_DATA"])
    )
