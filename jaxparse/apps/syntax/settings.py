"""Settings of the dependency parser, which `docs/configuration.md` explains. Reading them needs no extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least, positive
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.runs.config import Config
from jaxparse.neural.units.settings import SyntaxSettings

PARSER, TREE_CRF = "syntax", "tree-crf"
KINDS = (PARSER, TREE_CRF, "tree-kernel")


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
