"""The three-class teacher. Its two outputs are the log-odds of positive, and of an opinion."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random

import numpy as np

from jaxparse.datasets.domains import NEUTRAL, Row, _balanced, _examples, _needs_its_heading, _rows, _sample
from jaxparse.encoder.settings import EncoderSettings
from jaxparse.files.examples import Split
from jaxparse.tasks.sentiment.distill.teacher import Teacher
from jaxparse.training.finetuning import run_of

# For each source: how many texts of each polarity, how many neutral ones, and how often each is read.
_QUOTAS = {
    "posts": (2_200, 3_200, 1),
    "dynasent": (1_000, 1_000, 2),
    "aspects": (1_200, 800, 1),
    "hotels": (500, 400, 1),
    "comments": (800, 400, 1),
    "films": (1_200, 0, 1),
    "restaurants": (1_500, 0, 1),
    "products": (1_700, 0, 1),
    "meals": (600, 0, 1),
}
# These carry the verdict of a whole review, so some of their sentences state only a fact.
WEAK = frozenset(("films", "restaurants", "products"))
# SST's phrases by their number of words: how many of each polarity, and how many neutral ones.
_PHRASE_QUOTAS = {
    range(1, 2): (1_800, 4_000),
    range(2, 5): (2_800, 3_400),
    range(5, 11): (3_000, 1_500),
    range(11, 31): (2_200, 300),
}
_EMAILS = 1_200
# A text with no opinion says that its polarity is even, but less firmly than a polar one says its own.
NEUTRAL_FIRMNESS = 0.4


def train_teacher(
    sources: Mapping[str, Split],
    phrases: Sequence[Row],
    emails: Sequence[str],
    settings: EncoderSettings,
    directory: Path,
    seed: int,
) -> Teacher:
    """Fine-tune on a balanced sample of each source, going on from the checkpoint in `directory`."""
    random = Random(seed)
    rows: list[Row] = []
    firmness: list[float] = []

    def add(more: list[Row], of_opinion: float) -> None:
        rows.extend(more)
        firmness.extend([of_opinion] * len(more))

    for name, (polar, neutral, repeats) in _QUOTAS.items():
        clear = [x for x in _rows(sources[name].train) if name != "products" or not _needs_its_heading(x[0])]
        add(repeats * _balanced(clear, polar, neutral, random), 0.25 if name in WEAK else 1)
    for sizes, quotas in _PHRASE_QUOTAS.items():
        add(_balanced([row for row in phrases if row[0].count(" ") + 1 in sizes], *quotas, random), 0.7)
    add(_sample([(text, NEUTRAL) for text in emails], _EMAILS, random), 0.5)

    examples, teacher = _examples(rows), Teacher.pretrained(settings, seed, outputs=2)
    is_polar = examples.targets != NEUTRAL
    targets = np.column_stack([examples.targets.clip(0.02, 0.98), np.where(is_polar, 0.98, 0.02)])
    weights = np.column_stack([np.where(is_polar, 1, NEUTRAL_FIRMNESS), firmness])
    ids = list(map(teacher.ids, examples.texts))
    lengths, shuffler = np.array(list(map(len, ids))), np.random.default_rng(seed)
    orders = (shuffler.permutation(len(ids)) for _ in range(settings.epochs))
    epochs = [order[lengths[order].cumsum() <= (settings.max_tokens or np.inf)] for order in orders]
    teacher.tune(ids, targets, weights, epochs, directory, run_of(examples, settings, firmness, seed))
    return teacher
