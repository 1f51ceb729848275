"""Dependency trees, as plain Python objects."""

from collections.abc import Iterator
from typing import NamedTuple

# The relations by which a word joins the phrase of its head, by the head's part of speech.
_OF_NOUNS = frozenset(("det", "amod", "compound", "nummod", "nmod:poss", "flat", "fixed", "goeswith"))
_OF_VERBS = frozenset(("aux", "advmod", "compound", "xcomp", "neg", "goeswith"))
_OF_ADJECTIVES = frozenset(("advmod", "compound", "neg", "goeswith"))
_PHRASES = {
    **dict.fromkeys(("NOUN", "PROPN", "PRON", "NUM"), ("NP", _OF_NOUNS)),
    **dict.fromkeys(("VERB", "AUX"), ("VP", _OF_VERBS)),
    "ADJ": ("ADJP", _OF_ADJECTIVES),
    "ADV": ("ADVP", _OF_ADJECTIVES),
}


class Word(NamedTuple):
    """A word, or a phrase, in the terms of Universal Dependencies.

    Attributes:
        start: With `end`, its character offsets in the whole text.
        upos: Its part of speech. For a phrase, that of its head word.
        head: The number of the word that it depends on, counting from 1 in its sentence. The root has 0.
        deprel: How it depends on that word, such as `nsubj` for a subject.
    """

    text: str
    start: int
    end: int
    upos: str = "_"
    head: int = 0
    deprel: str = "_"


Sentence = tuple[Word, ...]


def category(word: Word) -> str:
    """That of the phrase which it heads, such as NP."""
    return _PHRASES.get(word.upos, (word.upos,))[0]


def from_root(sentence: Sentence, index: int) -> list[int]:
    """The indices of the words from the root down to this one."""
    path = [index]
    while head := sentence[path[-1]].head:
        path.append(head - 1)
    return path[::-1]


def phrase_heads(sentence: Sentence) -> list[int]:
    """For each word, the index of the head of its noun, verb or adjective group. Groups are unbroken."""
    groups = list(range(len(sentence)))
    for index in sorted(groups, key=lambda index: abs(sentence[index].head - 1 - index)):
        head = sentence[index].head - 1
        if head >= 0 and _joins(sentence[index], sentence[head]):
            own, other = groups[index], groups[head]
            if set(groups[min(index, head) : max(index, head)]) <= {own, other}:
                groups = [other if group == own else group for group in groups]
    return groups


def merged(sentence: Sentence) -> Sentence:
    """The phrase dependency tree of Wu et al. (2009), in which each group is one node."""
    groups = phrase_heads(sentence)
    numbers = {head: number for number, head in enumerate(dict.fromkeys(groups), 1)}

    def phrase(head: int) -> Word:
        words, above = (
            tuple(x for x, group in zip(sentence, groups, strict=True) if group == head),
            sentence[head].head,
        )
        return sentence[head]._replace(
            text=spelt(words),
            start=words[0].start,
            end=words[-1].end,
            head=above and numbers[groups[above - 1]],
        )

    return tuple(map(phrase, numbers))


def spelt(sentence: Sentence) -> str:
    return "".join(word.text + " " * spaced for word, spaced in with_spaces(sentence)).rstrip()


def with_spaces(sentence: Sentence) -> Iterator[tuple[Word, bool]]:
    """Each word, and whether a space follows it."""
    for index, word in enumerate(sentence, 1):
        yield word, index == len(sentence) or sentence[index].start > word.end


def _joins(word: Word, head: Word) -> bool:
    relations = _PHRASES.get(head.upos, ("", frozenset[str]()))[1]
    if word.deprel == "xcomp" and word.upos != "VERB":
        return False
    # "to" before a verb, a possessive ending and a hyphen have relations that otherwise begin a new phrase.
    is_bound = word.upos == "PART" or (
        word.text == "-" and word.deprel == "punct" and (head.start == word.end or head.end == word.start)
    )
    return bool(relations) and (
        is_bound or not relations.isdisjoint((word.deprel, word.deprel.partition(":")[0]))
    )
