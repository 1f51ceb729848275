"""Settings of the encoder and of distillation. `docs/configuration.md` explains each.

Reading them needs none of the `neural` extra.
"""

from dataclasses import dataclass

from jaxparse.errors import at_least, below, positive


@dataclass(frozen=True)
class EncoderSettings:
    """Which pretrained encoder to fine-tune, and how. Tokens here are wordpieces, `[CLS]` and `[SEP]` too."""

    model: str = "sentence-transformers/all-MiniLM-L6-v2"
    max_length: int = 64
    batch_tokens: int = 768
    max_tokens: int = 1_000_000
    epochs: int = 1
    learning_rate: float = 1e-4
    warmup: float = 0.06
    weight_decay: float = 0.01
    checkpoint_steps: int = 250

    def __post_init__(self) -> None:
        at_least(self, max_length=3, batch_tokens=self.max_length, max_tokens=0, epochs=1)
        at_least(self, weight_decay=0, checkpoint_steps=1)
        positive(self, "learning_rate")
        at_least(self, warmup=0)
        below(self, warmup=1)


@dataclass(frozen=True)
class DistillSettings:
    """The most texts of each kind that the teacher labels, and how its labels are read."""

    words: int = 80_000
    fillers: int = 20_000
    ngrams: int = 180_000
    scopes: int = 60_000
    clauses: int = 40_000
    composed: int = 70_000
    sentences: int = 55_000
    drills: int = 0
    min_count: int = 2
    polar_logit: float = 1.2
    temperature: float = 1.0
    frame_weight: float = 0.0
    shard_size: int = 10_000

    def __post_init__(self) -> None:
        at_least(self, words=0, fillers=0, ngrams=0, scopes=0, clauses=0, composed=0, sentences=0, drills=0)
        at_least(self, min_count=1, shard_size=1, frame_weight=0)
        below(self, frame_weight=1)
        positive(self, "polar_logit", "temperature")


@dataclass(frozen=True)
class SpanSettings:
    """How the neural parser's leaves are kept from holding the whole verdict."""

    max_length: int = 3
    max_logit: float = 4.0
    anchor: float = 1.0
    phrases: float = 0.0
    brackets: float = 0.0

    def __post_init__(self) -> None:
        at_least(self, max_length=1, anchor=0, phrases=0, brackets=0)
        below(self, max_length=13)
        positive(self, "max_logit")
