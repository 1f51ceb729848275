"""The recipe of a bundled model: a teacher labels text, and a language's operators are fitted to it."""

from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import expit

from jaxparse import __version__
from jaxparse.engines.choice import engine_for
from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.grammar.vectors import LONGEST, WIDTH
from jaxparse.learn.calibration import Fit, measure
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.labels import public
from jaxparse.learn.labels.queries import Queries
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.learn.labels.shards import Shards, TransferSet
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.labels.transfer import teacher_labels
from jaxparse.learn.loop import Trainer
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.learn.runs.folders import ENCODER
from jaxparse.learn.settings import BundledSettings
from jaxparse.learn.sources import Sources
from jaxparse.learn.starts.given.finishing import finished
from jaxparse.learn.starts.given.operators import TaughtWords, operator_origin
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.step import Parameters
from jaxparse.learn.tree_loss import NUMBERS, Penalties, Shared
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.text.examples import Examples

if TYPE_CHECKING:
    from jaxparse.neural.teacher import Teacher

# How the teacher's questions are divided. Single words come on top of these.
_PERCENTAGES = {"ngrams": 25, "scopes": 7, "clauses": 42, "sentences": 26}
_BATCH_TOKENS, _TOKENS_A_TEXT, _SURVEYED = 8192, 16, 100_000


def build(
    sources: Sources,
    encoder: EncoderSettings,
    settings: BundledSettings,
    decoding: Decoding,
    directory: Path,
    seed: int,
) -> Model:
    """Go on from the teacher, its labels and the grammar's checkpoint in `directory`."""
    taught, words = teach(sources, encoder, settings, directory / ENCODER, seed)
    start = given_start(sources, taught, words, settings, decoding, seed)
    checkpoints = Checkpoints(directory / CHECKPOINTS)
    record = {"run": fingerprint(start.targets.examples, asdict(settings), asdict(decoding), seed)}
    check_same_run((checkpoints.meta() or record)["run"], record["run"], checkpoints.directory)
    best = Trainer(start, start.schedule.training, partial(_on_dev, sources.dev)).run(checkpoints, record)
    texts = start.targets.texts
    about = {"version": __version__, "texts": len(texts), "majority": 1, "held_out": None}
    return Model(finished(start.grammar(best), texts[:: 1 + len(texts) // _SURVEYED]), about=about)


def teach(
    sources: Sources, encoder: EncoderSettings, settings: BundledSettings, directory: Path, seed: int
) -> tuple[TransferSet, TaughtWords]:
    """The teacher's labels and its reading of single words. Work that is in `directory` is not done again."""
    labelled, unlabelled = sources.teacher(), sources.unlabelled
    quotas = {kind: settings.questions * share // 100 for kind, share in _PERCENTAGES.items()}
    asked = DistillSettings(settings.words, fillers=0, composed=0, min_count=3, shard_size=4000, **quotas)

    @cache
    def teacher() -> "Teacher":
        from jaxparse.neural.teacher import train_three_class_teacher

        return train_three_class_teacher(labelled, encoder, directory / CHECKPOINTS, seed)

    run = fingerprint(labelled.examples, unlabelled, encoder.decisive(), asked.decisive(), seed)
    queries = partial(Queries, Examples.of([], []), unlabelled, asked, seed, sources.code)
    taught = teacher_labels(teacher, queries, run, directory, asked.min_count, sources.words)
    at = np.flatnonzero(taught.kinds == "word")
    words = [taught.texts[text] for text in at]
    features = Shards(directory).kept_array(
        "features", lambda: teacher().word_features(words[: settings.vectors])
    )
    return taught, TaughtWords(words, taught.logits[at], features, bool(sources.words))


def given_start(
    sources: Sources,
    taught: TransferSet,
    words: TaughtWords,
    settings: BundledSettings,
    decoding: Decoding,
    seed: int,
) -> GivenStart:
    """The language's operators, with the teacher's labels, the sources' own and the composed text."""
    parts = [
        Targets.soft(taught.texts, expit(taught.logits / settings.temperature), settings.teacher_weight),
        sources.labelled,
        public.composed_targets(sources.code, sources.held_out, settings.written_weight, seed),
    ]
    targets = Targets.join(parts).with_neutral_weight(settings.neutral_weight)
    costs = settings.l1, settings.topic_l1
    origin = operator_origin(
        sources.code, targets.texts, words, sources.names, sources.syntax, decoding, settings.min_count, costs
    )

    columns = [NUMBERS - 1, 1, LONGEST * WIDTH]
    penalties = Penalties(
        np.repeat([settings.l2, 2 * settings.l2, settings.vector_l2], columns),
        Shared(probe=10.0, groups=4.0, uses=16.0, sentences=1.0, projection=10.0, output=10.0),
        settings.prune,
        settings.phrase_threshold,
        settings.phrase_l1,
    )
    rates = Parameters(
        np.repeat([0.2, 0.2, 0.15], columns),
        Shared(probe=0.01, groups=0.1, uses=0.1, sentences=0.03, projection=0.05, output=0.05),
    )
    part = settings.steps * _BATCH_TOKENS // _TOKENS_A_TEXT
    return GivenStart(
        origin, targets, penalties, rates, Schedule(settings.rounds, seed, _BATCH_TOKENS, part, True)
    )


def _on_dev(dev: Examples, grammar: Grammar) -> Fit:
    return measure(engine_for(Model(grammar)).logits(dev.texts), dev.targets, np.ones(len(dev)))
