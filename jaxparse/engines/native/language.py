"""A vocabulary's language, in the form that src/language.h takes."""

from typing import Any

from jaxparse.text.flags import word_flags
from jaxparse.text.hashtags import PREFIXES, SHORT_WORDS, SUFFIXES
from jaxparse.text.vocabulary import Vocabulary

# The word classes that src/structure.h reads.
_STRUCTURE_CLASSES = (
    *("abbreviations", "final_abbreviations", "number_abbreviations", "initials", "honorifics"),
    *("pro_headings", "con_headings", "conclusions", "continuing_words"),
    *("numbers", "and_a_half", "stars", "plural_stars", "out_of"),
    *("after_ratings", "measuring_words", "date_cues", "promising_words"),
    *("greetings", "sign_offs", "thanks", "disclaimers", "mail_footers", "mail_fields"),
)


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
        [(name, list(getattr(language, name))) for name in _STRUCTURE_CLASSES],
        vocabulary.overrides,
    )
