"""From each token's evidence to a sentence's leaves.

A stretch is a run of tokens that are evidence for one side, such as "not very good". It is one leaf, unless
it begins with the words of a rule. Then its leaf is what remains, "good", and the chart applies the rules.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from jaxparse.grammar.editing import MAX_OVERRIDE_LENGTH
from jaxparse.neural.best.rules import SLOT_THRESHOLD, Operator, RuleWords

# The words of a rule may begin this many tokens before a stretch, and end this many before its leaf.
_REACH, _GAP = 3, 2
# A longer run is divided, so that every leaf fits the chart.
_LONGEST = MAX_OVERRIDE_LENGTH - _REACH
# A token at the edge of a run is left out of its span if its logit is under this share of the strongest.
_FAINT_EDGE = 0.25
# A run is dropped if its logit's size and its subjectivity add up to less than this.
_FAINT_RUN = 0.3
# Words before a rule's own are left out of a stretch only if they hold less than this share of its logit.
_LEAD_IN = 0.25
# Numbers are rounded, which hides the last bits in which one batch differs from another.
_DECIMALS = 2

# From the token numbers of a dictionary's phrase to its logit and its subjectivity.
Entries = Mapping[tuple[int, ...], tuple[float, float]]


class Opening(NamedTuple):
    """A rule at the edge of a stretch. Its span is from `start` to `end`, and its slot is `inner`."""

    operator: Operator
    start: int
    end: int
    inner: tuple[int, int]


class Stretch(NamedTuple):
    """Some tokens of one sentence, from `start` to `end`.

    Attributes:
        logit: With the sign that the writer means, before any rule's multiple.
        openings: The rules that it begins with, the outermost first.
        is_entry: Whether its leaf is in the dictionary, as an override is.
    """

    start: int
    end: int
    logit: float
    subjectivity: float
    openings: tuple[Opening, ...] = ()
    is_entry: bool = False

    @property
    def first_token(self) -> int:
        """Its own start, or that of its outermost rule."""
        return min([self.start, *(opening.start for opening in self.openings)])

    @property
    def leaf(self) -> tuple[int, int]:
        """The span of the innermost rule's slot, as far as it lies in the stretch."""
        start, end = self.openings[-1].inner if self.openings else (self.start, self.end)
        return max(start, self.start), end

    @property
    def is_negated(self) -> bool:
        return sum(opening.operator.factor < 0 for opening in self.openings) % 2 == 1

    @property
    def leaf_logit(self) -> float:
        return -self.logit if self.is_negated else self.logit

    def without_negation(self) -> "Stretch":
        """With only the rules outside its first negation, as suits an idiom."""
        factors = [opening.operator.factor for opening in self.openings]
        first = next((at for at, factor in enumerate(factors) if factor < 0), len(factors))
        return self._replace(openings=self.openings[:first])


class Sentence(NamedTuple):
    """One piece, with a value for each token.

    Attributes:
        sides: -1, 0 or 1. A token that shares its wordpiece with the one before has a side but no logit.
        is_mark: Whether it is punctuation.
        ends_clause: The same, but for a question mark. One inside a piece is followed by its answer.
    """

    tokens: Sequence[int]
    logits: Sequence[float]
    subjectivities: Sequence[float]
    sides: Sequence[int]
    is_mark: Sequence[bool]
    ends_clause: Sequence[bool]


def find_stretches(sentence: Sentence, rule_words: RuleWords, entries: Entries) -> list[Stretch]:
    """In text order. A phrase of the dictionary takes the place of the evidence in it and in its rules."""
    listed = _entry_stretches(sentence, rule_words, entries) if entries else []
    sides, taken = list(sentence.sides), [False] * len(sentence.tokens)
    for stretch in listed:
        for at in range(stretch.first_token, stretch.end):
            sides[at], taken[at] = 0, True

    found = []
    for start, end in _runs(sides, sentence.ends_clause):
        logit, subjectivity = sum(sentence.logits[start:end]), sum(sentence.subjectivities[start:end])
        if abs(logit) + subjectivity < _FAINT_RUN:
            continue
        start, end = _trimmed(sentence, start, end)
        stretch = Stretch(start, end, round(logit, _DECIMALS), round(subjectivity, _DECIMALS))
        found.append(_opened(stretch, sentence, rule_words, _earliest(sentence, start, taken)))
        taken[start:end] = [True] * (end - start)
    return sorted(listed + found, key=lambda stretch: stretch.start)


def _runs(sides: Sequence[int], is_mark: Sequence[bool]) -> list[tuple[int, int]]:
    """Runs of one side. A run ends with the marks that end its clause."""
    clauses = np.cumsum([at > 0 and is_mark[at - 1] and not is_mark[at] for at in range(len(sides))]).tolist()
    runs, start = [], 0
    for (side, _), members in groupby(zip(sides, clauses, strict=True)):
        size = len(list(members))
        if side:
            parts = -(-size // _LONGEST)
            runs += [(start + size * x // parts, start + size * (x + 1) // parts) for x in range(parts)]
        start += size
    return runs


def _trimmed(sentence: Sentence, start: int, end: int) -> tuple[int, int]:
    """The run without marks and faint words at its edges."""
    words = [at for at in range(start, end) if not sentence.is_mark[at]] or range(start, end)
    least = _FAINT_EDGE * max(abs(sentence.logits[at]) for at in words)
    kept = [at for at in words if not 0 < abs(sentence.logits[at]) < least]
    return kept[0], kept[-1] + 1


def _earliest(sentence: Sentence, start: int, taken: Sequence[bool], reach: int = _REACH) -> int:
    """Where a rule that acts on `start` may begin at the earliest: in its clause, and in no stretch."""
    earliest = start
    while earliest > max(0, start - reach) and not (taken[earliest - 1] or sentence.is_mark[earliest - 1]):
        earliest -= 1
    return earliest


def _opened(stretch: Stretch, sentence: Sentence, rule_words: RuleWords, earliest: int) -> Stretch:
    """The stretch with the rules that stand at its start, as far as the grammar has them for its side."""
    sign, end = np.sign(stretch.logit), stretch.end
    while abs(stretch.logit) > 2 * SLOT_THRESHOLD:
        opening = _next_opening(stretch, sentence, rule_words, earliest, end)
        if opening is None:
            break
        sign *= np.sign(opening.operator.factor)
        if ("P" if sign > 0 else "N") not in opening.operator.slots:
            break
        stretch = stretch._replace(openings=(*stretch.openings, opening))
        earliest, end = opening.inner
    return stretch


def _next_opening(
    stretch: Stretch, sentence: Sentence, rule_words: RuleWords, earliest: int, end: int
) -> Opening | None:
    first_word = max(earliest, stretch.start)
    for start in range(earliest, end - 1):
        if abs(sum(sentence.logits[first_word:start])) > _LEAD_IN * abs(stretch.logit):
            break
        operator = rule_words.around(sentence.tokens, start, end)
        if operator and (operator.prefix or start == first_word):
            inner = start + len(operator.prefix), end - len(operator.suffix)
            gap = _GAP if operator.factor < 0 else 0
            if inner[0] + gap >= stretch.start and inner[1] > stretch.start:
                return Opening(operator, start, end, inner)
    return None


def _entry_stretches(sentence: Sentence, rule_words: RuleWords, entries: Entries) -> list[Stretch]:
    """The longest phrases of the dictionary from the left, each under the rules that stand just before it."""
    tokens, found, start = sentence.tokens, list[Stretch](), 0
    first_words, taken = {phrase[0] for phrase in entries}, [False] * len(tokens)
    while start < len(tokens):
        longest = min(start + MAX_OVERRIDE_LENGTH, len(tokens)) if tokens[start] in first_words else start
        end = next((x for x in range(longest, start, -1) if tuple(tokens[start:x]) in entries), None)
        if end is None:
            start += 1
            continue
        logit, subjectivity = entries[tuple(tokens[start:end])]
        stretch = Stretch(start, end, logit, subjectivity, is_entry=True)
        if abs(logit) > SLOT_THRESHOLD:
            stretch = _under_rules(stretch, tokens, rule_words, _earliest(sentence, start, taken, 2 * _REACH))
        found.append(stretch)
        taken[start:end] = [True] * (end - start)
        start = end
    return found


def _under_rules(stretch: Stretch, tokens: Sequence[int], rule_words: RuleWords, earliest: int) -> Stretch:
    """An entry has a polarity of its own, so rules are added from the inside, and may turn the stretch."""
    slot = stretch.start
    while True:
        before = ((start, rule_words.around(tokens, start, stretch.end)) for start in range(earliest, slot))
        candidates = [
            Opening(operator, start, stretch.end, (start + len(operator.prefix), stretch.end))
            for start, operator in before
            if operator and operator.prefix and not operator.suffix
            if 0 <= slot - start - len(operator.prefix) <= (_GAP if operator.factor < 0 else 0)
            if ("P" if stretch.logit > 0 else "N") in operator.slots
        ]
        if not candidates:
            return stretch
        nearest = max(candidates, key=lambda opening: (opening.inner[0], -opening.start))
        logit = -stretch.logit if nearest.operator.factor < 0 else stretch.logit
        stretch, slot = stretch._replace(logit=logit, openings=(nearest, *stretch.openings)), nearest.start
