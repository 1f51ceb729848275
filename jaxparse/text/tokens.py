"""Text to normalised tokens that remember where they came from."""

import operator
import re
from collections.abc import Container
from functools import reduce
from typing import NamedTuple

from jaxparse.text.flags import GREETING, TITLE
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.markers import NAME
from jaxparse.text.markup import blank_markup
from jaxparse.text.names import find_names, is_overridden
from jaxparse.text.splitting import Flagged, Splitter, splitter_for
from jaxparse.text.structure import GREETING_TOKENS, cues, has_lines, structure_for

# Stands for an email address or a bare domain. No vocabulary holds it, so it never has a polarity.
ADDRESS = "<address>"
_SPACED_DOTS = re.compile(r"\.(?: \.){2,}")


class Token(NamedTuple):
    """`text` is the normalised form of the characters from `start` to `end`."""

    text: str
    start: int
    end: int


def tokenize(text: str, language: Language = DEFAULT_LANGUAGE) -> list[Token]:
    """The tokens of `text` as a model of `language` reads it, with offsets into it exactly as it was given.

    >>> [token.text for token in tokenize("It wasn’t GREAT!!!")]
    ['it', 'was', 'not', 'great', '!']
    """
    return [Token(word, start, end) for word, start, end, _ in _read(text, language, None)]


def words(text: str, known: Container[str] | None = None, language: Language | None = None) -> list[str]:
    """The tokens of `text` without their offsets.

    Args:
        known: The words into which run-together hashtags are split, such as a model's vocabulary.
        language: By default that of `known`, if it is a vocabulary.
    """
    language = language or getattr(known, "language", None) or DEFAULT_LANGUAGE
    if language.has_structure or language.name_cues:
        return [token[0] for token in _read(text, language, known)]
    tokens = splitter_for(language).tokens
    return [token[0] for chunk in chunks(text) for token in tokens(chunk, known)]


def chunks(text: str) -> list[str]:
    """The pieces of `text` between white space."""
    return rewrite_across_spaces(text).split()


def rewrite_across_spaces(text: str) -> str:
    """Deal with the forms that may hold a space, keeping the length and so the offsets."""
    if ". . ." in text:
        text = _SPACED_DOTS.sub(lambda match: "." * len(match[0]), text)
    return blank_markup(text)


def _read(text: str, language: Language, known: Container[str] | None) -> list[Flagged]:
    """One text, as `Encoder` reads many."""
    text, splitter = rewrite_across_spaces(text), splitter_for(language)
    tokens = _split(text, splitter, known)
    flags = [token[3] for token in tokens]
    if language.has_structure:
        greetings = [x & GREETING for x in flags[:GREETING_TOKENS]]
        found = reduce(operator.or_, [*map(cues, [0, *flags], flags), *greetings], 0)
        if found or has_lines(text):
            tokens = _split(structure_for(language).mark(text, found), splitter, known)
            flags = [token[3] for token in tokens]
    if not language.name_cues:
        return tokens
    merged, reached, overrides = [], 0, getattr(known, "overrides", ())
    numbers = [known.number(token[0]) for token in tokens] if overrides else []  # type: ignore[union-attr]
    for start, end in find_names(flags, [at for at, x in enumerate(flags) if x & TITLE]):
        if is_overridden(numbers, start, end, overrides):
            continue
        merged += [*tokens[reached:start], (NAME, tokens[start][1], tokens[end - 1][2], 0)]
        reached = end
    return merged + tokens[reached:]


def _split(text: str, splitter: Splitter, known: Container[str] | None) -> list[Flagged]:
    tokens, origin = [], 0
    for chunk in text.split():
        origin = text.find(chunk, origin)
        for word, start, end, flags in splitter.tokens(chunk, known):
            tokens.append((word, origin + start, origin + end, flags))
        origin += len(chunk)
    return tokens
