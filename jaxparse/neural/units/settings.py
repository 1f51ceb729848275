"""The network's settings, which `docs/configuration.md` explains. Reading them needs no extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least, below


@dataclass(frozen=True)
class SyntaxSettings:
    layers: int = 0
    hidden: int = 160
    dropout: float = 0.25
    max_segment: int = 0

    def __post_init__(self) -> None:
        at_least(self, layers=0, hidden=1, dropout=0, max_segment=0)
        below(self, dropout=1, max_segment=33)
