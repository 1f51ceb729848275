"""Settings of the name tagger, which `docs/configuration.md` explains. Reading them needs no extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.runs.config import Config
from jaxparse.neural.units.settings import SyntaxSettings


@dataclass(frozen=True)
class NameSettings(SyntaxSettings):
    hidden: int = 128
    max_segment: int = 16

    def __post_init__(self) -> None:
        super().__post_init__()
        at_least(self, max_segment=1)


@dataclass(frozen=True)
class NameConfig(Config):
    kind: str = "names"
    seed: int = 0
    encoder: EncoderSettings = EncoderSettings()
    names: NameSettings = NameSettings()

    def __post_init__(self) -> None:
        at_least(self, seed=0)
