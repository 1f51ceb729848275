"""Whole words. `can't` is two tokens, and a node may end between them, but nothing that is shown does."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise
from string import ascii_letters

from jaxparse.text.patterns import LatePattern
from jaxparse.trees.nodes import Node

# Digits, and the Latin, Greek and Cyrillic letters with their accents: scripts that part words by spaces.
LETTERS = "0-9A-Za-z\xc0-\xd6\xd8-\xf6\xf8-\u024f\u0300-\u052f\u1e00-\u1fff"
APOSTROPHES, HYPHENS = "'’‘ʼ´", "‐‑-"
# Han characters, kana and their punctuation, which are written without spaces.
_UNSPACED_RANGES = [("\u3001", "\u30ff"), ("\u3400", "\u9fff"), ("\uff01", "\uff60")]
# A span grows by no more than this at each end.
LONGEST_WORD = 40
# A pattern with all of `LETTERS` takes milliseconds to compile, so single characters are compared with these.
_LETTER_RANGES = list(zip(LETTERS[::3], LETTERS[2::3], strict=True))
_JOINERS = APOSTROPHES + HYPHENS
# A tree may well part a compound or a hashtag, whose parts are words.
_WORD = LatePattern(f"#\\w+|([{LETTERS}]+(?:[{APOSTROPHES}][{LETTERS}]+)*)")
# The tokens that are cut from the end of a word: `n't`, `not`, `nt` and `na`, or else `'s`, `'ll` and so on.
_ENDING = LatePattern(
    f"(?<=[A-Za-z])(?:([nN][{APOSTROPHES}]?[A-Za-z]{{1,2}})|[{APOSTROPHES}][A-Za-z]{{1,2}})(?![A-Za-z])"
)


def _is_letter(character: str) -> bool:
    return any(first <= character <= last for first, last in _LETTER_RANGES)


def _is_unspaced(character: str) -> bool:
    return any(first <= character <= last for first, last in _UNSPACED_RANGES)


def _is_inside(cut: int, text: str) -> bool:
    """Whether `cut` is in a word or a compound."""
    before, after = text[max(0, cut - 2) : cut].rjust(2), text[cut : cut + 2].ljust(2)
    if after[0] in _JOINERS:
        return _is_letter(before[1]) and _is_letter(after[1])
    last = before[0] if before[1] in _JOINERS else before[1]
    return last != " " != after[0] and _is_letter(last) and _is_letter(after[0])


def is_attached(cut: int, text: str) -> bool:
    """Whether a space at `cut` would be wrong: beside a Han character, or after an elided word like `l'`."""
    if not 0 < cut < len(text) or text[cut - 1].isspace() or text[cut].isspace():
        return False
    is_elided = text[cut - 1] in APOSTROPHES and _is_inside(cut, text)
    return is_elided or _is_unspaced(text[cut - 1]) or _is_unspaced(text[cut])


def length(phrase: str) -> int:
    """In letters. A Han character says about as much as three."""
    return len(phrase) if phrase.isascii() else len(phrase) + 2 * sum(map(_is_unspaced, phrase))


def between_words(cut: int, text: str) -> int:
    """`cut`, moved out of a contraction: `ca|n't` goes with its negation, and `it|'s` with its stem."""
    if not (ending := _ENDING.match(text, cut)):
        return cut
    if not ending[1]:
        return ending.end()
    stem = text[max(0, cut - LONGEST_WORD) : cut]
    return cut - len(stem) + len(stem.rstrip(ascii_letters))


def stripped(start: int, end: int, text: str) -> tuple[int, int]:
    """The span without the white space at its ends."""
    phrase = text[start:end]
    start += len(phrase) - len(phrase.lstrip())
    return start, start + len(phrase.strip())


def widened(start: int, end: int, text: str) -> tuple[int, int]:
    """The least span around this one that cuts no word and no compound."""
    first, last = start - LONGEST_WORD, end + LONGEST_WORD
    while start > first and _is_inside(start, text):
        start -= 1
    while end < last and _is_inside(end, text):
        end += 1
    return start, end


def with_whole_words(tree: Node, text: str) -> Node:
    """`tree` with each word that it cuts given to the part that counts most. A leaf may be left empty."""
    cuts = {cut for node in tree.walk() for cut in (node.start, node.end) if _is_inside(cut, text)}
    if not cuts:
        return tree
    moves: dict[int, int] = {}
    for word in _WORD.finditer(text, *widened(min(cuts), max(cuts), text)):
        if word[1] and (inner := [at for at in range(word.start() + 1, word.end()) if at in cuts]):
            kept, _ = max(
                pairwise([word.start(), *inner, word.end()]), key=lambda part: _claim(tree, part[0])
            )
            moves |= {cut: word.start() if cut <= kept else word.end() for cut in inner}
    return _moved(tree, moves)


def _claim(node: Node, position: int) -> float:
    """A rule's own words come first, then the stronger leaf."""
    if not node.start <= position < node.end:
        return -1.0
    if not node.children:
        return abs(node.logit)
    below = node.children[bisect_right(node.children, position, key=lambda child: child.start) - 1]
    return _claim(below, position) if below.start <= position < below.end else float("inf")


def _moved(node: Node, moves: dict[int, int]) -> Node:
    start, end = moves.get(node.start, node.start), moves.get(node.end, node.end)
    return replace(node, start=start, end=end, children=tuple(_moved(each, moves) for each in node.children))
