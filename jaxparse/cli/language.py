"""Noticing a file that the model cannot read, such as one in another language."""

import logging
from collections.abc import Iterable

from jaxparse.text.tokens import words
from jaxparse.text.vocabulary import UNKNOWN, Vocabulary

# Distinct words are counted, since the commonest words of one language are often rare words of another.
_FEWEST, _ENOUGH = 4, 300
_CHARACTERS = 2_000


def warn_if_unknown(texts: Iterable[str], vocabulary: Vocabulary) -> None:
    """Judges by the first of `texts`."""
    seen: set[str] = set()
    for text in texts:
        seen.update(filter(str.isalpha, words(text[:_CHARACTERS])))
        if len(seen) >= _ENOUGH:
            break
    unknown = sum(vocabulary.number(word) == UNKNOWN for word in seen)
    if len(seen) >= _FEWEST and 2 * unknown > len(seen):
        logging.getLogger(__name__).warning(
            "the model does not know %d%% of the words at the start of this input, so its verdicts mean "
            "little. For another language or subject, train a model with: jaxparse train --data FILE",
            100 * unknown // len(seen),
        )
