"""Text to normalised tokens that remember where they came from.

A text is cut at white space into chunks, and a chunk's tokens depend on nothing around it. That is what
lets callers cache by chunk, and what makes tokenised text (`ca n't`) agree with its raw form.
"""

import html
import re
import unicodedata
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from jaxparse.text.hashtags import split_run
from jaxparse.text.markup import blank_markup
from jaxparse.text.patterns import LatePattern


class Token(NamedTuple):
    """`text` is the normalised form of the characters from `start` to `end`."""

    text: str
    start: int
    end: int


_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}\uFE0F]]"
_NEGATABLE = "is|are|was|were|do|does|did|has|have|had|ca|wo|ai|could|should|would|must|need|might"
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


def _token_pattern(letter: str, character: str) -> str:
    return rf"""
      (?P<url>(?:https?://|www\.)[!-~]*[A-Za-z0-9/])
    | (?P<address>(?<!{letter})(?:{_ADDRESS})(?!{letter}))
    | (?P<user>(?<!{letter})@\w+)
    | (?P<bracket>-[lr][rsc]b-)
    | (?P<emoticon>(?:[:;=]['^o-]?(?:\)+|\(+)|(?<!\d)[:;]-?[dp/|\]\[](?![\w/])|</?3+(?!\d)|\^_*\^|-_+-))
    | \#(?P<hashtag>[a-z]{letter}*)
    | (?P<word>
          (?:(?:{_NEGATABLE})(?=nt(?!{letter}))|can(?=not(?!{letter}))|(?:gon|wan)(?=na(?!{letter})))
        | n't(?!{letter})
        | {letter}+?(?=n't(?!{letter}))
        | '(?:s|re|ve|ll|d|m)(?!{letter})
        | \d+(?:[.,:]\d+)+
        | {letter}+
      )(?:-(?!(?:[lr][rsc]b-))(?={letter}))?
    | \.{{2,}} | -{{2,}} | !+ | \?+ | `` | '' | {character}
    """


# Full case folding is off: it lets a letter match in two ways, and "niiiii...ce" then takes exponential time.
_TOKEN = LatePattern("(?V1ix)(?-f)" + _token_pattern(_LETTER, r"\X"), "regex")
# The same tokens, several times as fast.
_ASCII_TOKEN = LatePattern("(?aix)" + _token_pattern("[a-z0-9]", "."))
# Most chunks are one word that needs no splitting or shortening, and one mark after it at most.
_PLAIN = re.compile(r"(?!cannot|gonna|wanna|.*(.)\1\1\1)([a-z]+)(?<!nt)([.,:;?!]?)", re.ASCII | re.IGNORECASE)
_HASHTAG_WORD = LatePattern(r"\p{Lu}+(?!\p{Ll})|\p{Lu}?\P{Lu}+", "regex")
_CHARACTER = LatePattern(r"&#?\w{2,8};|\\u[0-9a-fA-F]{4}|\\[/*]|\X", "regex")
_INVISIBLE = LatePattern(r"[\p{Cf}\p{Cs}\p{Variation_Selector}\p{Emoji_Modifier}]", "regex")
_STRETCH = LatePattern(r"(\p{L})\1{3,}", "regex")
_FOUR_ALIKE = re.compile(r"(.)\1\1\1")
_SPACED_DOTS = re.compile(r"\.(?: \.){2,}")
_LOOKALIKES = str.maketrans({"’": "'", "‘": "'", "ʼ": "'", "´": "'", "“": '"', "”": '"', "‐": "-", "‑": "-"})
_SPELLINGS = {
    **{"n't": "not", "nt": "not", "ca": "can", "wo": "will"},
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


def chunk_tokens(chunk: str) -> tuple[Token, ...]:
    """The tokens of one chunk, with offsets into it."""
    return _cached_tokens(chunk) if len(chunk) <= CACHED_CHUNK_LENGTH else _named_tokens(chunk)


def chunks_with_offsets(text: str) -> Iterator[tuple[str, int]]:
    text = rewrite_across_spaces(text)
    position = 0
    for chunk in text.split():
        position = text.find(chunk, position)
        yield chunk, position
        position += len(chunk)


def tokenize(text: str) -> list[Token]:
    """The tokens of `text`, with offsets into it exactly as it was given.

    >>> [token.text for token in tokenize("It wasn’t GREAT!!!")]
    ['it', 'was', 'not', 'great', '!']
    """
    return [
        Token(word, offset + start, offset + end)
        for chunk, offset in chunks_with_offsets(text)
        for word, start, end in chunk_tokens(chunk)
    ]


def words(text: str, known: Container[str] | None = None) -> list[str]:
    """The tokens of `text` without their offsets. Run-together hashtags are split into `known` words."""
    if known is not None:
        return [word for chunk in chunks(text) for word, _, _ in split_chunk(chunk, known)]
    return [token.text for chunk in chunks(text) for token in chunk_tokens(chunk)]


def rewrite_across_spaces(text: str) -> str:
    """Deal with the forms that may hold a space, keeping the length and so the offsets."""
    if ". . ." in text:
        text = _SPACED_DOTS.sub(lambda match: "." * len(match[0]), text)
    return blank_markup(text)


def split_chunk(chunk: str, known: Container[str] | None = None) -> Sequence[tuple[str, int, int]]:
    """`chunk_tokens` as plain tuples, which are quicker to make, for a caller with a cache of its own."""
    if plain := _PLAIN.fullmatch(chunk):
        word, mark = plain[2].lower(), plain[3]
        token = (_SPELLINGS.get(word, word), 0, len(word))
        return (token, (mark, len(word), len(chunk))) if mark else (token,)
    if chunk.isascii() and "&" not in chunk and "\\" not in chunk:
        return tuple(_scan(chunk, _ASCII_TOKEN, known))
    pieces: list[str] = []
    origins: list[tuple[int, int]] = []
    for match in _CHARACTER.finditer(chunk):
        pieces.append(_normalise(match[0]))
        origins += [match.span()] * len(pieces[-1])
    tokens: list[Token] = []
    for word, start, end in _scan("".join(pieces), _TOKEN, known):
        token = Token(word, origins[start][0], origins[end - 1][1])
        if tokens and token.start < tokens[-1].end:
            # One character became several tokens, as ½ does. Tokens must not overlap.
            token = Token(tokens[-1].text + word, tokens.pop().start, token.end)
        tokens.append(token)
    return tuple(tokens)


def _named_tokens(chunk: str) -> tuple[Token, ...]:
    return tuple(map(Token._make, split_chunk(chunk)))


_cached_tokens = lru_cache(maxsize=1 << 16)(_named_tokens)


def _normalise(character: str) -> str:
    if len(character) > 1 and character[0] == "&":
        character = html.unescape(character)
    elif len(character) > 1 and character[0] == "\\":
        character = chr(int(character[2:], 16)) if character[1] == "u" else character[1:]
    visible = _INVISIBLE.sub("", character).translate(_LOOKALIKES)
    normal = unicodedata.normalize("NFKC", visible)
    # A spacing accent becomes a space and a mark, and ™ would join the word before it.
    return visible if " " in normal.rstrip() or visible in ("™", "℠") else normal


def _scan(
    chunk: str, pattern: LatePattern = _TOKEN, known: Container[str] | None = None
) -> Iterator[tuple[str, int, int]]:
    for match in pattern.finditer(chunk):
        kind, found = match.lastgroup, match[0]
        if kind == "hashtag":
            start = match.start()
            for part in _HASHTAG_WORD.finditer(chunk, *match.span(kind)):
                origin = part.start()
                for run in _hashtag_words(part[0], known):
                    for word, _, end in _scan(run):
                        yield word, start, origin + end
                        start = origin + end
                    origin += len(run)
        elif kind == "word":
            # A hyphen inside a compound falls in the first word's span, so "well-made" reads as "well made".
            yield _spell_word(match[kind].casefold()), match.start(), match.end()
        elif not found.isspace():
            yield _spell_other(kind, found.casefold()), match.start(), match.end()


def _hashtag_words(run: str, known: Container[str] | None) -> list[str]:
    if known is None:
        return [run]
    return split_run(run, lambda part: all(word in known for word, _, _ in split_chunk(part)))


def _spell_word(word: str) -> str:
    if word in _SPELLINGS:
        return _SPELLINGS[word]
    return _STRETCH.sub(lambda run: 3 * run[1], word) if _FOUR_ALIKE.search(word) else word


def _spell_other(kind: str | None, token: str) -> str:
    if kind in ("url", "user", "address"):
        return f"<{kind}>"
    if kind == "emoticon":
        return ":" + token[-1] if token[-1] in "()" else token.replace(":-", ":")
    return _SPELLINGS.get(token) or _RUNS.get(token[:2]) or _RUNS.get(token[0], token)
