"""Cutting raw text into sentences, and into words or the units that words are made of."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from jaxparse.languages import read_language
from jaxparse.text.language import DEFAULT_LANGUAGE, Language
from jaxparse.text.markup import blank_markup
from jaxparse.text.offsets import Locator
from jaxparse.text.vocabulary import Vocabulary
from jaxparse.trees.dependencies import Sentence, Word

# Where words have no spaces, a unit is a character or a run of Latin letters or of digits.
_UNIT = re.compile(r"[A-Za-z]+|[0-9]+|\S")
_UNSPACED_SENTENCE = re.compile(r"[^。！？!?\n]*[。！？!?]+[”’」』）)\"]*|[^。！？!?\n]+")
_ABBREVIATIONS = ("abbreviations", "final_abbreviations", "number_abbreviations", "initials", "honorifics")
_DOTTED = re.compile(r"(?:[A-Za-z]\.){2,6}+(?!\w)|[A-Za-z]{1,6}\.(?= )")


def units_of(word: str) -> list[str]:
    return _UNIT.findall(word)


def unspaced_sentences(text: str) -> list[Sentence]:
    """With a `Word` for each unit."""
    plain = blank_markup(text)
    sentences = (
        tuple(Word(unit[0], *unit.span()) for unit in _UNIT.finditer(plain, *sentence.span()))
        for sentence in _UNSPACED_SENTENCE.finditer(plain)
    )
    return list(filter(None, sentences))


def spaced_sentences(texts: Sequence[str]) -> list[list[Sentence]]:
    """The sentences and tokens of `parse`, but with a treebank's hyphens and abbreviations."""
    english = read_language("en")
    language = replace(DEFAULT_LANGUAGE, **{name: getattr(english, name) for name in _ABBREVIATIONS})
    pieces, offsets = Locator(Vocabulary([], language)).locate(texts)
    sentences: list[list[Sentence]] = [[] for _ in texts]
    for owner, start, length in zip(pieces.owners.tolist(), pieces.starts, pieces.lengths, strict=True):
        found = list(_words(texts[owner], offsets[start : start + length].tolist()))
        sentences[owner].append(tuple(_with_abbreviations(texts[owner], found, language)))
    return [list(filter(None, each)) for each in sentences]


def _words(text: str, spans: list[list[int]]) -> Iterator[Word]:
    reached = 0
    for start, end in spans:
        # One character may stand for several tokens, as a fraction does.
        start, reached = max(start, reached), max(end, reached)
        hyphen = [end - 1] if text[end - 1 : end] == "-" and text[start : end - 1][-1:].isalnum() else []
        yield from (Word(text[a:b], a, b) for a, b in pairwise([start, *hyphen, end]) if text[a:b].strip())


def _with_abbreviations(text: str, words: list[Word], language: Language) -> Iterator[Word]:
    """Each of U.S., a.m. and Dr. is one word. A full stop that ends the sentence stays apart."""
    listed, reached = frozenset[str]().union(*(getattr(language, name) for name in _ABBREVIATIONS)), 0
    for word in (word for word in words if word.start >= reached):
        found = _DOTTED.match(text, word.start)
        if found and (found[0].count(".") > 1 or word.text.lower() in listed):
            end = found.end() - (found.end() >= words[-1].end)
            word = Word(text[word.start : end], word.start, end) if end > word.end else word
        reached = word.end
        yield word
