"""A vocabulary's language, in the form that src/language.h takes."""

from typing import Any

from jaxparse.text.flags import word_flags
from jaxparse.text.hashtags import PREFIXES, SHORT_WORDS, SUFFIXES
from jaxparse.text.vocabulary import Vocabulary


def language_tables(vocabulary: Vocabulary) -> tuple[Any, ...]:
    language = vocabulary.language
    return (
        list(word_flags(language).items()),
        sorted(language.clitics, key=len, reverse=True),
        [tuple(pair.casefold().split(" ")) for pair in language.contractions],
        [tuple(pair.split(" ")) for pair in language.respellings],
        list(filter(None, map(vocabulary.numbers.get, vocabulary.spellings))),
        language.has_structure,
        bool(language.name_cues),
        [word.casefold() for word in language.elisions],
        list(vocabulary.plain_numbers.items()),
        [tuple(pair.split(" ")) for pair in language.plain_letters],
        (list(SHORT_WORDS), list(SUFFIXES), list(PREFIXES)),
    )
