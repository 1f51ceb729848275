"""Opinions grouped by their topic, with counts and quotations. Memory grows only with the topics."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from jaxparse.apps.opinions.quotes import Quote, keep, quotation, telling
from jaxparse.apps.opinions.records import Opinion, Opinions
from jaxparse.text.tokens import words

QUOTES = 3
SIDES, REQUEST = ("positive", "negative"), "request"
# Quotations are chosen from a sample of this size for each side of a topic, and of the requests.
SAMPLE, _REQUEST_SAMPLE = 30, 200
# The targets of this many texts are grouped together, the commonest first.
AT_ONCE = 2_000
_DETERMINERS = frozenset(("the", "a", "an", "this", "that", "these", "those", "my", "our", "their", "its"))
# What one of these stands for differs from text to text, so they are no group.
_PRONOUNS = frozenset(("it", "they", "them", "he", "she", "one", "there", "here", "which"))

# Takes names that it has not seen, and gives the name that leads the group of each.
Merge = Callable[[Sequence[str]], Sequence[str]]


@dataclass
class Topic:
    """A text counts once for each stance that it takes: a label, or a request.

    Attributes:
        spellings: Of the targets in it. The commonest is its name, unless it is a category with a `title`.
    """

    title: str = ""
    spellings: Counter[str] = field(default_factory=Counter)
    counts: Counter[str] = field(default_factory=Counter)
    samples: dict[str, list[Quote]] = field(default_factory=lambda: {x: [] for x in (*SIDES, REQUEST)})

    @property
    def name(self) -> str:
        return self.title or self.spellings.most_common(1)[0][0]

    @property
    def merged(self) -> list[str]:
        """Its other targets, the commonest first, without mere plurals."""
        names = {_key(self.name): self.name}
        for name, _ in self.spellings.most_common():
            names.setdefault(_key(name), name)
        return list(names.values())[1:]

    def quotes(self, stance: str, count: int = QUOTES) -> list[Quote]:
        return telling(self.samples[stance], count)

    def to_dict(self) -> dict[str, Any]:
        return {
            "target": self.name,
            **{label: self.counts[label] for label in (*SIDES, "neutral")},
            "examples": {
                stance: [quote._asdict() for quote in self.quotes(stance)] for stance in self.samples
            },
            "requests": self.counts[REQUEST],
            "merged": self.merged,
        }


class Summary:
    """Topics are targets, and for an opinion that names none its category or its theme.

    With `by_category` they are the user's own categories, which then also stand in place of the themes.

    Attributes:
        untargeted: How many opinions belong to no topic.
        requests: How many texts ask for something.
    """

    def __init__(
        self, records: Iterable[Opinions] = (), merge: Merge | None = None, by_category: bool = False
    ) -> None:
        self.texts = self.untargeted = self.requests = 0
        self.by_category, self._merge, self._asked = by_category, merge, list[Quote]()
        self._targets: dict[str, Topic] = {}
        self._categories: dict[str, Topic] = {}
        self._leaders: dict[str, str] = {}
        self.extend(records)

    def extend(self, records: Iterable[Opinions]) -> None:
        rest = iter(records)
        while some := list(islice(rest, AT_ONCE)):
            self._group(Counter(_topic_name(opinion) for record in some for opinion in record.opinions))
            for record in some:
                self._add(record)

    def key_of(self, opinion: Opinion) -> str | None:
        """The topic of an opinion that was added, as a key of `names`, since its name may yet change."""
        if self.by_category:
            return opinion.category
        return self._leaders[_key(name)] if (name := _topic_name(opinion)) else None

    def names(self) -> dict[str, list[str]]:
        """Each topic's name, and then those of its other targets."""
        topics = self._categories if self.by_category else self._targets
        return {key: [topic.name, *topic.merged] for key, topic in topics.items()}

    def topics(self) -> list[Topic]:
        """The most talked about first."""
        return self.categories() if self.by_category else _ranked(self._targets.values())

    def categories(self) -> list[Topic]:
        """The themes, or with `by_category` the categories."""
        return _ranked(self._categories.values())

    def asked_for(self, count: int) -> list[Quote]:
        return telling(self._asked, count)

    def _group(self, names: Counter[str]) -> None:
        new: dict[str, str] = {}
        for name, _ in names.most_common():
            if name and (key := _key(name)) not in self._leaders:
                new.setdefault(key, name)
        leaders = self._merge(list(new.values())) if self._merge and new else new.values()
        self._leaders.update(zip(new, map(_key, leaders), strict=True))

    def _add(self, record: Opinions) -> None:
        self.texts += 1
        self.requests += any(opinion.asks for opinion in record.opinions)
        counted = set[tuple[object, ...]]()
        for opinion in sorted(record.opinions, key=lambda opinion: -abs(opinion.tree.logit)):
            name, stance = _topic_name(opinion), REQUEST if opinion.asks else opinion.label
            quote = Quote(self.texts, quotation(record.text, opinion), opinion.p_positive)
            topics = [self._targets.setdefault(self._leaders[_key(name)], Topic())] if name else []
            if broad := opinion.category if self.by_category else opinion.theme:
                topics.append(self._categories.setdefault(broad, Topic(broad)))
            if opinion.asks:
                keep(self._asked, quote, _REQUEST_SAMPLE)
            else:
                self.untargeted += not (opinion.category if self.by_category else name)
            for topic in topics:
                if name and (id(topic), name, stance) not in counted:
                    counted.add((id(topic), name, stance))
                    topic.spellings[name] += 1
                if (id(topic), stance) not in counted:
                    counted.add((id(topic), stance))
                    topic.counts[stance] += 1
                    if stance in topic.samples:
                        keep(topic.samples[stance], quote, SAMPLE)


def _ranked(topics: Iterable[Topic]) -> list[Topic]:
    return sorted(topics, key=lambda topic: (-topic.counts.total(), topic.name))


def _topic_name(opinion: Opinion) -> str:
    category = "overall" if opinion.category == "general" else opinion.category
    return _name(opinion.target.text if opinion.target else "") or category or opinion.theme or ""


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
