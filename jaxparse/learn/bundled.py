"""The recipe of a bundled model: a language's operators are fitted to marked evidence and to a teacher.

The teacher is the bundled model of the best quality. It gives more sentences what the evidence has:
a verdict and the words that show it.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.special import expit

from jaxparse import __version__
from jaxparse.engines.choice import engine_for
from jaxparse.evaluate.datasets.evidence import Marked
from jaxparse.grammar.grammar import Decoding, Grammar
from jaxparse.grammar.vectors import LONGEST, WIDTH
from jaxparse.languages.operators import read_families
from jaxparse.learn.calibration import Fit, measure
from jaxparse.learn.labels import public
from jaxparse.learn.labels.marks import Marks
from jaxparse.learn.labels.targets import Targets
from jaxparse.learn.labels.teaching import Labels, Lessons, Teacher
from jaxparse.learn.loop import Trainer, fit_briefly
from jaxparse.learn.objective import Parameters
from jaxparse.learn.position_loss import PositionWeights
from jaxparse.learn.runs.fingerprint import check_same_run, fingerprint
from jaxparse.learn.settings import BundledSettings, TrainingSettings
from jaxparse.learn.sources import Sources
from jaxparse.learn.starts.given.finishing import finished
from jaxparse.learn.starts.given.operators import TaughtWords, operator_origin
from jaxparse.learn.starts.given.ranker import RankerStart
from jaxparse.learn.starts.given.start import GivenStart, Schedule
from jaxparse.learn.tree_loss import NUMBERS, Penalties, Shared
from jaxparse.store.checkpoints import Checkpoints
from jaxparse.store.model import Model
from jaxparse.store.opening import CHECKPOINTS
from jaxparse.text.examples import Examples

_BATCH_TOKENS, _TOKENS_A_TEXT, _SURVEYED = 8192, 16, 40_000
# How many of the teacher's texts the ranker reads, and the sample weight of a composed text beside them.
_RANKER_QUESTIONS, _RANKER_WRITTEN_WEIGHT = 60_000, 8.0
_PHRASE_SCOPES = ("degree", "noun", "verb", "clause")
# For each label of the evidence, the probabilities that the text is positive and that it holds an opinion.
_EVIDENCE = {"negative": (0.0, 1.0), "neutral": (0.5, 0.0), "positive": (1.0, 1.0), "mixed": (0.5, 1.0)}


def build(
    sources: Sources,
    teacher: Callable[[], Teacher],
    settings: BundledSettings,
    decoding: Decoding,
    directory: Path,
    seed: int,
) -> Model:
    """Go on from the teacher's labels and the grammar's checkpoint in `directory`.

    Args:
        teacher: Opens the teacher. It is called only if a label is missing.
    """
    taught, words = teach(sources, teacher, settings, directory)
    return fit(sources, taught, words, settings, decoding, directory, seed)


def teach(
    sources: Sources, teacher: Callable[[], Teacher], settings: BundledSettings, directory: Path
) -> tuple[Labels, TaughtWords]:
    """The teacher's reading of texts, and of single words."""
    lessons, teacher, words = Lessons(directory), cache(teacher), list(sources.words[: settings.words])
    features = lessons.features(words[: settings.vectors], teacher)
    of_words = TaughtWords(words, lessons.labels(words, teacher).logits, features, sources.words_are_listed)
    return lessons.labels(sources.unlabelled[: settings.questions], teacher), of_words


def fit(
    sources: Sources,
    taught: Labels,
    words: TaughtWords,
    settings: BundledSettings,
    decoding: Decoding,
    directory: Path,
    seed: int,
) -> Model:
    """Fit the grammar, going on from its checkpoint in `directory`."""
    start = given_start(sources, taught, words, settings, decoding, seed)
    checkpoints = Checkpoints(directory / CHECKPOINTS)
    record = {"run": fingerprint(start.targets.examples, asdict(settings), asdict(decoding), seed)}
    check_same_run((checkpoints.meta() or record)["run"], record["run"], checkpoints.directory)
    best = Trainer(start, start.schedule.training, partial(_on_dev, sources.dev)).run(checkpoints, record)
    grammar, texts = start.grammar(best), start.targets.texts
    if settings.ranker_rounds:
        grammar = ranked(grammar, _ranker_targets(sources, taught, settings, seed), settings, seed)
    about = {"version": __version__, "texts": len(texts), "majority": 1, "held_out": None}
    return Model(finished(grammar, texts[:: 1 + len(texts) // _SURVEYED]), about=about)


def ranked(grammar: Grammar, targets: Targets, settings: BundledSettings, seed: int) -> Grammar:
    """The grammar with its ranker trained, for the rules whose scope is a phrase."""
    families = {
        pattern: number
        for number, family in enumerate(read_families(grammar.vocabulary.language.code))
        if family.scope in _PHRASE_SCOPES
        for pattern in family.patterns
    }
    start = RankerStart(grammar, families, targets, _position_weights(settings), settings.ranker_l2, seed)
    training = TrainingSettings(epochs=settings.ranker_rounds, accumulator=0.1)
    return start.grammar(fit_briefly(start, training))


def evidence_targets(marked: Sequence[Marked], weight: float) -> Targets:
    values = np.reshape([_EVIDENCE[row.label] for row in marked], (-1, 2))
    marks: list[Marks | None] = [Marks.certain(row.spans, weight) for row in marked]
    return Targets.soft([row.text for row in marked], values, weight)._replace(marks=marks)


def given_start(
    sources: Sources,
    taught: Labels,
    words: TaughtWords,
    settings: BundledSettings,
    decoding: Decoding,
    seed: int,
) -> GivenStart:
    """The language's operators, with the evidence and all the other labelled text."""
    words = words._replace(logits=words.logits - [0, settings.word_doubt])
    alone = expit(words.logits / settings.temperature)
    parts = [
        evidence_targets(sources.marked, settings.evidence_weight),
        taught.targets(settings.temperature, settings.teacher_weight, settings.teacher_weight),
        Targets.soft(words.words, alone, settings.teacher_weight),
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
        _position_weights(settings),
    )
    rates = Parameters(
        np.repeat([0.15, 0.15, 0.1], columns),
        Shared(probe=0.01, groups=0.1, uses=0.1, sentences=0.03, projection=0.05, output=0.05),
    )
    part = settings.steps * _BATCH_TOKENS // _TOKENS_A_TEXT
    return GivenStart(
        origin, targets, penalties, rates, Schedule(settings.rounds, seed, _BATCH_TOKENS, part, True)
    )


def _ranker_targets(sources: Sources, taught: Labels, settings: BundledSettings, seed: int) -> Targets:
    """Marked sentences, and the composed ones.

    Real text seldom needs a long scope. From it alone, the ranker learns to stop "none of" at its noun.
    """
    first = slice(_RANKER_QUESTIONS)
    some = Labels(taught.texts[first], taught.logits[first], taught.marks[first])
    parts = [
        evidence_targets(sources.marked, settings.evidence_weight),
        some.targets(settings.temperature, settings.teacher_weight, settings.teacher_weight),
        public.composed_targets(sources.code, sources.held_out, _RANKER_WRITTEN_WEIGHT, seed),
    ]
    return Targets.join(parts)


def _position_weights(settings: BundledSettings) -> PositionWeights:
    return PositionWeights(settings.strongest_weight, settings.tag_weight, settings.merging_weight)


def _on_dev(dev: Examples, grammar: Grammar) -> Fit:
    return measure(engine_for(Model(grammar)).logits(dev.texts), dev.targets, np.ones(len(dev)))
