"""A set of topics, and giving them to texts."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jaxparse.apps.topics.choosing import ENCODED_CHARACTERS, Chooser, Embed, meanings_of, spoken
from jaxparse.apps.topics.clauses import Clause, clauses_of
from jaxparse.apps.topics.languages import language_of, languages_of, model_of
from jaxparse.apps.topics.naming import LEAST_TEXTS, NO_TOPIC, OTHER, Names
from jaxparse.apps.topics.sampling import sample, sample_texts
from jaxparse.apps.topics.themes import pooled_themes
from jaxparse.errors import InputError
from jaxparse.store.word_vectors import word_vectors
from jaxparse.text.inputs import as_texts

if TYPE_CHECKING:
    import pyarrow as pa

    from jaxparse.parser import Parser

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
# As `encoder`: `ENCODER` sorts the sample for `from_names`, and reads nothing else.
AUTO = "auto"
# Names are adapted to this many texts. Topics are found in this many, and in at most so many clauses.
NAMING_SAMPLE, DISCOVERY_SAMPLE, _DISCOVERY_CLAUSES = 1000, 4000, 12_000
_AT_ONCE = 1000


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
        texts: Examples: whole texts, clauses or phrases. One such as `theme:waiting` stands for all that has
            that bundled theme.
        topics: The name of each example's topic, or `(none)` for an example of no topic. A text that fits
            no topic has none, unless one is named `other`.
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
        self.names = [name for key, name in spellings.items() if key != NO_TOPIC]
        self.examples = list(zip(texts, topics, strict=True))
        if len(spellings) < 2:
            found = f"only {topics[0]!r}" if topics else "none"
            raise InputError(f"at least two topics are needed, and there is {found}")
        self._other = spellings.get(OTHER)
        self._subjects = [name for name in self.names if name != self._other]
        self._encode = None if encoder == AUTO else _sentence_encoder(encoder)
        self._fitted: tuple[Parser, Chooser] | None = None

    @classmethod
    def from_names(
        cls,
        names: Iterable[str],
        texts: Iterable[str] = (),
        encoder: str | os.PathLike[str] | None = AUTO,
        parser: Parser | None = None,
    ) -> Topics:
        """Topics such as `["delivery", "fit", "price"]`. A sample of `texts` shows how they are spoken of.

        Args:
            parser: The one that will read the texts. It is needed if they are not in English.
        """
        names, some = list(dict.fromkeys(as_texts(names))), sample_texts(texts, NAMING_SAMPLE)
        subjects = [name for name in names if name.strip().casefold() != OTHER]
        examples = [(name, name) for name in names]
        codes = languages_of(some, parser) if parser else ["en"] * len(some)
        # The word vectors and the default encoder read only English.
        reads_any_language = encoder not in (AUTO, None)
        readable = set(filter(None, codes)) if reads_any_language else {"en"}
        some = [_opening(text) for text, code in zip(some, codes, strict=True) if code in readable]
        if len(some) >= LEAST_TEXTS and len(names) > 1 and subjects:
            embed = _sentence_encoder(encoder) or word_vectors
            named = Names(subjects, meanings_of(spoken(subjects), parser, embed))
            topics = [*subjects, next((name for name in names if name not in subjects), NO_TOPIC)]
            nearest = named.nearest(meanings_of(some, parser, embed))
            examples += [(text, topics[number]) for text, number in zip(some, nearest, strict=True)]
        return cls([text for text, _ in examples], [name for _, name in examples], encoder)

    @classmethod
    def discover(
        cls, texts: Iterable[str], parser: Parser, encoder: str | os.PathLike[str] | None = AUTO
    ) -> Topics:
        """The bundled themes that occur in a sample of `texts`, and topics found in what they leave over."""
        from jaxparse.apps.topics.discovery import discover

        some, clauses = sample_texts(texts, DISCOVERY_SAMPLE), list[tuple[str, str]]()
        for first in range(0, len(some), _AT_ONCE // 4):
            if len(clauses) < _DISCOVERY_CLAUSES:
                part = some[first : first + _AT_ONCE // 4]
                for text, code, own in zip(part, *_clauses(part, parser), strict=True):
                    clauses += [(text[x.start : x.end], code) for x in own if code]
        examples = discover(sample(dict.fromkeys(clauses), _DISCOVERY_CLAUSES), parser)
        return cls([text for text, _ in examples], [name for _, name in examples], encoder)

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

    def _chooser(self, parser: Parser) -> Chooser:
        """The examples' themes are read as the texts' will be, so this waits for the parser."""
        if self._fitted is None or self._fitted[0] is not parser:
            numbers = {name: number for number, name in enumerate(self._subjects)}
            examples = [(text, numbers.get(name, -1)) for text, name in self.examples]
            self._fitted = parser, Chooser(self._subjects, examples, parser, self._encode)
        return self._fitted[1]

    def _assign(self, texts: list[str], parser: Parser) -> Iterator[tuple[str | None, list[TopicSpan]]]:
        chooser, (codes, clauses) = self._chooser(parser), _clauses(texts, parser)
        spans = [text[x.start : x.end] for text, own in zip(texts, clauses, strict=True) for x in own]
        span_codes = [code for code, own in zip(codes, clauses, strict=True) for _ in own]
        themes = chooser.read_themes(spans, span_codes)
        lengths, counts = (np.fromiter(map(len, each), int) for each in (spans, clauses))
        of_clauses = chooser.of_clauses(spans, themes, span_codes)
        of_texts = chooser.of_texts(texts, pooled_themes(themes, lengths, counts), codes)
        best, end = of_clauses.topics.tolist(), 0
        for row, (main, own) in enumerate(zip(of_texts.topics.tolist(), clauses, strict=True)):
            start, end = end, end + len(own)
            topics = best[start:end]
            if main < 0:
                main = max((x for x in topics if x >= 0), key=of_texts.scores[row].__getitem__, default=-1)
            elif own and main not in topics:
                topics[int(np.argmax(of_clauses.scores[start:end, main]))] = main
            yield self._named(main, own, topics)

    def _named(
        self, main: int, clauses: list[Clause], topics: list[int]
    ) -> tuple[str | None, list[TopicSpan]]:
        """A text is under `other` only if none of its clauses has another topic."""
        spans, name = list[TopicSpan](), None
        for clause, topic in zip(clauses, topics, strict=True):
            if name := self._subjects[topic] if topic >= 0 else name if clause.continues else None:
                spans.append(TopicSpan(name, *clause[:4]))
        if not spans:
            rest = [TopicSpan(self._other, *clause[:4]) for clause in clauses] if self._other else []
            return self._other if rest else None, rest
        return self._subjects[main], spans


def _clauses(texts: list[str], parser: Parser) -> tuple[list[str | None], list[list[Clause]]]:
    """Each text's language and its clauses. One that is not read has neither."""
    parses, codes = parser.parse(texts), languages_of(texts, parser)
    models = {code: model_of(parser, code) for code in set(codes) if code}
    settings = {code: (model.grammar.band, language_of(model)) for code, model in models.items()}
    return codes, [
        clauses_of(x, *settings[code]) if code else [] for x, code in zip(parses, codes, strict=True)
    ]


def _opening(text: str) -> str:
    return text if len(text) <= ENCODED_CHARACTERS else text[:ENCODED_CHARACTERS].rsplit(" ", 1)[0]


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
