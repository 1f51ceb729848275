"""A language's operators as combination rules, with the ranker's weights for their scopes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from jaxtyping import Float

from jaxparse.grammar import scopes
from jaxparse.grammar.rules import Pattern, Rule
from jaxparse.languages import read_table, word_list
from jaxparse.languages.operators import Family

# More than any rank can make up for.
_NEVER = -40.0
# The ranges of a subjectivity's weights: for the rule's logit, the first slot and the last.
_SUBJECTIVITY = ((0.0, 1.0), (0.0, 1.5), (0.0, 1.5))


# What the ranker adds to a scope that ends with a function word or any other word, and before either.
_ENDS_WITH, _ENDS_BEFORE = (-2.0, 0.8), (0.0, -0.6)


class ScopeSyntax(Protocol):
    """Says where a rule's scope ends."""

    def scope_weights(
        self, kinds: Mapping[Pattern, str], vocabulary: Sequence[str]
    ) -> tuple[dict[str, Float[np.ndarray, " features"]], Float[np.ndarray, "words 2"]]:
        """The ranker's weights for each kind of scope, and for the words on either side of a scope's end."""


class ListedSyntax(NamedTuple):
    """Scope weights for a language with no treebank: fixed ones, and a penalty to end on `never_last`."""

    code: str

    def scope_weights(
        self, kinds: Mapping[Pattern, str], vocabulary: Sequence[str]
    ) -> tuple[dict[str, Float[np.ndarray, " features"]], Float[np.ndarray, "words 2"]]:
        table, function_words = read_table("", "operators")["scopes"], word_list(self.code, "never_last")
        by_kind = {kind: np.array(table.get(kind, [0.0] * scopes.FEATURES)) for kind in set(kinds.values())}
        is_other = np.array([word not in function_words for word in vocabulary], int)
        is_word = np.array([word.isalnum() or not word for word in vocabulary])
        return by_kind, np.column_stack([_ENDS_WITH, _ENDS_BEFORE])[is_other] * is_word[:, None]


def rules_of(families: Sequence[Family]) -> dict[Rule, Float[np.ndarray, " 7"]]:
    """Every rule that can apply, with each number in the middle of its range, and how far each may move.

    Families may share a pattern. The first of them decides its scope, and the first with a range for some
    fillers decides what it does to those.
    """
    rules, owners = {}, dict[tuple[Pattern, str], Family]()
    for family in families:
        for slots, (constant, *multiples) in family.ranges.items():
            patterns = [x for x in family.patterns if owners.setdefault((x, slots), family) is family]
            # A rule reads the size of a slot's logit, and a range is for a multiple of the logit itself.
            sized = [
                np.multiply(x, 1 if slot == "P" else -1) for x, slot in zip(multiples, slots, strict=True)
            ]
            ranges = np.array([constant, *[(0, 0), *sized][-2:], family.subjectivity, *_SUBJECTIVITY])
            for label, sign in (("N", -1), ("P", 1)):
                signed = ranges * np.repeat([sign, 1], [3, 4])[:, None]
                for pattern in patterns if family.denies or signed[:3].max() > 0 else ():
                    rank = family.rank + sum(map(len, pattern))
                    rule = Rule(label, pattern, slots, family.kind, (), rank, denies=family.denies)
                    rules[rule.with_numbers((signed.mean(axis=1).round(6) + 0.0).tolist())] = (
                        np.ptp(ranges, axis=1) / 2
                    )
    return rules


def scopes_of(
    families: Sequence[Family], syntax: ScopeSyntax, vocabulary: Sequence[str]
) -> tuple[dict[Pattern, tuple[float, ...]], Float[np.ndarray, "words 2"]]:
    """The syntax's scope and boundary weights, made stricter: a word too many can reverse a verdict."""
    kinds = {pattern: family.scope for family in reversed(families) for pattern in family.patterns}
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
        elif kind == "answer":
            # "No" answers a question where it is a clause of its own, and not in "No one came".
            own[:] = 0
            own[lengths] = _NEVER
            own[[scopes.BEFORE_MARK, scopes.BEFORE_CONJUNCTION, scopes.AT_END]] = -_NEVER
        elif kind == "enclosed":
            own[:] = 0
    rounded = {pattern: tuple(weights[kind].round(2).tolist()) for pattern, kind in kinds.items()}
    return rounded, boundaries.round(2).astype(np.float32)
