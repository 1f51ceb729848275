"""The clause around some words: as much of their sentence as a reader needs to understand them.

Each place between two words has a cost as the start of a quotation, and another as its end. A full stop or a
"but" is free, a comma is cheap, and the middle of a phrase is dear. Each word that is quoted costs a little
too, and the cheapest start and end are taken.

This is the definition. The native engine's `clauses.h` follows it, and tests hold the two equal.
"""

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from pathlib import Path
from string import ascii_letters
from typing import NamedTuple

from jaxparse.trees.words import APOSTROPHES

Span = tuple[int, int]

# The classes of languages/clauses.txt as bits, and then one for a word such as "@shop".
_CLASS_NAMES = (
    *("contrast", "coordinator", "linker", "subordinator", "relative", "subject", "pronoun"),
    *("determiner", "auxiliary", "preposition", "verb", "other"),
)
(
    CONTRAST, COORDINATOR, LINKER, SUBORDINATOR, RELATIVE, SUBJECT, PRONOUN,
    DETERMINER, AUXILIARY, PREPOSITION, VERB, OTHER, MENTION,
) = (1 << bit for bit in range(13))  # fmt: skip
_CONJUNCTION = CONTRAST | COORDINATOR | SUBORDINATOR
_BEGINS_SUBJECT = SUBJECT | PRONOUN | DETERMINER
_NEVER_LAST = _CONJUNCTION | RELATIVE | SUBJECT | DETERMINER | AUXILIARY | PREPOSITION | VERB
_WEIGHTLESS = CONTRAST | _BEGINS_SUBJECT | AUXILIARY

# What may stand between two words, from the weakest break to the strongest. A pause is a comma or a space
# between Han characters, where it ends a clause more surely than a comma does in English.
NO_MARK, CLOSING, COMMA, COLON, OPENING, PAUSE, STOP = range(7)
_MARKS = {
    **dict.fromkeys(")]）", CLOSING),
    **dict.fromkeys(",、،", COMMA),
    **dict.fromkeys(":：", COLON),
    **dict.fromkeys("([（", OPENING),
    "，": PAUSE,
    **dict.fromkeys(".;!?…—–|•~\n¿¡。！？；～", STOP),
}
_HAN = "\u3041-\u30ff\u3400-\u9fff"
_BULLETS = "-+*"
_LOWER = {code: code + 32 for code in (*range(65, 91), *range(0xC0, 0xDF))}

# Costs, in a unit that makes a quoted word cost 2 and a Han character 1.
WORD_SIZE = 2
# Of taking in a phrase of the other side, and of one of the same side.
_OPPOSED, _AGREEING = 30, -4
# Of ending with a word such as "the" or "and".
_DANGLING = 40
# Of a cut within a phrase that counts, or within brackets.
_FORBIDDEN = 1000
# A quotation that is shorter than this is widened, if that costs no more than `_WORTH_WIDENING`.
_LEAST_SIZE, _WORTH_WIDENING = 3 * WORD_SIZE, 24
# A quotation reaches no more characters than this to either side.
REACH = 140


class Word(NamedTuple):
    """A word, or one or two Han characters.

    Attributes:
        classes: Its bits, from languages/clauses.txt.
        mark: The strongest break between it and the word before.
        depth: How many brackets are open around it.
        size: What it costs to quote.
        is_title: Whether it is a capital and then a small letter.
    """

    start: int
    end: int
    classes: int = 0
    mark: int = NO_MARK
    depth: int = 0
    size: int = 0
    is_title: bool = False


class Neighbour(NamedTuple):
    """Another phrase that counts in the sentence, and whether it is on the side of the quoted one."""

    start: int
    end: int
    agrees: bool


class _Cut(NamedTuple):
    """`size` is that of the words between it and the phrase."""

    cost: int
    position: int
    size: int


@cache
def clause_words() -> dict[str, int]:
    """The classes of each word in languages/clauses.txt."""
    classes: dict[str, int] = {}
    for line in (Path(__file__).parents[1] / "languages" / "clauses.txt").read_text("utf-8").splitlines():
        if line.strip() and not line.startswith("#"):
            _, name, *words = line.split()
            for word in words:
                classes[word] = classes.get(word, 0) | 1 << _CLASS_NAMES.index(name)
    return classes


def words_between(text: str, start: int, end: int) -> list[Word]:
    """The words of `text[start:end]`. A lone full stop belongs to its word, since sentences are known."""
    window, words = text[start:end], list[Word]()
    mark, depth, was_han = NO_MARK, 0, False
    for found in _pattern(window.isascii()).finditer(window):
        han, spelt = found[1], found[2]
        if not (han or spelt) or (spelt and not spelt.strip(_BULLETS)):
            own = STOP if spelt else _MARKS[found[0]]
            # A closing bracket with no opening one numbers a list, or is an emoticon.
            mark = max(mark, STOP if own == CLOSING and not depth else own)
            depth = depth + 1 if own == OPENING else max(0, depth - 1) if own == CLOSING else depth
            continue
        first, last = start + found.start(), start + found.end()
        if han and was_han and words[-1].end < first and text[first - 1] != "、":
            mark = max(mark, PAUSE)
        is_title = "A" <= found[0][0] <= "Z" and "a" <= found[0][1:2] <= "z"
        size = len(han) if han else WORD_SIZE
        words.append(Word(first, last, _classes_of(found[0]), mark, depth, size, is_title))
        mark, was_han = NO_MARK, bool(han)
    return words


@cache
def _pattern(is_ascii: bool) -> re.Pattern[str]:
    """Han characters, or another word, or a mark. A number such as 1,200 or 7:30 is one word.

    The ranges of Han characters take milliseconds to compile, so ASCII text has a pattern without them.
    """
    marks = re.escape("".join(mark for mark in _MARKS if mark.isascii() or not is_ascii))
    pairs = "".join(f"{word}|" for word in clause_words() if len(word) == 2 and word >= "\u3041")
    han, not_letters = ("(?!)", marks) if is_ascii else (f"{pairs}[{_HAN}]", marks + _HAN)
    letter = rf"[^\s{not_letters}]|(?<!\.)\.(?!\.)|(?<=[0-9])[,:](?=[0-9])"
    return re.compile(f"({han})|((?:{letter})+)|[{marks}]")


@lru_cache(4096)
def _classes_of(word: str) -> int:
    """A word with an apostrophe is a subject if its stem is one, as in "it's" and "j'ai"."""
    word = word.translate(_LOWER)
    if word.startswith("@"):
        return MENTION
    stem, *endings = re.split(f"[{APOSTROPHES}]", word, maxsplit=1)
    classes = clause_words().get(stem, 0)
    if not endings:
        return classes
    if not classes & (SUBJECT | PRONOUN):
        return 0
    # A longer ending is a word of its own, as in "j'adore", which a driver must keep.
    return SUBJECT if len(endings[0]) <= 2 else SUBJECT | VERB


def after_small_words(start: int, end: int, text: str) -> int:
    """Where a phrase begins without its first small words: "it was sad" at "sad". Its last word stays."""
    if " " not in text[start:end]:
        return start
    words = words_between(text, start, min(end, start + REACH))
    for at, (word, following) in enumerate(pairwise(words)):
        is_weightless = word.classes & _WEIGHTLESS and not word.classes & VERB
        is_small = is_weightless or _conjunction_at(words, at) & COORDINATOR
        if word.start != start or following.start == word.end or following.mark or not is_small:
            break
        start = following.start
    return start


def head_end(start: int, end: int, text: str) -> int:
    """The end of the first two words that carry meaning, or of the first if its phrase ends sooner.

    In "work with the old charger" that is after "work", and in "accept the rides at night" after "rides".
    """
    size, last = 0, end
    for word in words_between(text, start, min(end, start + REACH)):
        if size and (word.mark or word.classes & (_CONJUNCTION | RELATIVE | SUBJECT | PREPOSITION)):
            break
        if not word.classes & (_NEVER_LAST | PRONOUN):
            size, last = size + word.size, word.end
        if size >= 2 * WORD_SIZE:
            break
    return last


def clause_around(phrase: Span, bounds: Span, neighbours: Sequence[Neighbour], text: str) -> Span:
    """The span to quote for `phrase`.

    Args:
        bounds: What it must stay within: the sentence, or a part of it.
        neighbours: The sentence's other phrases. None is cut, and those that disagree are left out if there
            is a natural place to cut.
    """
    first, last = max(bounds[0], phrase[0] - REACH), min(bounds[1], phrase[1] + REACH)
    words = words_between(text, first, last)
    after = sum(word.start < phrase[1] for word in words)
    if not after:
        return phrase
    # An emoticon is no word, and goes with the word that it follows.
    before = min(after - 1, sum(word.end <= phrase[0] for word in words))
    inside = _brackets_around(words, before, after)
    if inside and bounds[0] < min(phrase[0], inside[0]):
        return clause_around(phrase, (min(phrase[0], inside[0]), max(phrase[1], inside[1])), neighbours, text)
    starts = _starts(words, before, phrase[0], first == bounds[0], neighbours)
    ends = _ends(words, after, phrase[1], last == bounds[1], neighbours)

    start, end = _cheapest(starts), _cheapest(ends)
    if start.size + sum(word.size for word in words[before:after]) + end.size < _LEAST_SIZE:
        earlier = _cheapest([cut for cut in starts if cut.position < start.position])
        later = _cheapest([cut for cut in ends if cut.position > end.position])
        if earlier.cost - start.cost <= min(_WORTH_WIDENING, later.cost - end.cost):
            start = earlier
        elif later.cost - end.cost <= _WORTH_WIDENING:
            end = later
    return start.position, _tidy_end(start.position, end.position, bounds[1], text)


def _brackets_around(words: list[Word], first: int, last: int) -> Span | None:
    """What lies within the brackets that hold `words[first:last]`, if there are any."""
    depth = min(word.depth for word in words[first:last])
    if not depth:
        return None
    while first and words[first - 1].depth >= depth:
        first -= 1
    while last < len(words) and words[last].depth >= depth:
        last += 1
    return words[first].start, words[last - 1].end


def _starts(
    words: list[Word], own: int, latest: int, is_whole: bool, neighbours: Sequence[Neighbour]
) -> list[_Cut]:
    """Each place to begin, going back from the phrase's first word, `own`.

    Args:
        is_whole: Whether `words` begin with their sentence, and not at the end of `REACH`.
    """
    cuts, size = [], 0
    for at in range(own, -1, -1):
        if at == 0:
            cost = 0 if is_whole else _FORBIDDEN
        else:
            cost = _FORBIDDEN if words[at].depth > words[own].depth else _start_cost(words, at)
        position = min(latest, words[_after_conjunctions(words, at, own)].start)
        cuts.append(_Cut(cost + size + _crossing(position, latest, position, neighbours), position, size))
        size += words[at - 1].size
    return cuts


def _ends(
    words: list[Word], after: int, earliest: int, is_whole: bool, neighbours: Sequence[Neighbour]
) -> list[_Cut]:
    """Each place to end, going on from the word `after` the phrase."""
    cuts, size = [], 0
    for at in range(after, len(words) + 1):
        if at == len(words):
            dangles = at > after and words[-1].classes & _CONJUNCTION
            cost = _FORBIDDEN if dangles or not is_whole else 0
        else:
            is_bracketed = min(words[at - 1].depth, words[at].depth) > words[after - 1].depth
            cost = _FORBIDDEN if is_bracketed else _end_cost(words, at)
        position = max(earliest, words[at - 1].end)
        cuts.append(_Cut(cost + size + _crossing(earliest, position, position, neighbours), position, size))
        size += words[at].size if at < len(words) else 0
    return cuts


def _cheapest(cuts: list[_Cut]) -> _Cut:
    """Of equals, the nearest to the phrase."""
    return min(cuts, key=lambda cut: cut.cost, default=_Cut(1000 * _FORBIDDEN, 0, 0))


def _classes_at(words: list[Word], at: int) -> int:
    return words[at].classes if at < len(words) else 0


def _conjunction_at(words: list[Word], at: int) -> int:
    """The word's class, if it is a conjunction here. "So" is one in "so I left", and not in "so good".

    A mention that only addresses a sentence is left out of a quotation too, so it counts as one.
    """
    word, following = words[at], _classes_at(words, at + 1)
    if word.classes & (LINKER | MENTION) and following & _BEGINS_SUBJECT:
        return COORDINATOR
    if word.classes & MENTION and (following & MENTION or (at + 1 < len(words) and words[at + 1].is_title)):
        return COORDINATOR
    return word.classes & _CONJUNCTION


def _after_conjunctions(words: list[Word], at: int, limit: int) -> int:
    while at < limit and _conjunction_at(words, at):
        at += 1
    return at


def _begins_clause(words: list[Word], at: int) -> bool:
    """Whether a pronoun here is surely a subject: "we", or "it" before "was"."""
    classes = _classes_at(words, at)
    return bool(classes & SUBJECT or (classes & PRONOUN and _classes_at(words, at + 1) & (AUXILIARY | VERB)))


def _start_cost(words: list[Word], at: int) -> int:
    """Of beginning at a word, or after it if it is a conjunction. A clause with its subject costs least."""
    word, previous = words[at], words[at - 1]
    conjunction, subject = _conjunction_at(words, at), _after_conjunctions(words, at, len(words) - 1)
    is_sure, is_likely = _begins_clause(words, subject), words[subject].classes & _BEGINS_SUBJECT
    if word.mark == STOP:
        return 0
    if _is_capitalised_subject(words, at):
        return 4
    if conjunction & CONTRAST:
        return 0 if is_likely else 6
    if word.mark in (PAUSE, OPENING):
        return 4
    if word.mark == COLON:
        return 8
    if word.mark == COMMA:
        return 4 if is_sure else 8 if is_likely else 26 if word.classes & (RELATIVE | PREPOSITION) else 16
    if conjunction & SUBORDINATOR:
        return 10 if is_likely else 40
    if conjunction:
        return 4 if is_sure else 10 if is_likely else 28
    if is_sure:
        return 38 if previous.classes & _NEVER_LAST else 24
    if word.classes & RELATIVE:
        return 26 if _begins_clause(words, at + 1) else 40
    return 52 if word.classes & DETERMINER else 72


def _end_cost(words: list[Word], at: int) -> int:
    """Of ending before a word."""
    word, previous = words[at], words[at - 1]
    conjunction, subject = _conjunction_at(words, at), _after_conjunctions(words, at, len(words) - 1)
    is_sure, is_likely = _begins_clause(words, subject), words[subject].classes & _BEGINS_SUBJECT
    if word.mark:
        dangling = _DANGLING if previous.classes & (_CONJUNCTION | DETERMINER) else 0
    else:
        dangling = _DANGLING if previous.classes & _NEVER_LAST else 0
    if word.mark >= PAUSE or conjunction & CONTRAST:
        return dangling
    if word.mark in (OPENING, CLOSING) and not (is_sure or conjunction):
        return 30
    if word.mark:
        return dangling + (2 if is_sure else 6 if is_likely or conjunction else 10)
    if _is_capitalised_subject(words, at):
        return dangling + 4
    if conjunction & SUBORDINATOR:
        return dangling + 16
    if conjunction:
        return dangling + (2 if is_sure else 10 if is_likely else 16)
    if word.classes & RELATIVE and previous.classes & PRONOUN:
        return _DANGLING + 26
    if is_sure or word.classes & RELATIVE:
        return dangling + 26
    return dangling + (44 if word.classes & PREPOSITION else 64)


def _is_capitalised_subject(words: list[Word], at: int) -> bool:
    """Whether a sentence seems to begin with no full stop before it, as one does after a review's title."""
    return words[at].is_title and bool(words[at].classes & _BEGINS_SUBJECT) and not words[at - 1].is_title


def _crossing(start: int, end: int, cut: int, neighbours: Sequence[Neighbour]) -> int:
    """The cost of the neighbours that a quotation takes in between two positions, or cuts at `cut`."""
    cost = 0
    for each in neighbours:
        if each.start < cut < each.end:
            cost += _FORBIDDEN
        elif start <= each.start and each.end <= end:
            cost += _AGREEING if each.agrees else _OPPOSED
    return cost


def _tidy_end(start: int, end: int, most: int, text: str) -> int:
    """A quotation keeps its question mark and closes its bracket, and has no full stop of its own."""
    opened = sum(_MARKS.get(x) == OPENING for x in text[start:end])
    closed = sum(_MARKS.get(x) == CLOSING for x in text[start:end])
    if end < most and (text[end] in "?？" or (_MARKS.get(text[end]) == CLOSING and opened > closed)):
        return end + 1
    if closed > opened and end > start + 1 and text[end - 1] == ")" and text[end - 2] in ascii_letters:
        end -= 1
    while end > start + 1 and (text[end - 1] in ".,。，" or text[end - 1].isspace()):
        end -= 1
    return end
