"""A recipe: every choice that learning a grammar involves. `docs/configuration.md` explains each."""

from dataclasses import dataclass, fields

from jaxparse.errors import at_least, below, one_of, positive
from jaxparse.grammar.grammar import Decoding
from jaxparse.learn.runs.config import Config


@dataclass(frozen=True)
class DictionarySettings:
    """Which fragments there are, and how they are counted."""

    max_length: int = 2
    min_count: int = 2
    min_word_count: int = 0
    stop_word_fragments: bool = True
    trigger_fragments: bool = False
    idioms: bool = False
    once_a_sentence: bool = True
    leave_one_out: bool = True
    additive: bool = True
    stems: bool = True
    neutral_names: bool = False
    prune: float = 0.0

    def __post_init__(self) -> None:
        at_least(self, max_length=1, min_count=1, min_word_count=0, prune=0)
        below(self, max_length=13)


@dataclass(frozen=True)
class RuleSettings:
    """How combination rules are found."""

    method: str = "predictive"
    triggers: str = ""
    max_patterns: int = 32
    min_support: int = 3
    min_occurrences: int = 10
    min_significance: float = 3.5
    min_effect: float = 0.25
    max_conceded: float = 0.25
    same_sign: bool = False
    iterations: int = 1
    polar_probability: float = 0.7
    min_change: float = 0.05
    min_agreement: float = 0.6

    def __post_init__(self) -> None:
        one_of(self, method=("predictive", "paper", "none"))
        at_least(self, max_patterns=1, min_support=0, min_occurrences=2, min_significance=0, min_effect=0)
        at_least(self, max_conceded=0, iterations=1, polar_probability=0.5, min_change=0, min_agreement=0)
        below(self, polar_probability=1, min_agreement=1)


@dataclass(frozen=True)
class TrainingSettings:
    """What is optimised, and for how long."""

    objective: str = "risk"
    saturation: float = 0.0
    beam: int = 4
    epochs: int = 6
    batch_size: int = 64
    ranker_rate: float = 0.2
    polarity_rate: float = 0.1
    accumulator: float = 1.0
    ranker_l2: float = 1.0
    polarity_l2: float = 30.0
    scope_features: bool = True
    distinct: bool = False
    max_imbalance: float = 2.0
    held_out: float = 0.1
    patience: int = 1
    calibrate: bool = True
    checkpoint_steps: int = 5000

    def __post_init__(self) -> None:
        one_of(self, objective=("risk", "paper"))
        at_least(self, beam=1, epochs=1, batch_size=1, polarity_rate=0, accumulator=0, ranker_l2=0)
        at_least(
            self, polarity_l2=0, saturation=0, max_imbalance=1, held_out=0, patience=0, checkpoint_steps=1
        )
        positive(self, "ranker_rate")
        below(self, beam=257, held_out=1)


@dataclass(frozen=True)
class NeutralSettings:
    """Whether and how neutral labels teach a third class. No checkpoint depends on how."""

    learn: bool = True
    min_share: float = 0.05
    l2: float = 3.0
    balance: float = 0.5

    def __post_init__(self) -> None:
        at_least(self, min_share=0, balance=0)
        positive(self, "l2")
        below(self, min_share=1, balance=4)


@dataclass(frozen=True)
class StarSettings:
    """Whether a model also gives five grades."""

    learn: bool = False


@dataclass(frozen=True)
class AdaptSettings:
    """How an existing model is fitted to a user's labels."""

    start: str = "none"
    folds: int = 4
    l2: float = 0.0
    balance: float = 1.0
    quality: str = "fast"
    hold: float = 1.0

    def __post_init__(self) -> None:
        one_of(self, quality=("fast", "best"))
        at_least(self, folds=2, l2=0, balance=0, hold=0)
        below(self, balance=4)


@dataclass(frozen=True)
class BundledSettings:
    """The recipe of a bundled model. Only languages other than English read `public_weight` and
    `review_weight`.
    """

    questions: int = 260_000
    words: int = 26_000
    vectors: int = 20_000
    temperature: float = 0.8
    word_doubt: float = 1.0
    evidence_weight: float = 2.5
    teacher_weight: float = 1.5
    written_weight: float = 8.0
    public_weight: float = 3.0
    review_weight: float = 2.5
    neutral_weight: float = 0.9
    strongest_weight: float = 0.7
    tag_weight: float = 0.1
    merging_weight: float = 0.7
    l1: float = 0.0003
    topic_l1: float = 0.001
    phrase_l1: float = 0.002
    l2: float = 3.0
    vector_l2: float = 0.7
    min_count: int = 4
    prune: float = 0.15
    phrase_threshold: float = 0.1
    rounds: int = 8
    steps: int = 60
    ranker_rounds: int = 2
    ranker_l2: float = 10.0

    def __post_init__(self) -> None:
        at_least(self, strongest_weight=0, tag_weight=0, merging_weight=0, evidence_weight=0)
        at_least(self, questions=0, ranker_rounds=0, ranker_l2=0)
        at_least(self, words=1, vectors=1, min_count=1, rounds=1, steps=1)
        at_least(self, l1=0, topic_l1=0, phrase_l1=0, l2=0, vector_l2=0, prune=0, phrase_threshold=0)
        positive(self, "temperature", "teacher_weight", "written_weight", "public_weight", "neutral_weight")
        positive(self, "review_weight")


@dataclass(frozen=True)
class Recipe:
    seed: int = 0
    dictionary: DictionarySettings = DictionarySettings()
    rules: RuleSettings = RuleSettings()
    training: TrainingSettings = TrainingSettings()
    decoding: Decoding = Decoding()

    def __post_init__(self) -> None:
        at_least(self, seed=0)
        below(self, seed=2**32)


@dataclass(frozen=True)
class GrammarConfig(Config, Recipe):
    """The config of a task that learns a grammar."""

    @property
    def recipe(self) -> Recipe:
        return Recipe(**{field.name: getattr(self, field.name) for field in fields(Recipe)})
