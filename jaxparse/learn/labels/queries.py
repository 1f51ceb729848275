"""Choosing the texts that the teacher labels."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, islice, zip_longest
from random import Random

import numpy as np
from scipy.special import expit, logit

from jaxparse.learn.labels import spans
from jaxparse.learn.labels.fillers import find_fillers
from jaxparse.learn.labels.frames import compose
from jaxparse.learn.labels.settings import DistillSettings
from jaxparse.learn.labels.shards import Query
from jaxparse.text.examples import Examples
from jaxparse.text.tokens import words


class Queries:
    """Two rounds of texts, none asked twice. What the second composes depends on the labels of the first."""

    def __init__(
        self,
        labelled: Examples,
        unlabelled: Sequence[str],
        settings: DistillSettings,
        seed: int,
        code: str = "en",
    ) -> None:
        self.settings, self.seed, self.code = settings, seed, code
        wholes: dict[int, str] = {}
        for group, text in zip(labelled.groups.tolist(), labelled.texts, strict=True):
            wholes[group] = max(wholes.get(group, ""), text, key=len)
        self._new_groups = count(max(wholes, default=-1) + 1)
        sentences = [*wholes.items(), *((next(self._new_groups), text) for text in unlabelled)]
        Random(seed).shuffle(sentences)
        self._sentences = sentences
        self._words = [words(text, language=spans.query_language(code)) for _, text in sentences]
        uses_fillers = settings.fillers or settings.composed or settings.drills
        self._fillers = find_fillers(self._words, code) if uses_fillers else {}
        self._asked: set[tuple[str, ...]] = {()}

    def drills(self, labelled: Examples) -> Examples:
        """Composed texts whose targets follow by rule from the labels that their fillers have."""
        targets: dict[str, list[float]] = {}
        for text, target in zip(labelled.texts, labelled.targets.tolist(), strict=True):
            targets.setdefault(" ".join(words(text)).rstrip(" .!"), []).append(target)
        logits = {text: float(logit(sum(votes) / len(votes))) for text, votes in targets.items()}
        texts = compose(self._fillers, logits, self.settings.polar_logit, self.seed + 1, self.code)
        drills = dict(islice(texts, self.settings.drills))
        return Examples.of(list(drills), expit(np.array(list(drills.values()))))

    def first_round(self, vocabulary: Iterable[str]) -> list[Query]:
        """The words of the texts, then those of `vocabulary`, then fillers."""
        single = chain(spans.ngrams(self._words, range(1, 2), 1, self.code), vocabulary)
        fillers = filter(None, chain.from_iterable(zip_longest(*self._fillers.values())))
        return [
            *self._take(self.settings.words, self._apart("word", single)),
            *self._take(self.settings.fillers, self._apart("filler", fillers)),
        ]

    def second_round(self, logits: Mapping[str, float]) -> list[Query]:
        """The other kinds, evenly mixed, so that an unfinished run is a smaller set of the same sort."""
        settings = self.settings
        runs = spans.ngrams(self._words, range(2, spans.LONGEST_NGRAM + 1), settings.min_count, self.code)
        composed = (
            Query(text, "composed", next(self._new_groups), expected)
            for text, expected in compose(self._fillers, logits, settings.polar_logit, self.seed, self.code)
        )
        kinds = [
            self._take(settings.composed, composed),
            self._take(settings.sentences, self._cut("sentence", lambda text, _: [text])),
            self._take(settings.ngrams, self._apart("ngram", runs)),
            self._take(settings.scopes, self._cut("scope", spans.scopes)),
            self._take(settings.clauses, self._cut("clause", spans.clauses)),
        ]
        placed = [(rank / len(kind), query) for kind in kinds for rank, query in enumerate(kind)]
        return [query for _, query in sorted(placed, key=lambda pair: pair[0])]

    def _apart(self, kind: str, texts: Iterable[str]) -> Iterator[Query]:
        return (Query(text, kind, next(self._new_groups)) for text in texts)

    def _cut(self, kind: str, cut: Callable[[str, str], Iterable[str]]) -> Iterator[Query]:
        return (Query(part, kind, group) for group, text in self._sentences for part in cut(text, self.code))

    def _take(self, most: int, queries: Iterable[Query]) -> list[Query]:
        return list(islice(filter(self._is_new, queries), most))

    def _is_new(self, query: Query) -> bool:
        tokens = tuple(words(query.text))
        new = tokens not in self._asked
        self._asked.add(tokens)
        return new
