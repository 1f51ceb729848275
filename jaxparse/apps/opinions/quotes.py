"""Quotations of opinions, and choosing a few that speak for the rest."""

import math
import re
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jaxparse.apps.opinions.records import Opinion
from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.text.tokens import words

_QUOTED_CHARACTERS = 160
_REACH = 40
_TO_PAUSE = re.compile(rf"[^.,;:!?()\n]{{0,{_REACH}}}(?=[.,;:!?()\n]|\Z)")
# In a quotation's worth: the weight of a clear polarity beside its being typical, and of its repeating one.
_CLARITY, _REPETITION = 0.5, 1.0


class Quote(NamedTuple):
    """The words of one opinion, from the text numbered `row`, counting from 1."""

    row: int
    text: str
    p_positive: float


def quotation(text: str, opinion: Opinion) -> str:
    parts = [part for part in (opinion.tree, opinion.target, opinion.holder) if part]
    start, end = min(part.start for part in parts), max(part.end for part in parts)
    if end - start > _QUOTED_CHARACTERS:
        start, end = opinion.tree.start, opinion.tree.end
    # A scope may stop in the middle of a phrase, so the quotation goes on to a pause if one is near.
    if before := _TO_PAUSE.match(text[max(0, start - _REACH - 1) : start][::-1]):
        start -= before.end()
    if after := _TO_PAUSE.match(text, end):
        end = after.end()
    return " ".join(text[start:end].split())


def keep(sample: list[Quote], quote: Quote, size: int) -> None:
    """Add to a sample of at most `size`, in which late rows have the same chance as early ones."""
    sample.append(quote)
    if len(sample) > size:
        sample.remove(max(sample, key=lambda each: zlib.crc32(str(each.row).encode())))


def telling(sample: Sequence[Quote], count: int) -> list[Quote]:
    """By maximal marginal relevance: how typical each is of the sample, less its likeness to one chosen."""
    bags = {
        quote: _unit(Counter(set(filter(str.isalnum, words(quote.text))) - DEFAULT_LANGUAGE.stop_words))
        for quote in sample
    }
    centre: dict[str, float] = {}
    for bag in bags.values():
        centre |= {word: centre.get(word, 0) + weight for word, weight in bag.items()}
    centre = _unit(centre)
    worth = {x: _cosine(bag, centre) + _CLARITY * abs(2 * x.p_positive - 1) for x, bag in bags.items()}
    likeness, chosen = dict.fromkeys(bags, 0.0), list[Quote]()
    while likeness and len(chosen) < count:
        chosen.append(best := max(likeness, key=lambda quote: worth[quote] - _REPETITION * likeness[quote]))
        others = (quote for quote in likeness if quote.text.casefold() != best.text.casefold())
        likeness = {quote: max(likeness[quote], _cosine(bags[quote], bags[best])) for quote in others}
    return chosen


def _unit(bag: Mapping[str, float]) -> dict[str, float]:
    length = math.hypot(*bag.values())
    return {word: bag[word] / length for word in sorted(bag)}


def _cosine(one: Mapping[str, float], other: Mapping[str, float]) -> float:
    return sum(weight * other.get(word, 0) for word, weight in one.items())
