"""A vocabulary's language, in the form that src/language.h takes."""

from typing import Any

from jaxparse.text.flags import word_flags
from jaxparse.text.vocabulary import Vocabulary


def language_tables(vocabulary: Vocabulary) -> tuple[Any, ...]:
    language = vocabulary.language
    return (
        list(word_flags(language).items()),
        sorted(language.clitics, key=len, reverse=True),
        [tuple(pair.split(" ")) for pair in language.contractions],
        [tuple(pair.split(" ")) for pair in language.respellings],
        [vocabulary.numbers[word] for word in vocabulary.spellings if word in vocabulary],
        language.has_structure,
        bool(language.name_cues),
        list(language.elisions),
        list(vocabulary.plain_numbers.items()),
    )
