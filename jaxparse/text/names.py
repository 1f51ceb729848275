"""Names and titles: runs of capitalised words inside an ordinary sentence. src/names.h does the same."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from jaxparse.text import flags as f

_LONGEST = 6
# How many tokens on each side are searched for a sign that the sentence is not all in title case.
_REACH = 8
# A name that ends in a word such as "Bad" must be this near the end of its clause.
_LAST_WORDS = 4
_STOP = f.PERIOD | f.END


def find_names(flags: Sequence[int], titles: Iterable[int]) -> Iterator[tuple[int, int]]:
    """The first token and the end of each name in one text.

    Args:
        flags: Those of the text's tokens.
        titles: The places of the tokens with the flag `TITLE`, in order.
    """
    end = 0
    for start in titles:
        # "Mr Bad" is a name from its second word.
        if start >= end and not flags[start] & f.HONORIFIC:
            end = _run_end(flags, start)
            if end - start <= _LONGEST and _is_name(flags, start, end):
                yield start, end


def is_overridden(words: Any, start: int, end: int, overrides: Iterable[tuple[int, ...]]) -> bool:
    """Whether the tokens from `start` to `end` overlap one of the phrases. All are words' numbers."""
    return any(
        tuple(words[first : first + len(phrase)]) == phrase
        for phrase in overrides
        for first in range(max(start + 1 - len(phrase), 0), end)
    )


def _run_end(flags: Sequence[int], start: int) -> int:
    """The run goes on over one or two linking words, as in "Lord of the Rings"."""
    end = at = start + 1
    while at < min(len(flags), end + 3) and not flags[at] & (f.BEGINS_PIECE | f.HONORIFIC):
        if flags[at] & f.TITLE:
            end = at + 1
        elif not flags[at] & f.NAME_LINK:
            break
        at += 1
    return end


def _is_name(flags: Sequence[int], start: int, end: int) -> bool:
    run, first = flags[start:end], flags[start]
    before = flags[start - 1] if start and not first & f.BEGINS_PIECE else 0
    after = flags[end] if end < len(flags) else 0
    if any(x & f.NEVER_NAME for x in run) or all(x & (f.STOP_WORD | f.COMMON | f.JUDGING) for x in run):
        return False
    # In text with no punctuation, a capital may begin the next sentence, as in "near London Good value".
    if any(x & f.STOP_WORD and not x & f.NAME_LINK for x in run[1:]):
        return False
    if run[-1] & f.JUDGING and not any(x & (_STOP | f.CLAUSE_MARK) for x in flags[end : end + _LAST_WORDS]):
        return False
    if (flags[start - 2] if before & f.PERIOD and start > 1 else before) & f.HONORIFIC:
        return len(run) <= 2
    if not before & f.LOWER:
        # Any word has a capital here, so the run must be the subject of a verb.
        is_subject = after & f.VERB and after & f.LOWER and not first & (f.STOP_WORD | f.JUDGING)
        is_name = is_subject and (len(run) > 1 or first & f.GIVEN_NAME)
    elif before & f.NAME_CUE:
        is_name = True
    else:
        is_judged = (before & (f.VERB | f.NEVER_NAME) and not before & f.CONNECTIVE) or first & f.JUDGING
        is_name = not is_judged and (len(run) > 1 or first & f.GIVEN_NAME)
    nearby = flags[max(start - _REACH, 0) : start][::-1], flags[end : end + _REACH]
    return bool(is_name) and any(map(_has_small_word, nearby))


def _has_small_word(flags: Sequence[int]) -> bool:
    """Whether a word that title case would capitalise is in lower case, before the sentence ends."""
    for x in flags:
        if x & _STOP:
            break
        if x & f.LOWER and (x & f.VERB or not x & (f.STOP_WORD | f.NEVER_NAME)):
            return True
    return False
