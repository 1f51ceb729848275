"""Settings of the dependency parser, which `docs/configuration.md` explains. Reading them needs no extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least, below, positive
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.runs.config import Config

PARSER, TREE_CRF = "syntax", "tree-crf"
KINDS = (PARSER, TREE_CRF, "tree-kernel")


@dataclass(frozen=True)
class SyntaxSettings:
    layers: int = 0
    hidden: int = 160
    dropout: float = 0.25
    max_segment: int = 0

    def __post_init__(self) -> None:
        at_least(self, layers=0, hidden=1, dropout=0, max_segment=0)
        below(self, dropout=1, max_segment=33)


@dataclass(frozen=True)
class StudySettings:
    l2: float = 1.0

    def __post_init__(self) -> None:
        positive(self, "l2")


@dataclass(frozen=True)
class SyntaxConfig(Config):
    kind: str = PARSER
    seed: int = 0
    encoder: EncoderSettings = EncoderSettings()
    syntax: SyntaxSettings = SyntaxSettings()
    study: StudySettings = StudySettings()

    def __post_init__(self) -> None:
        at_least(self, seed=0)
