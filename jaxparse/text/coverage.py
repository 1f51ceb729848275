"""How much of some text a vocabulary knows."""

from collections.abc import Iterable

from jaxparse.text.patterns import LatePattern
from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import UNKNOWN, Vocabulary

# Distinct words are counted, since the commonest words of one language are often rare words of another.
_FEWEST, _ENOUGH = 4, 300
_CHARACTERS = 2_000
# A text's language is in doubt if more than this share of the words in its first characters are unknown.
_DOUBTFUL, _OPENING = 0.3, 200
_WORD = LatePattern(r"[\u3400-\u9fff]|[^\W\d_\u3400-\u9fff]+")


def unknown_share(texts: Iterable[str], vocabulary: Vocabulary) -> float:
    """The share of unknown words among the distinct ones of the first texts. 0 if there are too few."""
    seen: set[str] = set()
    for text in texts:
        seen.update(filter(str.isalpha, words(text[:_CHARACTERS])))
        if len(seen) >= _ENOUGH:
            break
    unknown = sum(vocabulary.number(word) == UNKNOWN for word in seen)
    return unknown / len(seen) if len(seen) >= _FEWEST else 0.0


def is_doubtful(text: str, vocabulary: Vocabulary) -> bool:
    """Whether the text may be in another language. This is far quicker than detecting its language."""
    found = _WORD.findall(text[:_OPENING].casefold())
    return sum(map(vocabulary.numbers.__contains__, found)) < (1 - _DOUBTFUL) * len(found)
