"""The text of the bundled grammars other than English: their public labels, and their shared teacher's."""

from pathlib import Path
from random import Random

import numpy as np

from jaxparse.evaluate.datasets import languages
from jaxparse.evaluate.datasets.catalogue import load_splits
from jaxparse.evaluate.datasets.domains import _balanced, _examples, _rows
from jaxparse.evaluate.datasets.three_classes import read_corpora
from jaxparse.languages import FOLDER, word_list
from jaxparse.learn.labels import public
from jaxparse.learn.labels.targets import Targets
from jaxparse.text.examples import Split

# What the teacher is tuned on: English texts, and texts of each polarity from a data set of two classes.
_ENGLISH, _POLAR = 26_000, 1_500
# The sample weight of "holds an opinion" for a text from such a data set.
OPINION_WEIGHT = 0.5


def public_sets(folder: Path, code: str) -> dict[str, Split]:
    """A language's tweets if it has any, and the `data_sets` that its `lists.toml` names."""
    sets = {name: load_splits(name, folder)[0] for name in sorted(word_list(code, "data_sets"))}
    return sets | ({"tweets": tweets} if (tweets := languages.tweets(folder, code)) else {})


def teacher_targets(folder: Path, seed: int) -> Targets:
    """A sample of the English teacher's text, and of every other language's public training text."""
    english, random = public.teacher_targets(read_corpora(folder), seed), Random(seed)
    parts = [english.take(np.random.RandomState(seed).permutation(len(english.texts))[:_ENGLISH])]
    for code in sorted(path.name for path in FOLDER.glob("??")):
        for name, split in public_sets(folder, code).items():
            if name == "tweets":
                parts.append(Targets.of(split.train))
            else:
                rows = _balanced(_rows(split.train), _POLAR, 0, random)
                parts.append(Targets.of(_examples(rows), (1, OPINION_WEIGHT)))
    return Targets.join(parts)
