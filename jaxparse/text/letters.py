"""The parts of an e-mail around its message: greeting, sign-off, signature, disclaimer and quoted reply."""

import re
from collections.abc import Iterator

from jaxparse.text.language import Language
from jaxparse.text.markers import ASIDE, Stretch
from jaxparse.text.patterns import any_of

_LETTER = re.compile(r"[^\W_]")
_LINE_END = r"[ \t\r]*+(?:\n|\Z)"
# A name, a post, a firm or a telephone number: a few words that do not make a sentence or a postscript.
_SIGNATURE = r"(?![pP]\.?[sS]\b|>)(?:[^\s!?]++[ \t]*+){1,7}+(?<![a-z]{4}\.)"
_SHORT_NAME = r"(?-i:[A-Z][\w.'-]*+[ \t]*+){1,3}+"


class Letters:
    """Finds those parts in one language."""

    def __init__(self, language: Language) -> None:
        addressee = rf"(?:(?-i:[A-Z])[\w'’-]*+\.?|{any_of(language.addressees)}\b)"
        sign_off, thanks = any_of(language.sign_offs), any_of(language.thanks)
        joined = rf"(?:{thanks}(?:[,.]|\ [^\W\d]{{1,3}}|\ &)\ )?{sign_off}"
        signed = rf"(?:\s*+{_SIGNATURE}{_LINE_END}){{0,6}}"
        self._greeting = re.compile(
            rf"\s*+{any_of(language.greetings)}(?:[ /]{addressee}){{0,4}}(?:\ ?[,:!.](?!\S)|{_LINE_END})",
            re.I,
        )
        self._last_words = re.compile(
            rf"(?<=[.!?])\ *+{joined}(?:[,.!]\ *+(?:{_SIGNATURE})?|\ {_SHORT_NAME})?\s*+\Z", re.I
        )
        self._disclaimer = re.compile(any_of(language.disclaimers), re.I)
        self._lines = re.compile(
            rf"""^[ \t]*+(?:
                (?:--{_LINE_END}|-{{2,}}+\ ?{any_of(language.reply_headings)}\ ?--
                  |{any_of(language.mail_fields)}:.*+\n[ \t]*+{any_of(language.mail_fields)}:)(?s:.*)
              | (?:.{{0,200}}\b{any_of(language.wrote)}:\s*+)?>(?![.:_]?[<(]).*+
              | {any_of(language.mail_footers)}(?:\ [\w.]++){{1,3}}{_LINE_END}
              | (?:{joined}(?:[,.!]?{_LINE_END}|,\ {_SHORT_NAME}{_LINE_END})|{thanks},{_LINE_END}){signed}
              | {thanks}(?:\.?\s*+\Z|[,.!]?\s++{_SHORT_NAME}(?=\s*+\Z|\r?\n\r?\n))
            )""",
            re.IGNORECASE | re.MULTILINE | re.VERBOSE,
        )

    def find(self, text: str) -> list[Stretch]:
        """Neighbouring parts are joined. If they would leave no message, there are none."""
        joined: list[Stretch] = []
        message, reached = False, 0
        for start, end in sorted(self._parts(text)):
            is_apart = _LETTER.search(text, reached, start) is not None
            message |= is_apart
            part = text[start:end]
            start, end = start + len(part) - len(part.lstrip()), start + len(part.rstrip())
            if joined and not is_apart:
                start = joined.pop()[0]
            reached = max(reached, end)
            joined.append((start, reached, ASIDE))
        return joined if message or _LETTER.search(text, reached) else []

    def _parts(self, text: str) -> Iterator[tuple[int, int]]:
        for match in (self._greeting.match(text), self._last_words.search(text, max(len(text) - 200, 0))):
            if match:
                yield match.span()
        if "\n" in text:
            yield from (match.span() for match in self._lines.finditer(text))
            # A disclaimer is a paragraph of its own, after the message.
            start = 0
            for paragraph in re.split(r"(?<=\n)(?=[ \t\r]*+\n)", text):
                if start and self._disclaimer.search(paragraph):
                    yield start, start + len(paragraph)
                start += len(paragraph)
