"""Settings of the neural parser, which need none of the `neural` extra."""

from dataclasses import dataclass

from jaxparse.errors import at_least, below, positive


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
