"""A vocabulary's language, in the form that src/language.h takes."""

from typing import Any

from jaxparse.text.pieces import roles_of
from jaxparse.text.vocabulary import Vocabulary


def language_tables(vocabulary: Vocabulary) -> tuple[Any, ...]:
    language = vocabulary.language
    return (
        list(roles_of(language).items()),
        sorted(language.clitics, key=len, reverse=True),
        [tuple(pair.split(" ")) for pair in language.contractions],
        [tuple(pair.split(" ")) for pair in language.respellings],
    )
