"""Settings of the opinion finder, which `docs/configuration.md` explains. Reading them needs no extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least, below
from jaxparse.learn.encoder_settings import EncoderSettings
from jaxparse.learn.settings import GrammarConfig


@dataclass(frozen=True)
class OpinionSettings:
    max_segment: int = 6
    hidden: int = 128
    dropout: float = 0.3
    span_bonus: float = 0.0
    also: str = ""
    drills: int = 0
    grammar: str = ""
    facets: bool = False

    def __post_init__(self) -> None:
        at_least(self, max_segment=1, hidden=1, dropout=0, drills=0)
        below(self, max_segment=33, dropout=1)


@dataclass(frozen=True)
class OpinionConfig(GrammarConfig):
    kind: str = "opinions"
    encoder: EncoderSettings = EncoderSettings()
    opinions: OpinionSettings = OpinionSettings()
