"""Cutting a chunk, which is a run of characters between white space, into normalised tokens.

A chunk's tokens depend on nothing around it. That is what lets callers cache by chunk, and what makes
tokenised text (`ca n't`) agree with its raw form.
"""

import re
import unicodedata
from collections.abc import Container, Iterator, Sequence
from functools import cache, lru_cache

from jaxparse.text import markers
from jaxparse.text.characters import DASHES, normalised
from jaxparse.text.flags import BEGINS_PIECE, shape, word_flags
from jaxparse.text.hashtags import split_run
from jaxparse.text.language import Language
from jaxparse.text.patterns import LatePattern, any_of

# A token's normalised text, its start and end, and its flags.
Flagged = tuple[str, int, int, int]

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}ー\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}]--[{_UNSPACED}\uFE0F]]"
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
    | (?P<elided>{any_of(language.elisions)})'(?={letter})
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
_ESCAPED = r"&#?\w{2,8};|\\u[0-9a-fA-F]{4}|\\[/*]"
_CHARACTER, _SIMPLE_CHARACTER = LatePattern(rf"{_ESCAPED}|\X", "regex"), LatePattern(rf"{_ESCAPED}|.")
# Latin-1, common punctuation and zero-width spaces. None joins its neighbour, so the module `re` can read
# them, and `regex` need not be imported.
_SIMPLE_LETTER = "[a-z0-9\xdf-\xf6\xf8-\xff]"
_SIMPLE = LatePattern("[\0-\xb1\xbb\xbf-\xff\u200b\u2010-\u2027\ufeff]*")
# Variation selectors and emoji's skin tones.
_MODIFIER = LatePattern("[\u180b-\u180f\ufe00-\ufe0f\U0001f3fb-\U0001f3ff\U000e0100-\U000e01ef]")
_STRETCH = LatePattern(r"(\p{L})\1{3,}", "regex")
_FOUR_ALIKE = re.compile(r"(.)\1\1\1")
_SPELLINGS = {
    **{"-lrb-": "(", "-rrb-": ")", "-lsb-": "[", "-rsb-": "]", "-lcb-": "{", "-rcb-": "}"},
    **{"``": '"', "''": '"', "`": "'"},
    **DASHES,
}
_RUNS = {"!": "!", "?": "?", "..": "...", "--": "--"}
# Longer chunks, such as a paragraph of Chinese, do not recur and would only fill a cache.
CACHED_CHUNK_LENGTH = 40
CACHED_CHUNKS = 200_000
# Normalising takes quadratic time in the combining marks on one letter, and no script needs this many.
_LONGEST_CHARACTER = 32


class Splitter:
    """Cuts chunks into the tokens of one language."""

    def __init__(self, language: Language) -> None:
        # Full case folding is off: a letter would match in two ways, and "niiii...ce" take exponential time.
        self._pattern = LatePattern("(?V1ix)(?-f)" + _token_pattern(language, _LETTER, r"\X"), "regex")
        # The same tokens of simple characters, several times as fast.
        self._simple_pattern = LatePattern("(?ix)" + _token_pattern(language, _SIMPLE_LETTER, "."))
        self._contracted = {pair.replace(" ", "") for pair in language.contractions}
        self._respellings = dict(pair.split(" ") for pair in language.respellings)
        self._flags, self._has_markers = word_flags(language), language.has_structure
        self._cached = lru_cache(maxsize=1 << 16)(self.flagged)

    def tokens(self, chunk: str, known: Container[str] | None = None) -> Sequence[Flagged]:
        """`flagged`, from a cache where the chunk allows it."""
        is_cached = len(chunk) <= CACHED_CHUNK_LENGTH and (
            known is None or ("#" not in chunk and chunk.isascii() and "\\" not in chunk)
        )
        return self._cached(chunk) if is_cached else self.flagged(chunk, known)

    def flagged(self, chunk: str, known: Container[str] | None = None) -> Sequence[Flagged]:
        """The tokens of one chunk, with offsets into it. Hashtags are split into `known` words."""
        parts = markers.MARKER.split(chunk) if self._has_markers and not chunk.isascii() else [chunk]
        tokens, origin, begins, flags_of = [], 0, 0, self._flags.get
        for number, part in enumerate(parts):
            for word, start, end in [markers.read_marker(part, 0)] if number % 2 else self.split(part, known):
                if number % 2 and word == markers.BREAK:
                    begins = BEGINS_PIECE
                    continue
                flags = flags_of(word, 0) | shape(part, start, end) | begins
                tokens.append((word, origin + start, origin + end, flags))
                begins = 0
            origin += len(part)
        return tokens

    def split(self, chunk: str, known: Container[str] | None = None) -> Sequence[tuple[str, int, int]]:
        """The tokens of a chunk that has no markers, without their flags."""
        if (plain := _PLAIN.fullmatch(chunk)) and (word := plain[2].lower()) not in self._contracted:
            token, mark = (self._respellings.get(word, word), 0, len(word)), plain[3]
            return (token, (mark, len(word), len(chunk))) if mark else (token,)
        if chunk.isascii() and "&" not in chunk and "\\" not in chunk:
            return tuple(self._scan(chunk, self._simple_pattern, known))
        pieces: list[str] = []
        origins: list[tuple[int, int]] = []
        for match in (_SIMPLE_CHARACTER if _SIMPLE.fullmatch(chunk) else _CHARACTER).finditer(chunk):
            pieces.append(_normalise(match[0]))
            origins += [match.span()] * len(pieces[-1])
        tokens: list[tuple[str, int, int]] = []
        normal = "".join(pieces)
        pattern = self._simple_pattern if _SIMPLE.fullmatch(normal) else self._pattern
        for word, start, end in self._scan(normal, pattern, known):
            start, end = origins[start][0], origins[end - 1][1]
            if tokens and start < tokens[-1][2]:
                # One character became several tokens, as ½ does. Tokens must not overlap.
                word, start = tokens[-1][0] + word, tokens.pop()[1]
            tokens.append((word, start, end))
        return tokens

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
                        for word, _, end in self._scan(run, pattern):
                            yield word, start, origin + end
                            start = origin + end
                        origin += len(run)
            elif kind in ("word", "elided"):
                # A hyphen in a compound falls in the first word's span, so "well-made" reads as "well made".
                # So does the apostrophe of an elided word.
                word = match[kind].casefold()
                yield self._respellings.get(word) or _shortened(word), match.start(), match.end()
            elif found in self._respellings and found.isalpha():
                yield self._respellings[found], match.start(), match.end()
            elif not found.isspace():
                yield _spell_other(kind, found.casefold()), match.start(), match.end()

    def _hashtag_words(self, run: str, known: Container[str] | None) -> list[str]:
        if known is None:
            return [run]
        return split_run(run, lambda part: all(word in known for word, _, _ in self.split(part)))


splitter_for = cache(Splitter)


def _normalise(character: str) -> str:
    if len(character) > 1 and character[0] == "&":
        import html

        character = html.unescape(character)
    elif len(character) > 1 and character[0] == "\\":
        character = chr(int(character[2:], 16)) if character[1] == "u" else character[1:]
    if character.isascii():
        return character
    return normalised("".join(filter(_is_visible, character[:_LONGEST_CHARACTER])))


def _is_visible(character: str) -> bool:
    return unicodedata.category(character) not in ("Cf", "Cs") and not _MODIFIER.match(character)


def _shortened(word: str) -> str:
    return _STRETCH.sub(lambda run: 3 * run[1], word) if _FOUR_ALIKE.search(word) else word


def _spell_other(kind: str | None, token: str) -> str:
    if kind in ("url", "user", "address"):
        return f"<{kind}>"
    if kind == "emoticon":
        return ":" + token[-1] if token[-1] in "()" else token.replace(":-", ":")
    return _SPELLINGS.get(token) or _RUNS.get(token[:2]) or _RUNS.get(token[0], token)
