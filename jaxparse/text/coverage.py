"""How much of some text a vocabulary knows."""

from collections.abc import Iterable

from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import UNKNOWN, Vocabulary

# Distinct words are counted, since the commonest words of one language are often rare words of another.
_FEWEST, _ENOUGH = 4, 300
_CHARACTERS = 2_000


def unknown_share(texts: Iterable[str], vocabulary: Vocabulary) -> float:
    """The share of unknown words among the distinct ones of the first texts. 0 if there are too few."""
    seen: set[str] = set()
    for text in texts:
        seen.update(filter(str.isalpha, words(text[:_CHARACTERS])))
        if len(seen) >= _ENOUGH:
            break
    unknown = sum(vocabulary.number(word) == UNKNOWN for word in seen)
    return unknown / len(seen) if len(seen) >= _FEWEST else 0.0
