"""CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from jaxparse.errors import InputError
from jaxparse.text.encoding import read_lines
from jaxparse.text.streams import open_source
from jaxparse.trees.dependencies import Sentence, Word
from jaxparse.trees.printable import printable

# A word's number, a range for a token of several words, or a decimal for a word that is left unsaid.
_ID = re.compile(r"[0-9]{1,6}([-.][0-9]{1,6})?")
_FORM, _UPOS, _HEAD, _DEPREL = 1, 3, 6, 7


class Block(NamedTuple):
    """One sentence's lines, cut at tabs, and where it begins in its file."""

    lines: list[list[str]]
    place: str

    @property
    def words(self) -> list[list[str]]:
        return [cells for cells in self.lines if cells[0].isdecimal()]

    @property
    def forms(self) -> list[str]:
        return [cells[_FORM] for cells in self.words]

    def filled(self, sentence: Sentence) -> str:
        """The same lines, with the tags, heads and relations of `sentence`."""
        lines = [list(cells) for cells in self.lines]
        for cells, word in zip(Block(lines, "").words, sentence, strict=True):
            cells[_UPOS], cells[_HEAD], cells[_DEPREL] = word.upos, str(word.head), word.deprel
        return "".join("\t".join(map(printable, cells)) + "\n" for cells in lines) + "\n"

    def sentence(self) -> Sentence:
        """The tree that is marked."""
        heads = [cells[_HEAD] for cells in self.words]
        if not all(_ID.fullmatch(x) and x.isdecimal() and int(x) <= len(heads) for x in heads):
            raise InputError(f"{self.place}: a HEAD of this sentence is missing, or is not one of its words")
        return tuple(
            word._replace(upos=cells[_UPOS], head=int(cells[_HEAD]), deprel=cells[_DEPREL])
            for word, cells in zip(spaced_out(self.forms), self.words, strict=True)
        )


def spaced_out(forms: Sequence[str]) -> Sentence:
    """The words as they stand in a text that has a space after each."""
    words, start = [], 0
    for form in forms:
        words.append(Word(form, start, start + len(form)))
        start += len(form) + 1
    return tuple(words)


def read_blocks(path: Path | str, encoding: str | None = None) -> Iterator[Block]:
    with open_source(path) as source:
        lines: list[list[str]] = []
        words = 0
        for number, line in enumerate(chain(read_lines(source, encoding), [""]), 1):
            cells, place = line.rstrip().split("\t"), f"{source.name}, line {number}"
            if line.startswith("#"):
                lines.append(cells)
            elif line.strip():
                if len(cells) != 10 or not _ID.fullmatch(cells[0]) or not cells[_FORM].strip():
                    raise InputError(f"{place}: CoNLL-U has an ID, a FORM and 8 more columns, between tabs")
                if cells[0].isdecimal() and int(cells[0]) != (words := words + 1):
                    raise InputError(f"{place}: expected word {words}, or a blank line before a new sentence")
                lines.append(cells)
            elif words:
                yield Block(lines, f"{source.name}, line {number - len(lines)}")
                lines, words = [], 0


def read_treebank(path: Path | str, encoding: str | None = None) -> list[Sentence]:
    if not (sentences := [block.sentence() for block in read_blocks(path, encoding)]):
        raise InputError(f"{path} holds no sentences")
    return sentences
