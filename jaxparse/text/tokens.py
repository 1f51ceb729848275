"""Text to normalised tokens that remember where they came from.

A text is cut at white space into chunks, and a chunk's tokens depend on nothing around it. That is what
lets callers cache by chunk, and what makes tokenised text (`ca n't`) agree with its raw form.
"""

import html
import re
import unicodedata
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from jaxparse.text.hashtags import split_run
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.markup import blank_markup
from jaxparse.text.patterns import LatePattern


class Token(NamedTuple):
    """`text` is the normalised form of the characters from `start` to `end`."""

    text: str
    start: int
    end: int


_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}\uFE0F]]"
# Stands for an email address or a bare domain. No vocabulary holds it, so it never has a polarity.
ADDRESS = "<address>"
_LABEL = "[a-z0-9]++(?:-[a-z0-9]++){0,8}+"
# A full stop with no space after it is common, so an ending that is also a word needs a path that is none.
_WORDLIKE = "a[mnst]|b[ey]|[dgnst]o|[hmw]e|i[fnst]|my|o[fhknrz]|u[ps]|ft|lb"
_ADDRESS = rf"""
      [a-z0-9]++(?:[._+-][a-z0-9]++){{0,8}}+@(?:{_LABEL}\.){{1,5}}[a-z]{{2,}}+
    | (?:{_LABEL}\.){{1,5}}
      (?: (?:com|org|net|edu|gov|io|co\.uk|com\.au)(?![a-z0-9])(?:(?:/|\?\w+=)[!-~]*[a-z0-9/]|/)?
        | (?:info|biz|app|dev|shop|blog|xyz|(?!{_WORDLIKE})[a-z]{{2}}|[a-z]{{2}}(?=/[a-z]*+(?:\d|[/_-]\w)))
          /[!-~]*[a-z0-9/]
      )"""


def any_of(words: Iterable[str]) -> str:
    """A pattern for the longest of `words` that fits. With no words it matches nothing."""
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=lambda word: (-len(word), word)))) or '(?!)'})"


def _token_pattern(language: Language, letter: str, character: str) -> str:
    halves = [pair.split(" ") for pair in sorted(language.contractions)]
    first_half = "|".join(
        f"{any_of(a for a, b in halves if b == second)}(?={re.escape(second)}(?!{letter}))"
        for second in dict.fromkeys(b for _, b in halves)
    )
    return rf"""
      (?P<url>(?:https?://|www\.)[!-~]*[A-Za-z0-9/])
    | (?P<address>(?<!{letter})(?:{_ADDRESS})(?!{letter}))
    | (?P<user>(?<!{letter})@\w+)
    | (?P<bracket>-[lr][rsc]b-)
    | (?P<emoticon>(?:[:;=]['^o-]?(?:\)+|\(+)|(?<!\d)[:;]-?[dp/|\]\[](?![\w/])|</?3+(?!\d)|\^_*\^|-_+-))
    | \#(?P<hashtag>[a-z]{letter}*)
    | (?P<word>
          (?:{first_half or "(?!)"})
        | {any_of(language.clitics)}(?!{letter})
        | {letter}+?(?={any_of(x for x in language.clitics if x[0] != "'")}(?!{letter}))
        | \d+(?:[.,:]\d+)+
        | {letter}+
      )(?:-(?!(?:[lr][rsc]b-))(?={letter}))?
    | \.{{2,}} | -{{2,}} | !+ | \?+ | `` | '' | {character}
    """


# Most chunks are one word that needs no splitting or shortening, and one mark after it at most.
_PLAIN = re.compile(r"(?!.*(.)\1\1\1)([a-z]+)([.,:;?!]?)", re.ASCII | re.IGNORECASE)
_HASHTAG_WORD = LatePattern(r"\p{Lu}+(?!\p{Ll})|\p{Lu}?\P{Lu}+", "regex")
_CHARACTER = LatePattern(r"&#?\w{2,8};|\\u[0-9a-fA-F]{4}|\\[/*]|\X", "regex")
_INVISIBLE = LatePattern(r"[\p{Cf}\p{Cs}\p{Variation_Selector}\p{Emoji_Modifier}]", "regex")
_STRETCH = LatePattern(r"(\p{L})\1{3,}", "regex")
_FOUR_ALIKE = re.compile(r"(.)\1\1\1")
_SPACED_DOTS = re.compile(r"\.(?: \.){2,}")
_LOOKALIKES = str.maketrans({"’": "'", "‘": "'", "ʼ": "'", "´": "'", "“": '"', "”": '"', "‐": "-", "‑": "-"})
_SPELLINGS = {
    **{"-lrb-": "(", "-rrb-": ")", "-lsb-": "[", "-rsb-": "]", "-lcb-": "{", "-rcb-": "}"},
    **{"``": '"', "''": '"', "`": "'", "—": "--", "–": "--"},
}
_RUNS = {"!": "!", "?": "?", "..": "...", "--": "--"}
# Longer chunks, such as a paragraph of Chinese, do not recur and would only fill a cache.
CACHED_CHUNK_LENGTH = 40
CACHED_CHUNKS = 200_000


def chunks(text: str) -> list[str]:
    """The pieces of `text` between white space."""
    return rewrite_across_spaces(text).split()


def chunks_with_offsets(text: str) -> Iterator[tuple[str, int]]:
    text = rewrite_across_spaces(text)
    position = 0
    for chunk in text.split():
        position = text.find(chunk, position)
        yield chunk, position
        position += len(chunk)


def tokenize(text: str, language: Language = DEFAULT_LANGUAGE) -> list[Token]:
    """The tokens of `text`, with offsets into it exactly as it was given.

    >>> [token.text for token in tokenize("It wasn’t GREAT!!!")]
    ['it', 'was', 'not', 'great', '!']
    """
    chunk_tokens = splitter_for(language).tokens
    return [
        Token(word, offset + start, offset + end)
        for chunk, offset in chunks_with_offsets(text)
        for word, start, end in chunk_tokens(chunk)
    ]


def words(text: str, known: Container[str] | None = None, language: Language | None = None) -> list[str]:
    """The tokens of `text` without their offsets.

    Args:
        known: The words into which run-together hashtags are split, such as a model's vocabulary.
        language: By default that of `known`, if it is a vocabulary.
    """
    splitter = splitter_for(language or getattr(known, "language", DEFAULT_LANGUAGE))
    if known is not None:
        return [word for chunk in chunks(text) for word, _, _ in splitter.split(chunk, known)]
    return [token.text for chunk in chunks(text) for token in splitter.tokens(chunk)]


def rewrite_across_spaces(text: str) -> str:
    """Deal with the forms that may hold a space, keeping the length and so the offsets."""
    if ". . ." in text:
        text = _SPACED_DOTS.sub(lambda match: "." * len(match[0]), text)
    return blank_markup(text)


class Splitter:
    """Cuts chunks into the tokens of one language."""

    def __init__(self, language: Language) -> None:
        # Full case folding is off: a letter would match in two ways, and "niiii...ce" take exponential time.
        self._pattern = LatePattern("(?V1ix)(?-f)" + _token_pattern(language, _LETTER, r"\X"), "regex")
        # The same tokens, several times as fast.
        self._ascii_pattern = LatePattern("(?aix)" + _token_pattern(language, "[a-z0-9]", "."))
        self._contracted = {pair.replace(" ", "") for pair in language.contractions}
        self._respellings = dict(pair.split(" ") for pair in language.respellings)
        self._cached = lru_cache(maxsize=1 << 16)(self._named)

    def tokens(self, chunk: str) -> tuple[Token, ...]:
        """The tokens of one chunk, with offsets into it."""
        return self._cached(chunk) if len(chunk) <= CACHED_CHUNK_LENGTH else self._named(chunk)

    def split(self, chunk: str, known: Container[str] | None = None) -> Sequence[tuple[str, int, int]]:
        """`tokens` as plain tuples, which are quicker to make, for a caller with a cache of its own."""
        if (plain := _PLAIN.fullmatch(chunk)) and (word := plain[2].lower()) not in self._contracted:
            token, mark = (self._respellings.get(word, word), 0, len(word)), plain[3]
            return (token, (mark, len(word), len(chunk))) if mark else (token,)
        if chunk.isascii() and "&" not in chunk and "\\" not in chunk:
            return tuple(self._scan(chunk, self._ascii_pattern, known))
        pieces: list[str] = []
        origins: list[tuple[int, int]] = []
        for match in _CHARACTER.finditer(chunk):
            pieces.append(_normalise(match[0]))
            origins += [match.span()] * len(pieces[-1])
        tokens: list[Token] = []
        for word, start, end in self._scan("".join(pieces), self._pattern, known):
            token = Token(word, origins[start][0], origins[end - 1][1])
            if tokens and token.start < tokens[-1].end:
                # One character became several tokens, as ½ does. Tokens must not overlap.
                token = Token(tokens[-1].text + word, tokens.pop().start, token.end)
            tokens.append(token)
        return tuple(tokens)

    def _named(self, chunk: str) -> tuple[Token, ...]:
        return tuple(map(Token._make, self.split(chunk)))

    def _scan(
        self, chunk: str, pattern: LatePattern, known: Container[str] | None = None
    ) -> Iterator[tuple[str, int, int]]:
        for match in pattern.finditer(chunk):
            kind, found = match.lastgroup, match[0]
            if kind == "hashtag":
                start = match.start()
                for part in _HASHTAG_WORD.finditer(chunk, *match.span(kind)):
                    origin = part.start()
                    for run in self._hashtag_words(part[0], known):
                        for word, _, end in self._scan(run, self._pattern):
                            yield word, start, origin + end
                            start = origin + end
                        origin += len(run)
            elif kind == "word":
                # A hyphen in a compound falls in the first word's span, so "well-made" reads as "well made".
                word = match[kind].casefold()
                yield self._respellings.get(word) or _shortened(word), match.start(), match.end()
            elif not found.isspace():
                yield _spell_other(kind, found.casefold()), match.start(), match.end()

    def _hashtag_words(self, run: str, known: Container[str] | None) -> list[str]:
        if known is None:
            return [run]
        return split_run(run, lambda part: all(word in known for word, _, _ in self.split(part)))


splitter_for = cache(Splitter)


def _normalise(character: str) -> str:
    if len(character) > 1 and character[0] == "&":
        character = html.unescape(character)
    elif len(character) > 1 and character[0] == "\\":
        character = chr(int(character[2:], 16)) if character[1] == "u" else character[1:]
    visible = _INVISIBLE.sub("", character).translate(_LOOKALIKES)
    normal = unicodedata.normalize("NFKC", visible)
    # A spacing accent becomes a space and a mark, and ™ would join the word before it.
    return visible if " " in normal.rstrip() or visible in ("™", "℠") else normal


def _shortened(word: str) -> str:
    return _STRETCH.sub(lambda run: 3 * run[1], word) if _FOUR_ALIKE.search(word) else word


def _spell_other(kind: str | None, token: str) -> str:
    if kind in ("url", "user", "address"):
        return f"<{kind}>"
    if kind == "emoticon":
        return ":" + token[-1] if token[-1] in "()" else token.replace(":-", ":")
    return _SPELLINGS.get(token) or _RUNS.get(token[:2]) or _RUNS.get(token[0], token)
