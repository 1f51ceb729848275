"""What one side of a translation says: its sentiment units and its negations, read from its tree."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, groupby
from typing import NamedTuple

from jaxparse.languages import word_list
from jaxparse.text.language import Language
from jaxparse.text.tokens import Token, tokenize
from jaxparse.trees.drivers import Driver, drivers_of
from jaxparse.trees.nodes import Verdict


class Negation(NamedTuple):
    """A negated clause. The negators of one clause count once, as French "ne … pas" must.

    Attributes:
        phrase: The first negator with the words that follow it.
        in_unit: Whether it is inside a sentiment unit.
        reverses: Whether it reverses an opinion, as in "not good", for which one word might do.
        is_certain: False if the negator is part of a neutral idiom or word, or is a word such as "without".
            A right translation need not have a negation there.
    """

    phrase: str
    in_unit: bool
    reverses: bool
    is_certain: bool


class Side(NamedTuple):
    """A parsed text. A sentiment *unit* is a phrase that drives its verdict, with its rule words."""

    verdict: Verdict
    words: int
    units: list[Driver]
    negations: list[Negation]


# The tokens of a negation's phrase.
_SHOWN = 4


class _Spans:
    """Spans of characters, which may overlap. Asking about a place takes logarithmic time."""

    def __init__(self, spans: Iterable[tuple[int, int]]) -> None:
        self._spans = sorted(spans)
        self._starts = [start for start, _ in self._spans]
        self._reaches = list(accumulate((end for _, end in self._spans), max))

    def covers(self, place: int) -> bool:
        before = bisect_right(self._starts, place)
        return before > 0 and self._reaches[before - 1] > place

    def length_at(self, place: int) -> int:
        """The length of the span that covers `place`, or 0. It holds for spans that do not overlap."""
        if not self.covers(place):
            return 0
        start, end = self._spans[bisect_right(self._starts, place) - 1]
        return end - start


def read_side(verdict: Verdict, language: Language) -> Side:
    """`language` is that of the model that gave `verdict`."""
    text, units = verdict.text, drivers_of(verdict)
    tokens, negations = tokenize(text, language), []
    nodes = list(verdict.tree.walk())
    neutral_leaves = _Spans((x.start, x.end) for x in nodes if not x.children and not x.logit)
    unit_spans = _Spans((unit.start, unit.end) for unit in units)
    # Idioms such as "no funciona", and rules that reverse an opinion and not a plain fact.
    reversals = _Spans(
        (x.start, x.end)
        for x in nodes
        if (not x.children and x.label != "neutral")
        or (x.kind == "negation" and any(slot.label != "neutral" for slot in x.children))
    )
    certain = word_list(language.code, "clause_negators") or language.negators
    negators = certain | language.negators | word_list(language.code, "reversers")
    breaks = (language.clause_marks | language.connectives) - negators

    def is_alone(token: Token) -> bool:
        return neutral_leaves.length_at(token.start) <= token.end - token.start

    for _, group in groupby(tokens, lambda token: token.text in breaks):
        clause = list(group)
        if places := [at for at, token in enumerate(clause) if token.text in negators]:
            sure = [at for at in places if clause[at].text in certain and is_alone(clause[at])]
            shown = clause[(sure or places)[0] :][:_SHOWN]
            in_unit = any(unit_spans.covers(clause[at].start) for at in places)
            reverses = reversals.covers(shown[0].start)
            negations.append(Negation(text[shown[0].start : shown[-1].end], in_unit, reverses, bool(sure)))
    return Side(verdict, sum(token.text[:1].isalnum() for token in tokens), units, negations)
