"""A set of topics, and giving them to texts."""

from __future__ import annotations

import logging
import os
import random
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from jaxtyping import Int

from jaxparse.apps.topics.classifier import Classifier, leave_one_out_error
from jaxparse.apps.topics.clauses import Clause, clauses_of
from jaxparse.apps.topics.naming import LEAST_TEXTS, OTHER, nearest_names
from jaxparse.apps.topics.vectors import Vectors, word_vectors
from jaxparse.errors import InputError
from jaxparse.text.inputs import as_texts

if TYPE_CHECKING:
    import pyarrow as pa

    from jaxparse.parser import Parser

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
# As `encoder`: `ENCODER` sorts the sample for `from_names`, and reads nothing else.
AUTO = "auto"
# Names are adapted to this many texts, and topics are found in this many, of at most this length.
NAMING_SAMPLE, DISCOVERY_SAMPLE, _SAMPLE_CHARACTERS = 1000, 4000, 2000
# The `lead` of a whole text's word vectors is the one of these that best predicts up to so many examples.
_LEADS, _LEAD_EXAMPLES = (30, 10, 3), 600
# A named encoder reads a text if the word vectors' two best scores are this close, and it is this short.
_DOUBT, _ENCODED_CHARACTERS = 0.35, 280
# It learns from at most this many examples.
_ENCODED_EXAMPLES = 4000
# A text or a clause has no topic unless it has this cosine with a name or an example.
_TEXT_COSINE, _CLAUSE_COSINE = 0.15, 0.3
# Nor has a clause, unless its best topic has this score.
_CLAUSE_SCORE = 0.3
_AT_ONCE = 1000

Embed = Callable[[Sequence[str]], Vectors]


class TopicSpan(NamedTuple):
    """A clause, in characters of its text, with its topic and its own polarity."""

    name: str
    start: int
    end: int
    label: str
    p_positive: float


class Topics:
    """Topics that are defined by examples. `from_names` and `discover` make the examples.

    Args:
        texts: Examples: whole texts, clauses or phrases.
        topics: The name of each example's topic. One named `other` also takes whatever fits no topic.
        encoder: A sentence encoder, by name or folder, to decide the texts that the bundled word vectors
            leave in doubt. It is several times slower. With `auto`, one reads only the sample of
            `from_names`, if the `neural` extra is installed. With None, none is used.

    Attributes:
        names: The topics, in the order of their first examples.
        examples: Pairs of a text and its topic. The same examples always give the same topics.
    """

    def __init__(
        self, texts: Iterable[str], topics: Iterable[str], encoder: str | os.PathLike[str] | None = AUTO
    ) -> None:
        texts, topics = as_texts(texts), [" ".join(name.split()) for name in as_texts(topics)]
        if len(texts) != len(topics):
            raise InputError(f"there are {len(texts):,} examples but {len(topics):,} topics for them")
        for index, (text, name) in enumerate(zip(texts, topics, strict=True)):
            if not (text.strip() and name):
                raise InputError(f"the example at index {index} has no {'text' if name else 'topic'}")
        spellings: dict[str, str] = {}
        topics = [spellings.setdefault(name.casefold(), name) for name in topics]
        self.names, self.examples = list(spellings.values()), list(zip(texts, topics, strict=True))
        if len(self.names) < 2:
            found = f"only {self.names[0]!r}" if self.names else "none"
            raise InputError(f"at least two topics are needed, and there is {found}")
        self._other = spellings.get(OTHER)
        some = sample(self.examples, _LEAD_EXAMPLES)
        self._embed_whole = min(
            (partial(word_vectors, lead=lead) for lead in _LEADS),
            key=lambda embed: leave_one_out_error(*self._embedded(embed, some)),
        )
        self._of_clauses = self._fit(word_vectors, self.examples)
        self._of_texts = self._fit(self._embed_whole, self.examples)
        self._encode = None if encoder == AUTO else _sentence_encoder(encoder)
        self._slow = self._encode and self._fit(self._encode, sample(self.examples, _ENCODED_EXAMPLES))

    @classmethod
    def from_names(
        cls, names: Iterable[str], texts: Iterable[str] = (), encoder: str | os.PathLike[str] | None = AUTO
    ) -> Topics:
        """Topics such as `["delivery", "fit", "price"]`. A sample of `texts` shows how they are spoken of."""
        names = list(dict.fromkeys(as_texts(names)))
        examples, some = [(name, name) for name in names], _sample_texts(texts, NAMING_SAMPLE)
        if len(some) >= LEAST_TEXTS and len(names) > 1:
            embed, some = _sentence_encoder(encoder) or word_vectors, list(map(_opening, some))
            nearest = nearest_names(embed(list(map(_spoken, names))), embed(some))
            examples += [(text, names[x]) for text, x in zip(some, nearest, strict=True) if x is not None]
        return cls([text for text, _ in examples], [name for _, name in examples], encoder)

    @classmethod
    def discover(
        cls, texts: Iterable[str], parser: Parser, encoder: str | os.PathLike[str] | None = AUTO
    ) -> Topics:
        """At most 20 topics from a sample of `texts`, `other` among them. `parser` finds the clauses."""
        from jaxparse.apps.topics.discovery import discover

        parses = parser.parse(some := _sample_texts(texts, DISCOVERY_SAMPLE))
        clauses = [parse.text[each.start : each.end] for parse in parses for each in clauses_of(parse)]
        examples = discover(sample(clauses, 3 * DISCOVERY_SAMPLE), lambda x: parser.predict(x) != "neutral")
        if not examples:
            raise InputError(
                f"no topics recur in these {len(some):,} different texts; give more texts, or name the topics"
            )
        texts, names = zip(*examples, (OTHER, OTHER), strict=True)
        return cls(texts, names, encoder)

    def assign(self, texts: Iterable[str], parser: Parser) -> list[tuple[str | None, list[TopicSpan]]]:
        """For each text, its main topic or None, and its clauses that have a topic. One has the main one."""
        texts = as_texts(texts)
        batches = (texts[first : first + _AT_ONCE] for first in range(0, len(texts), _AT_ONCE))
        return [each for batch in batches for each in self._assign(batch, parser)]

    def columns(self, texts: Iterable[str], parser: Parser, arrow: bool = False) -> dict[str, Any]:
        """`assign`, as the `topic` and `topics` of records: lists, or with `arrow` Arrow arrays."""
        found = self.assign(texts, parser)
        mains, spans = [main for main, _ in found], [[x._asdict() for x in own] for _, own in found]
        if not arrow:
            return {"topic": mains, "topics": spans}
        import pyarrow as pa

        kinds = (pa.string(), pa.int64(), pa.int64(), pa.string(), pa.float64())
        span = pa.struct(zip(TopicSpan._fields, kinds, strict=True))
        return {"topic": pa.array(mains, pa.string()), "topics": pa.array(spans, pa.list_(span))}

    def table(self, texts: Iterable[str], parser: Parser) -> pa.Table:
        """`parser.table(texts)`, with the columns `topic` and `topics`."""
        table = parser.table(texts := as_texts(texts))
        for name, column in self.columns(texts, parser, arrow=True).items():
            table = table.append_column(name, column)
        return table

    def _fit(self, embed: Embed, examples: Sequence[tuple[str, str]]) -> Classifier:
        return Classifier(*self._embedded(embed, examples))

    def _embedded(
        self, embed: Embed, examples: Sequence[tuple[str, str]]
    ) -> tuple[Vectors, Vectors, Int[np.ndarray, " texts"]]:
        """The vectors of the names and of the examples, and the number of each example's topic."""
        numbers = {name: number for number, name in enumerate(self.names)}
        topics = np.array([numbers[name] for _, name in examples])
        return embed(list(map(_spoken, self.names))), embed([text for text, _ in examples]), topics

    def _assign(self, texts: list[str], parser: Parser) -> Iterable[tuple[str | None, list[TopicSpan]]]:
        clauses = [clauses_of(parse, parser.model.grammar.band) for parse in parser.parse(texts)]
        spans = [text[x.start : x.end] for text, own in zip(texts, clauses, strict=True) for x in own]
        scores, cosines = self._of_clauses(word_vectors(spans))
        is_clear = (cosines >= _CLAUSE_COSINE) & (scores.max(axis=1) >= _CLAUSE_SCORE)
        best, end = np.where(is_clear, scores.argmax(axis=1), -1).tolist(), 0
        for main, own in zip(self._main_topics(texts), clauses, strict=True):
            start, end = end, end + len(own)
            topics = best[start:end]
            if own and main >= 0 and main not in topics:
                topics[scores[start:end, main].argmax()] = main
            yield self._named(main, own, topics)

    def _main_topics(self, texts: list[str]) -> list[int]:
        """The number of each text's topic, or -1."""
        scores, cosines = self._of_texts(self._embed_whole(texts))
        second, first = np.sort(scores, axis=1)[:, -2:].T
        is_short = np.array([len(text) <= _ENCODED_CHARACTERS for text in texts])
        doubtful = np.flatnonzero((first - second < _DOUBT) & is_short & (cosines > 0))
        if self._encode and self._slow and len(doubtful):
            better, nearer = self._slow(self._encode([texts[row] for row in doubtful]))
            scores[doubtful] += 3 * better
            cosines[doubtful] = np.maximum(cosines[doubtful], nearer)
        return np.where(cosines >= _TEXT_COSINE, scores.argmax(axis=1), -1).tolist()

    def _named(
        self, main: int, clauses: list[Clause], topics: list[int]
    ) -> tuple[str | None, list[TopicSpan]]:
        """A text is under `other` only if none of its clauses has another topic."""
        spans, name = list[TopicSpan](), None
        for clause, topic in zip(clauses, topics, strict=True):
            own = None if topic < 0 or self.names[topic] == self._other else self.names[topic]
            if name := own or (name if clause.continues else None):
                spans.append(TopicSpan(name, *clause[:4]))
        if not spans:
            rest = [TopicSpan(self._other, *clause[:4]) for clause in clauses] if self._other else []
            return self._other if rest else None, rest
        if main < 0 or self.names[main] == self._other:
            return max(spans, key=lambda span: span.end - span.start).name, spans
        return self.names[main], spans


def sample(items: Iterable[Any], most: int) -> list[Any]:
    """Up to `most` items, each with the same chance, and the same ones every time. Memory holds no more."""
    chosen, choose = list[Any](), random.Random(0).randrange
    for seen, item in enumerate(items):
        if seen < most:
            chosen.append(item)
        elif (place := choose(seen + 1)) < most:
            chosen[place] = item
    return chosen


def _sample_texts(texts: Iterable[str], most: int) -> list[str]:
    distinct = dict.fromkeys(text[:_SAMPLE_CHARACTERS] for text in as_texts(texts) if text.strip())
    return sample(distinct, most)


def _opening(text: str) -> str:
    return text if len(text) <= _ENCODED_CHARACTERS else text[:_ENCODED_CHARACTERS].rsplit(" ", 1)[0]


def _spoken(name: str) -> str:
    return name.replace("_", " ")


def _sentence_encoder(model: str | os.PathLike[str] | None) -> Embed | None:
    return None if model is None else _load_encoder(ENCODER if model == AUTO else os.fspath(model))


@cache
def _load_encoder(model: str) -> Embed | None:
    """The default encoder is an improvement, so topics do without it. One that the user names must load."""
    try:
        from jaxparse.apps.topics.encoding import SentenceEncoder

        return SentenceEncoder(model)
    except InputError as error:
        if model != ENCODER:
            raise
        logging.getLogger(__name__).warning(
            "topics use word vectors alone, which is less accurate: %s", error
        )
        return None
