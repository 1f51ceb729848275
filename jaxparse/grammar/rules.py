"""Combination rules, such as `N -> not P` and `P -> N but P`."""

from dataclasses import dataclass
from typing import NamedTuple

LABELS = "NP"
# A pattern's rules differ in three labels: the first slot's, the last slot's and their own.
VARIANTS = 8


class Pattern(NamedTuple):
    """A rule's own words: `prefix SLOT suffix`, or with a middle `prefix SLOT middle SLOT suffix`."""

    prefix: tuple[str, ...] = ()
    middle: tuple[str, ...] = ()
    suffix: tuple[str, ...] = ()

    def spell(self, fillers: list[str]) -> str:
        second = [*self.middle, fillers[1]] if self.middle else []
        return " ".join([*self.prefix, fillers[0], *second, *self.suffix])


@dataclass(frozen=True)
class Rule:
    """A combination rule with its parameters.

    Attributes:
        label: The left-hand side, `N` or `P`.
        slots: The label that each slot demands, such as `"P"` or `"NP"`.
        kind: negation, strengthen, weaken or contrast.
        coefficients: The polarity model's constant, then one weight for each slot.
        score: What the ranker adds for each use.
        support: How often the best trees of the training text use it.
        example: The rule with fillers that it often had.
    """

    label: str
    pattern: Pattern
    slots: str
    kind: str
    coefficients: tuple[float, ...]
    score: float = 0.0
    support: int = 0
    example: str = ""

    def __str__(self) -> str:
        return f"{self.label} -> {self.pattern.spell(list(self.slots))}"

    @property
    def variant(self) -> int:
        """Its place among the pattern's rules. A single slot is the last slot, after an empty first one."""
        return 4 * (self.slots[:-1] == "P") + 2 * (self.slots[-1] == "P") + (self.label == "P")
