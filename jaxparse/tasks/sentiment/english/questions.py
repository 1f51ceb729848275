"""The texts that the three-class teacher labels."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from random import Random

from jaxparse.files.examples import text_key
from jaxparse.tasks.sentiment.distill import spans
from jaxparse.tasks.sentiment.distill.shards import Query
from jaxparse.text.tokens import words

_WORDS = 30_000
# The most sentences of each source. The teacher's time goes by the token, so long ones are fewer.
_SENTENCES = {
    "restaurants": 45_000,
    "films": 36_000,
    "products": 16_000,
    "posts": 9_000,
    "meals": 12_000,
    "comments": 9_000,
    "web": 12_000,
    "aspects": 3_000,
    "hotels": 1_500,
    "dynasent": 2_400,
    "apps": 1_400,
    "edited films": 6_000,
}
_CLAUSES, _SCOPES = 50_000, 24_000
_SENTENCE_BREAK = re.compile(r"(?<=[.!?])\s+(?=[A-Z])|<br ?/>")
_REVIEWS = ("meals", "edited films")


def questions(texts: Mapping[str, Sequence[str]], held_out: set[str], seed: int) -> list[Query]:
    """Single words, then sentences and their parts, so evenly mixed that any beginning is a fair sample."""
    random, asked = Random(seed), {""}
    counts = Counter(word for text in chain(*texts.values()) for word in set(words(text)) if word.isalpha())

    def take(kind: str, candidates: Iterable[str], most: int) -> list[Query]:
        def is_new(text: str) -> bool:
            key = text_key(text)
            new = key not in asked and key not in held_out
            asked.add(key)
            return new

        return [Query(text, kind, 0) for text in islice(filter(is_new, candidates), most)]

    def shuffled(candidates: Iterable[str]) -> list[str]:
        listed = list(candidates)
        return random.sample(listed, len(listed))

    kinds = []
    for name, most in _SENTENCES.items():
        parts = chain(*map(_SENTENCE_BREAK.split, texts[name])) if name in _REVIEWS else texts[name]
        kinds.append(take(name, shuffled(parts), most))
    wholes = shuffled(text for name in _SENTENCES if name != "edited films" for text in texts[name])
    kinds.append(take("scope", (part for text in wholes for part in spans.scopes(text)), _SCOPES))
    kinds.append(take("clause", (part for text in wholes for part in spans.clauses(text)), _CLAUSES))
    placed = sorted(
        ((rank / len(kind), x) for kind in kinds for rank, x in enumerate(kind)), key=lambda x: x[0]
    )
    return [Query(word, "word", 0) for word, _ in counts.most_common(_WORDS)] + [query for _, query in placed]
