"""Combination rules, such as `N -> not P` and `P -> N but P`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

LABELS = "NP"
# The labels of a pattern's first and last slot. `E` is a filler that is not polar.
FILLERS = ("NN", "NP", "PN", "PP", "NE", "PE", "EN", "EP", "EE")
# A pattern's rules differ in their fillers and in their own label. Most grammars have no use for `E`.
POLAR_VARIANTS, VARIANTS = 8, 2 * len(FILLERS)


class Pattern(NamedTuple):
    """A rule's own words: `prefix SLOT suffix`, or with a middle `prefix SLOT middle SLOT suffix`."""

    prefix: tuple[str, ...] = ()
    middle: tuple[str, ...] = ()
    suffix: tuple[str, ...] = ()

    def spell(self, fillers: list[str]) -> str:
        second = [*self.middle, fillers[1]] if self.middle else []
        return " ".join([*self.prefix, fillers[0], *second, *self.suffix])


class RuleNumbers(NamedTuple):
    """The seven numbers of a rule, or an array for each. With one slot, the first slot's weights are 0.

    logit        = constant + first * |first slot's logit| + last * |last slot's logit|
    subjectivity = subjectivity_constant + own_logit * |logit|
                   + first_subjectivity * first slot's + last_subjectivity * last slot's
    """

    constant: Any = 0.0
    first: Any = 0.0
    last: Any = 0.0
    subjectivity_constant: Any = 0.0
    own_logit: Any = 0.0
    first_subjectivity: Any = 0.0
    last_subjectivity: Any = 0.0


@dataclass(frozen=True)
class Rule:
    """A combination rule with its parameters.

    Attributes:
        label: The left-hand side, `N` or `P`.
        slots: The label that each slot demands, such as `"P"`, `"NP"` or `"E"`.
        kind: One of `trees.nodes.RULE_KINDS`.
        coefficients: The polarity model's constant, then one weight for each slot.
        score: What the ranker adds for each use.
        support: How often the best trees of the training text use it.
        example: The rule with fillers that it often had.
        subjectivity: With three classes: a constant, then the weights of the size of the rule's own logit
            and of each slot's subjectivity.
        denies: Whether the first word of the last slot adds its denial to the rule's logit.
    """

    label: str
    pattern: Pattern
    slots: str
    kind: str
    coefficients: tuple[float, ...]
    score: float = 0.0
    support: int = 0
    example: str = ""
    subjectivity: tuple[float, ...] = ()
    denies: bool = False

    def __str__(self) -> str:
        return f"{self.label} -> {self.pattern.spell(list(self.slots))}"

    @property
    def numbers(self) -> RuleNumbers:
        """`coefficients` and then `subjectivity`, by name."""
        constant, *of_logits = self.coefficients
        subjectivity_constant, own_logit, *of_subjectivities = self.subjectivity or (0.0, 0.0, 0.0)
        first, last = (0.0, *of_logits)[-2:]
        first_subjectivity, last_subjectivity = (0.0, *of_subjectivities)[-2:]
        return RuleNumbers(
            constant, first, last, subjectivity_constant, own_logit, first_subjectivity, last_subjectivity
        )

    def with_numbers(self, numbers: Sequence[float]) -> "Rule":
        """The inverse of `numbers`. The first three alone make a rule of two classes."""
        slots = len(self.slots)
        second = (*numbers[3:5], *numbers[5:][-slots:])
        return replace(self, coefficients=(numbers[0], *numbers[1:3][-slots:]), subjectivity=second)

    @property
    def variant(self) -> int:
        """Its place among the pattern's rules. A single slot is the last slot, after an empty first one."""
        return 2 * FILLERS.index(("N" + self.slots)[-2:]) + (self.label == "P")
