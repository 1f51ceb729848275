"""The clauses that a reason quotes: up to three on one side, and the clearest one against them.

A clause is weighed whole, so "helps me fall asleep" is praise, whatever "asleep" is worth alone.

This is the definition. The native engine's `quotations.h` follows it, and tests hold the two equal.
"""

from dataclasses import dataclass

from jaxparse.trees.clauses import Neighbour, Span, clause_around
from jaxparse.trees.drivers import LEAST_DRIVING, Share
from jaxparse.trees.nodes import Node
from jaxparse.trees.words import length, stripped

# How many clauses are quoted for a side, and how many of its phrases are looked at to find them.
MOST_QUOTED, MOST_TRIED = 3, 5
# A further clause is quoted if it is clear, has this share of the first one's weight, and fits.
LEAST_SHARE, LONGEST_QUOTED = 0.35, 240
# A phrase whose log-odds are smaller than this is not quoted against a verdict, and sways no cut.
LEAST_POLARITY = 0.5
# Clauses of one sentence with no more than a conjunction between them are quoted as one, up to this length.
LONGEST_GAP, LONGEST_JOINED = 6, 110
# Where only a space parts them, neither makes sense alone, so they may be longer.
LONGEST_UNBROKEN = 180
_SENTENCE_ENDS = ".!?\n。！？"


@dataclass(slots=True)
class Quotation:
    """A clause. Its `weight` and `polarity` are the sums of those of the shares in it.

    Attributes:
        key: The phrase for which it is quoted.
    """

    start: int
    end: int
    key: Share
    weight: float = 0.0
    polarity: float = 0.0

    def holds(self, share: Share) -> bool:
        return self.start <= share.start < self.end


class Quotations:
    """Finds a text's clauses as they are asked for. No two overlap."""

    def __init__(self, shares: list[Share], text: str) -> None:
        self._shares, self._text = shares, text
        self._found: list[Quotation] = []

    def supporting(self, side: int) -> list[Quotation]:
        """The clauses that add most to a `side`, which is 1 or -1. The strongest is first."""
        keys = [share for share in self._shares if share.weight * side > 0]
        keys.sort(key=lambda share: (share.is_faint, -abs(share.weight)))
        tried = 0
        for key in keys:
            count = sum(each.weight * side > 0 for each in self._found)
            is_minor = key.is_faint or abs(key.weight) < LEAST_SHARE * abs(keys[0].weight)
            if tried == MOST_TRIED or count == MOST_QUOTED or (count and is_minor):
                break
            if not self._holding(key):
                self._quote(key)
                tried += 1

        found = sorted((x for x in self._found if x.weight * side > 0), key=lambda each: -abs(each.weight))
        chosen, letters = found[:1], sum(self._length(each.start, each.end) for each in found[:1])
        for each in found[1:]:
            more = self._length(each.start, each.end)
            is_strong = each.key.is_clear and abs(each.weight) >= LEAST_SHARE * abs(found[0].weight)
            is_new = all(self._spelling(each) != self._spelling(other) for other in chosen)
            if is_strong and is_new and letters + more <= LONGEST_QUOTED:
                chosen.append(each)
                letters += more
        return chosen

    def clearest(self, side: int, contrast: Node | None = None) -> Quotation | None:
        """The clause of a side's strongest clear phrase, if the clause is on that side too.

        Args:
            contrast: A rule whose phrases need not be clear.
        """
        keys = [
            share
            for share in self._shares
            if share.polarity * side >= LEAST_POLARITY
            and (share.is_clear or (contrast and share.contrast is contrast and not share.is_faint))
        ]
        if not keys:
            return None
        key = max(keys, key=lambda share: abs(share.polarity))
        found = self._holding(key) or self._quote(key)
        return found if found.polarity * side >= LEAST_POLARITY and found.weight * side >= 0 else None

    def counted(self, quotation: Quotation) -> list[Span]:
        """The words of a clause that count for its side, in order. No two of the spans overlap."""
        side = quotation.weight or quotation.polarity
        own = [x for x in self._shares if quotation.holds(x) and x.polarity * side > 0 and not x.is_faint]
        least = LEAST_DRIVING * max((abs(share.polarity) for share in own), default=0)
        counting = [share for share in own if abs(share.polarity) >= least]
        spans, reached = [], quotation.start
        for start, end in sorted(span for share in counting for span in share.spans(self._text)):
            start, end = stripped(max(start, reached), min(end, quotation.end), self._text)
            if start < end:
                spans.append((start, end))
                reached = end
        return spans

    def _holding(self, share: Share) -> Quotation | None:
        return next((each for each in self._found if each.holds(share)), None)

    def _quote(self, key: Share) -> Quotation:
        """Adds the clause around a phrase, or joins it to a neighbour."""
        spans = key.spans(self._text)
        first, last = min(key.bounds[0], spans[0][0]), max(key.bounds[1], spans[-1][1])
        first = max([first, *(each.end for each in self._found if each.end <= key.start)])
        last = min([last, *(each.start for each in self._found if each.start > key.start)])
        others = [x for x in self._shares if first <= x.start < last and x is not key and not x.is_faint]
        neighbours = [
            Neighbour(share.start, share.end, share.polarity * key.polarity > 0)
            for share in others
            if abs(share.polarity) >= LEAST_POLARITY
        ]
        phrase = max(first, spans[0][0]), min(last, spans[-1][1])
        new = self._weighed(Quotation(*clause_around(phrase, (first, last), neighbours, self._text), key))
        for old in self._found:
            if self._are_one(old, new):
                old.start, old.end = min(old.start, new.start), max(old.end, new.end)
                return self._weighed(old)
        self._found.append(new)
        return new

    def _weighed(self, quotation: Quotation) -> Quotation:
        quotation.weight = quotation.polarity = 0.0
        for share in self._shares:
            if quotation.holds(share):
                quotation.weight += share.weight
                quotation.polarity += share.polarity
        return quotation

    def _are_one(self, old: Quotation, new: Quotation) -> bool:
        first, second = (old, new) if old.start < new.start else (new, old)
        is_unbroken = second.start - first.end <= 1 and not self._text[first.end : second.start].strip()
        return (
            old.weight * new.weight > 0
            and old.key.frame is new.key.frame
            and second.start - first.end <= LONGEST_GAP
            and not any(mark in _SENTENCE_ENDS for mark in self._text[first.end - 1 : second.start])
            and not any(first.end <= share.start < second.start for share in self._shares)
            and self._length(first.start, second.end) <= (LONGEST_UNBROKEN if is_unbroken else LONGEST_JOINED)
        )

    def _length(self, start: int, end: int) -> int:
        return length(self._text[start:end])

    def _spelling(self, quotation: Quotation) -> bytes:
        """Two clauses that differ only in ASCII capitals say the same."""
        return self._text[quotation.start : quotation.end].encode("utf-8", "surrogatepass").lower()
