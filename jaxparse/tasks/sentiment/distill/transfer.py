"""Distillation's first half: a fine-tuned encoder labels texts, for the ordinary grammar to learn from."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from jaxtyping import Float
from scipy.special import expit
from tqdm import tqdm

from jaxparse.encoder.settings import EncoderSettings
from jaxparse.files.examples import Examples
from jaxparse.tasks.sentiment.distill.queries import Queries
from jaxparse.tasks.sentiment.distill.settings import DistillSettings
from jaxparse.tasks.sentiment.distill.shards import Query, Shards
from jaxparse.training.fingerprint import check_same_run, fingerprint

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
    shards = Shards(directory)
    # How the labels are read can change with no new labels.
    asking = {
        name: x for name, x in asdict(replace(settings, temperature=1.0)).items() if name != "frame_weight"
    }
    decisive = encoder.decisive(), asking
    run = fingerprint(labelled, list(unlabelled), decisive, seed)
    if manifest := shards.manifest():
        check_same_run(manifest["run"], run, directory)
        if manifest["shards"] == shards.count():
            return shards.read(manifest["shards"]).examples(settings)

    from jaxparse.tasks.sentiment.distill.teacher import train_teacher

    queries = Queries(labelled, unlabelled, settings, seed)
    lessons = Examples.join([labelled, queries.drills(labelled)]) if settings.drills else labelled
    teacher = train_teacher(lessons, dev, encoder, Path(directory) / "checkpoints", seed)

    shards.write_manifest(run, None)
    first = queries.first_round(teacher.wordpieces.whole_words())
    count = label_shards(teacher.logits, first, shards, 0, settings.shard_size)
    known = shards.read(count)
    second = queries.second_round(dict(zip(known.texts, known.logits.tolist(), strict=True)))
    count = label_shards(teacher.logits, second, shards, count, settings.shard_size)
    shards.write_manifest(run, count)
    return shards.read(count).examples(settings)


def with_labelled(taught: Examples, labelled: Examples, saturation: float) -> Examples:
    """The teacher's texts, and then the labelled ones with targets that a saturating logit can reach."""
    surest = expit(0.8 * saturation) if saturation else 1
    targets = np.concatenate([taught.targets, labelled.targets.clip(1 - surest, surest)])
    return Examples.of(
        taught.texts + labelled.texts, targets, np.concatenate([taught.groups, labelled.groups])
    )


def label_shards(
    logits: Callable[[Sequence[str]], Float[np.ndarray, "texts *outputs"]],
    queries: Sequence[Query],
    shards: Shards,
    first_shard: int,
    size: int,
) -> int:
    """Write the shards that are missing, and return the number after the last."""
    starts = range(0, len(queries), size)
    for number, start in enumerate(tqdm(starts, "labelling", unit="shard", disable=None), first_shard):
        if not shards.has(number):
            part = queries[start : start + size]
            shards.write(number, part, logits([query.text for query in part]))
            logger.info("teacher: labelled %d of %d texts", start + len(part), len(queries))
    return first_shard + len(starts)
