"""What a driver is said of, guessed from the English words beside it: `food` in "the food was not good"."""

import re
from collections.abc import Sequence

from jaxparse.text.language import DEFAULT_LANGUAGE
from jaxparse.trees.drivers import Driver


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LINKS = _words(
    """is are was were be been being isn't aren't wasn't weren't isnt wasnt seem seems seemed look looks
    looked feel feels felt taste tastes tasted sounds sounded got gets became becomes remains came comes
    keeps kept"""
)
_MODIFIERS = _words(
    """very so too quite rather pretty just also always never still not all both bit little kind sort
    somewhat even more most less much way super often sometimes now again here there has have had can
    could would will"""
)
_DETERMINERS = _words("a an the this that these those my our your their his her its some such")
_NO_SUBJECTS = (
    DEFAULT_LANGUAGE.stop_words | DEFAULT_LANGUAGE.connectives | _LINKS | _MODIFIERS | _DETERMINERS
) | _words(
    """when where why how then than if since until after before once ever enough overall though out off
    over down back away around except despite without within through during due like well yet nor either
    may might should must cannot cant dont didnt doesnt wont any every each other another many few lot
    lots one ones two thing things something anything nothing everything else first last next same whole
    today far get make makes made say said think thought find found went going want need please thanks
    times"""
)
# Adverbs end in -ly, and so do these.
_NOUNS = _words("family reply supply assembly jelly belly")
_TOKEN = re.compile(r"[^\W_]+(?:['’-][^\W_]+)*|\S")
_REACH = 80


def subjects(found: Sequence[Driver], text: str) -> list[str]:
    """A word for each driver, in lower case, or an empty string where none stands out."""
    own = [_tokens(text, driver.start, min(driver.end, driver.start + _REACH)) for driver in found]
    polar = {words[0] for words in own if len(words) == 1}
    return [
        _subject(
            _tokens(text, max(0, driver.start - _REACH), driver.start)[driver.start > _REACH :],
            words,
            _tokens(text, driver.end, driver.end + _REACH),
            polar,
        )
        for driver, words in zip(found, own, strict=True)
    ]


def _subject(before: list[str], own: list[str], after: list[str], polar: set[str]) -> str:
    def is_passed(word: str) -> bool:
        return word in _MODIFIERS or word in polar or (word.endswith("ly") and word not in _NOUNS)

    def is_subject(word: str) -> bool:
        is_word = len(word) > 2 and word.replace("-", "").isalpha()
        return is_word and word not in _NO_SUBJECTS and not is_passed(word)

    # "The staff were quick and friendly"
    is_linked = not _LINKS.isdisjoint(own[:1])
    for word in reversed(before):
        if is_linked and is_subject(word):
            return word
        if word in _LINKS:
            is_linked = True
        elif not (is_passed(word) or (word in ("and", ",", "but") and not is_linked)):
            break
    # "Friendly, quick staff" and "love the staff"
    for word, following in zip(after, [*after[1:], ""], strict=False):
        if is_subject(word):
            return word
        if not (word in _DETERMINERS or word in polar or (word in ("and", ",") and following in polar)):
            break
    # "The app crashes"
    return before[-1] if before and is_subject(before[-1]) else ""


def _tokens(text: str, start: int, end: int) -> list[str]:
    return _TOKEN.findall(text[start:end].lower().replace("’", "'"))
