"""The language in which a parser reads each text."""

from collections.abc import Sequence

from jaxparse.languages import read_language
from jaxparse.parser import Parser
from jaxparse.store.bundled import bundled_languages
from jaxparse.store.model import Model
from jaxparse.text.language import Language
from jaxparse.text.vocabulary import Vocabulary

# A model that knows this share of a language's stop words has learned from that language.
_KNOWN_SHARE = 0.5


def language_of(model: Model) -> Language:
    """The model's own language.

    One that was trained from nothing, with no `--language`, has the word classes of English whatever it
    read. It is taken for the bundled language whose stop words it knows best, if it knows few of English.
    """
    vocabulary = model.grammar.vocabulary
    own = vocabulary.language
    if own.code != "en" or _known_share(own, vocabulary) >= _KNOWN_SHARE:
        return own
    likeliest = max(map(read_language, bundled_languages()), key=lambda x: _known_share(x, vocabulary))
    return likeliest if _known_share(likeliest, vocabulary) > 2 * _known_share(own, vocabulary) else own


def languages_of(texts: Sequence[str], parser: Parser) -> list[str | None]:
    """The code of each text's language, or None if the parser does not read the text."""
    if hasattr(parser, "models"):
        return list(parser.more_columns(texts)["language"])
    return [language_of(parser.model).code] * len(texts)


def model_of(parser: Parser, code: str | None) -> Model:
    """The model that parses the texts of a language."""
    return getattr(parser, "models", {}).get(code, parser.model)


def _known_share(language: Language, vocabulary: Vocabulary) -> float:
    return sum(word in vocabulary for word in language.stop_words) / max(1, len(language.stop_words))
