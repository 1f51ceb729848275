"""Texts with their opinions marked: what the opinion readers give, and what their scorers compare."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

Span = tuple[int, int]

EXPRESSION, TARGET, HOLDER = ROLES = ("expression", "target", "holder")
# MPQA's two kinds of expression, which may overlap: direct subjective ones, and expressive elements.
MPQA_ROLES = ("dse", "ese")
LABELS = ("negative", "positive", "neutral", "conflict")


class Marked(NamedTuple):
    """One opinion. A role has no spans if it is absent, and several if other words interrupt it."""

    expression: tuple[Span, ...]
    target: tuple[Span, ...]
    holder: tuple[Span, ...]
    label: str


class Annotated(NamedTuple):
    """`spans` has a key for each role that was looked for, so an absent key says nothing about the text."""

    text: str
    spans: Mapping[str, tuple[Span, ...]]
    opinions: tuple[Marked, ...] = ()

    @classmethod
    def of(cls, text: str, opinions: Iterable[Marked], roles: Iterable[str]) -> "Annotated":
        marked = tuple(opinions)
        spans = {role: {span for opinion in marked for span in getattr(opinion, role)} for role in roles}
        return cls(text, {role: tuple(sorted(found)) for role, found in spans.items()}, marked)


class AnnotatedSplit(NamedTuple):
    train: list[Annotated]
    dev: list[Annotated]
    test: list[Annotated]


def overlap(one: Span, other: Span) -> int:
    return max(0, min(one[1], other[1]) - max(one[0], other[0]))
