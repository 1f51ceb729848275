"""BERT's tokeniser, with character offsets, which the `tokenizers` library does not give in version 1."""

import unicodedata
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import regex

_IDEOGRAPHS = r"\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0002ceaf\U0002f800-\U0002fa1f"
_STANDS_ALONE = rf"\p{{P}}!-/:-@\[-`{{-~{_IDEOGRAPHS}"
_WORD = regex.compile(rf"[{_STANDS_ALONE}]|[^\s{_STANDS_ALONE}]+")
_CONTROL = regex.compile(r"[\p{Cc}\p{Cf}\p{Co}\p{Cs}\ufffd]")
_ACCENT = regex.compile(r"\p{Mn}")
_LONGEST_WORD = 100
# What the encoder reads for the grammar's tokens for user names and links.
PLACEHOLDERS = {"<user>": "@", "<url>": "http", "<address>": "http"}


class Piece(NamedTuple):
    """The wordpiece `id` stands for the characters from `start` to `end`."""

    id: int
    start: int
    end: int


class WordPieces:
    def __init__(self, vocabulary: Mapping[str, int], lowercase: bool, strip_accents: bool) -> None:
        self.vocabulary = vocabulary
        self.lowercase = lowercase
        self.strip_accents = strip_accents
        self._first, self._last, self._unknown = (vocabulary[name] for name in ("[CLS]", "[SEP]", "[UNK]"))
        self._cut = lru_cache(maxsize=1 << 17)(self._cut_word)

    def pieces(self, text: str) -> list[Piece]:
        """The pieces of `text`, between a `[CLS]` and a `[SEP]` that cover no characters."""
        inner = (
            Piece(piece.id, word.start() + piece.start, word.start() + piece.end)
            for word in _WORD.finditer(text)
            for piece in self._cut(word[0])
        )
        return [Piece(self._first, 0, 0), *inner, Piece(self._last, len(text), len(text))]

    def ids(self, text: str, max_length: int) -> list[int]:
        """The ids of `pieces(text)`, without those before `[SEP]` that would exceed `max_length`."""
        inner = [piece.id for word in _WORD.findall(text) for piece in self._cut(word)]
        return [self._first, *inner[: max_length - 2], self._last]

    def whole_words(self) -> Iterator[str]:
        """The entries of the vocabulary that are words, the commonest first."""
        entries = sorted(self.vocabulary, key=self.vocabulary.__getitem__)
        return (entry for entry in entries if len(entry) > 1 and entry.isalpha())

    def _cut_word(self, word: str) -> tuple[Piece, ...]:
        characters = [self._normalise(character) for character in word]
        origins = [index for index, normal in enumerate(characters) for _ in normal]
        normal = "".join(characters)
        unknown = (Piece(self._unknown, 0, len(word)),)
        if len(normal) > _LONGEST_WORD:
            return unknown
        pieces = []
        start = 0
        while start < len(normal):
            prefix = "##" if start else ""
            ends = range(len(normal), start, -1)
            end = next((end for end in ends if prefix + normal[start:end] in self.vocabulary), None)
            if end is None:
                return unknown
            pieces.append(
                Piece(self.vocabulary[prefix + normal[start:end]], origins[start], origins[end - 1] + 1)
            )
            start = end
        return tuple(pieces)

    def _normalise(self, character: str) -> str:
        if _CONTROL.match(character):
            return ""
        if self.strip_accents:
            character = _ACCENT.sub("", unicodedata.normalize("NFD", character))
        return character.lower() if self.lowercase else character
