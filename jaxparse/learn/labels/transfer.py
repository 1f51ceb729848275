"""Distillation's first half: a fine-tuned encoder labels texts, for the ordinary grammar to learn from."""

import logging
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit
from tqdm import tqdm

from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels.queries import Queries
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.learn.labels.shards import Query, Shards, TransferSet
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.text.examples import Examples

if TYPE_CHECKING:
    from jaxparse.neural.teacher import Teacher

logger = logging.getLogger(__name__)


def distill(
    labelled: Examples,
    dev: Examples | None,
    unlabelled: Sequence[str],
    encoder: EncoderSettings,
    settings: DistillSettings,
    directory: Path,
    seed: int,
) -> Examples:
    """Fine-tune a teacher on `labelled`, and return the texts that it labels, with soft targets.

    Texts are drawn from `unlabelled` and from the longest text of each labelled group. `dev` only measures
    the teacher. The work is kept in `directory`: an interrupted call goes on where it stopped, and a
    finished one is read back without loading the encoder.
    """
    queries = cache(partial(Queries, labelled, unlabelled, settings, seed))

    def teacher() -> "Teacher":
        from jaxparse.neural.teacher import train_teacher

        known = Examples.join([labelled, queries().drills(labelled)]) if settings.drills else labelled
        return train_teacher(known, dev, encoder, Path(directory) / CHECKPOINTS, seed)

    run = fingerprint(labelled, list(unlabelled), (encoder.decisive(), settings.decisive()), seed)
    return teacher_labels(teacher, queries, run, directory).examples(settings)


def teacher_labels(
    make_teacher: Callable[[], "Teacher"], make_queries: Callable[[], Queries], run: str, directory: Path
) -> TransferSet:
    """The teacher's answers to both rounds of queries, going on from the shards in `directory`.

    Args:
        make_teacher: Called only if a shard is missing, as is `make_queries`.
        run: A fingerprint of all that decides the answers.
    """
    shards = Shards(directory)
    if manifest := shards.manifest():
        check_same_run(manifest["run"], run, directory)
        if manifest["shards"] == shards.count():
            return shards.read(manifest["shards"])
    teacher, queries = make_teacher(), make_queries()
    shards.write_manifest(run, None)
    first = queries.first_round(teacher.wordpieces.whole_words())
    known = shards.read(count := _label(teacher, first, shards, 0, queries.settings.shard_size))
    second = queries.second_round(dict(zip(known.texts, known.logits[:, 0].tolist(), strict=True)))
    count = _label(teacher, second, shards, count, queries.settings.shard_size)
    shards.write_manifest(run, count)
    return shards.read(count)


def with_labelled(taught: Examples, labelled: Examples, saturation: float) -> Examples:
    """The teacher's texts, and then the labelled ones with targets that a saturating logit can reach."""
    surest = expit(0.8 * saturation) if saturation else 1
    targets = np.concatenate([taught.targets, labelled.targets.clip(1 - surest, surest)])
    return Examples.of(
        taught.texts + labelled.texts, targets, np.concatenate([taught.groups, labelled.groups])
    )


def _label(teacher: "Teacher", queries: Sequence[Query], shards: Shards, first_shard: int, size: int) -> int:
    """Write the shards that are missing, and return the number after the last."""
    starts = range(0, len(queries), size)
    for number, start in enumerate(tqdm(starts, "labelling", unit="shard", disable=None), first_shard):
        if not shards.has(number):
            part = queries[start : start + size]
            shards.write(number, part, teacher.logits([query.text for query in part])[:, None])
            logger.info("teacher: labelled %d of %d texts", start + len(part), len(queries))
    return first_shard + len(starts)
