"""Settings of distillation, which need none of the `neural` extra."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from jaxparse.errors import at_least, below, positive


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

    def decisive(self) -> dict[str, Any]:
        """For a run's fingerprint. How the labels are read can change with no new labels."""
        return {
            name: x for name, x in asdict(replace(self, temperature=1.0)).items() if name != "frame_weight"
        }
