"""Opinions grouped by their target, with counts and a few quotations. Memory grows only with the targets."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from jaxparse.tasks.opinions.records import Opinion, Opinions
from jaxparse.text.tokens import words

QUOTES = 3
SIDES = ("positive", "negative")
_DETERMINERS = frozenset(("the", "a", "an", "this", "that", "these", "those", "my", "our", "their", "its"))
# What one of these stands for differs from text to text, so they are no group.
_PRONOUNS = frozenset(("it", "they", "them", "he", "she", "one", "there", "here", "which"))
_QUOTED_CHARACTERS = 160
_REACH = 40
_TO_PAUSE = re.compile(rf"[^.,;:!?()\n]{{0,{_REACH}}}(?=[.,;:!?()\n]|\Z)")


class Quote(NamedTuple):
    """The words of one opinion, from the text numbered `row`, counting from 1."""

    row: int
    text: str
    p_positive: float


@dataclass
class Topic:
    """One target under its commonest spelling. A text counts once for each label that it gives the target."""

    spellings: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    quotes: dict[str, list[Quote]] = field(default_factory=lambda: {side: [] for side in SIDES})

    @property
    def name(self) -> str:
        return self.spellings.most_common(1)[0][0]

    def to_dict(self) -> dict[str, Any]:
        return {
            "target": self.name,
            **{label: self.counts[label] for label in (*SIDES, "neutral")},
            "examples": {side: [quote._asdict() for quote in self.quotes[side]] for side in SIDES},
        }


class Summary:
    """`untargeted` counts the opinions that name no target, or only a pronoun."""

    def __init__(self, records: Iterable[Opinions] = ()) -> None:
        self.texts = self.untargeted = 0
        self._topics: dict[str, Topic] = {}
        for record in records:
            self.add(record)

    def add(self, record: Opinions) -> None:
        self.texts += 1
        counted = set()
        for opinion in sorted(record.opinions, key=lambda opinion: -abs(opinion.tree.logit)):
            name = _name(opinion.target.text if opinion.target else "")
            if not name:
                self.untargeted += 1
            elif (key := _key(name), opinion.label) not in counted:
                counted.add((key, opinion.label))
                topic = self._topics.setdefault(key, Topic())
                topic.spellings[name] += 1
                topic.counts[opinion.label] += 1
                if opinion.label in SIDES:
                    quote = Quote(self.texts, _quotation(record.text, opinion), opinion.p_positive)
                    topic.quotes[opinion.label] = _clearest([*topic.quotes[opinion.label], quote])

    def topics(self) -> list[Topic]:
        """The most talked about first."""
        return sorted(self._topics.values(), key=lambda topic: (-topic.counts.total(), topic.name))


def _name(target: str) -> str:
    parts = target.casefold().split()
    while parts and parts[0] in _DETERMINERS:
        del parts[0]
    return "" if (name := " ".join(parts)) in _PRONOUNS else name


def _key(name: str) -> str:
    """What an English noun and its plural share, as "batterie" or "glas". It need not be a word."""
    spelt = "".join(words(name))
    stem = re.sub(r"(?<=[sxzh])es?$", "", spelt).rstrip("s")
    return re.sub(r"y$", "ie", stem) if len(stem) > 2 else spelt


def _quotation(text: str, opinion: Opinion) -> str:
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


def _clearest(quotes: list[Quote]) -> list[Quote]:
    distinct: dict[str, Quote] = {}
    for quote in sorted(quotes, key=lambda quote: -abs(quote.p_positive - 0.5)):
        distinct.setdefault(quote.text.casefold(), quote)
    return list(distinct.values())[:QUOTES]
