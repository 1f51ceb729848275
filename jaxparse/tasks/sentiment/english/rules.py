"""From the families of `operators` and their trained numbers to a grammar's rules and scopes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Array, Float

from jaxparse.grammar import scopes
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.tasks.sentiment.english.operators import FAMILIES, Family
from jaxparse.tasks.sentiment.english.syntax import Syntax

# More than any rank can make up for.
_NEVER = -40.0
# The ranges of a subjectivity's constant, and of its weights: the rule's logit, the first slot, the last.
_SUBJECTIVITY = ((-2.0, 2.0), (0.0, 1.0), (0.0, 1.5), (0.0, 1.5))


class Use(NamedTuple):
    """A pattern with labels in its slots. It makes two rules at most, one for each sign of the result."""

    family: Family
    pattern: Pattern
    slots: str


USES = [Use(family, x, slots) for family in FAMILIES for x in family.patterns for slots in family.ranges]
_GROUPS = np.unique([f"{FAMILIES.index(use.family)}{use.slots}" for use in USES], return_inverse=True)[1]
_RANGES = np.array(
    [[own[0], *[(0, 0), *own[1:]][-2:], *_SUBJECTIVITY] for own in (x.family.ranges[x.slots] for x in USES)],
    np.float32,
)


class RuleValues(NamedTuple):
    """Unbounded numbers for the uses of a family that have the same labels, and for each use beyond those."""

    shared: Float[Array, "groups 7"]
    own: Float[Array, "uses 7"]

    @classmethod
    def start(cls) -> "RuleValues":
        zeros: Any = (
            np.zeros((size, _RANGES.shape[1]), np.float32) for size in (_GROUPS.max() + 1, len(USES))
        )
        return cls(*zeros)

    def table(self) -> Float[Array, "uses 7"]:
        """For the logit, a constant and a multiple of each slot. Then the same as `_SUBJECTIVITY` lists."""
        low, high = _RANGES[..., 0], _RANGES[..., 1]
        return low + (high - low) * jax.nn.sigmoid(self.shared[_GROUPS] + self.own)


def rules_of(values: RuleValues) -> dict[Rule, int]:
    """Every rule that can apply, with the number of its use."""
    rules = {}
    for number, ((family, pattern, slots), row) in enumerate(zip(USES, values.table().tolist(), strict=True)):
        rank = family.rank + sum(map(len, pattern))
        signed = [
            row[0],
            *(x if slot == "P" else -x for x, slot in zip(row[1:3][-len(slots) :], slots, strict=True)),
        ]
        for label, sign in (("N", -1), ("P", 1)):
            coefficients = tuple(round(sign * x, 3) + 0.0 for x in signed)
            if family.denies or max(coefficients) > 0:
                subjectivity = tuple(round(x, 3) for x in (*row[3:5], *row[5:][-len(slots) :]))
                rule = Rule(
                    label, pattern, slots, family.kind, coefficients, rank, 0, "", subjectivity, family.denies
                )
                rules[rule] = number
    return rules


def scopes_of(
    syntax: Syntax, vocabulary: Sequence[str]
) -> tuple[dict[Pattern, tuple[float, ...]], Float[np.ndarray, "words 2"]]:
    """The treebank's weights, kept from running on: a word too many in a scope can reverse a verdict."""
    kinds = {use.pattern: use.family.scope for use in USES}
    weights, boundaries = syntax.scope_weights(kinds, vocabulary)
    lengths = slice(len(scopes.LENGTH_CLASSES) + 1)
    for kind, own in weights.items():
        own[[scopes.DANGLING, scopes.CROSSES_MARK]] = _NEVER
        own[scopes.CROSSES_CONJUNCTION] -= 2
        if kind == "degree":
            own[lengths] += [0, -2, -3, _NEVER, _NEVER, _NEVER]
        elif kind == "sentence":
            # It takes the full stop too, so that it is the whole sentence.
            own[:] = 0
            own[lengths], own[scopes.AT_END], own[scopes.DANGLING] = _NEVER, -_NEVER, 6
    rounded = {pattern: tuple(weights[kind].round(2).tolist()) for pattern, kind in kinds.items()}
    return rounded, boundaries.round(2).astype(np.float32)
