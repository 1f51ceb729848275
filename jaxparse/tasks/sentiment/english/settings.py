"""Settings of the bundled model's recipe, which `docs/configuration.md` explains."""

from dataclasses import dataclass

from jaxparse.errors import at_least, positive


@dataclass(frozen=True)
class EnglishSettings:
    questions: int = 210_000
    temperature: float = 0.7
    written_weight: float = 4.0
    neutral_weight: float = 0.96
    l1: float = 0.2
    l2: float = 0.8
    topic_l1: float = 0.015
    min_count: int = 6
    prune: float = 0.3
    rounds: int = 4
    steps: int = 60

    def __post_init__(self) -> None:
        at_least(self, questions=1, l1=0, l2=0, topic_l1=0, min_count=1, prune=0, rounds=1, steps=1)
        positive(self, "temperature", "written_weight", "neutral_weight")
