"""Ratings in a text, such as "2/10", "1 out of 5", "five stars" and "★☆☆☆☆"."""

import re
from collections.abc import Iterator

from jaxparse.text.language import Language
from jaxparse.text.markers import RATINGS, Stretch
from jaxparse.text.patterns import any_of

_SCALES = (5, 10, 100)
_STAR_ROW = re.compile(r"(?:[★⭐🌟]\ufe0f? ?)*+(?:☆ ?)*+(?<=[★⭐🌟☆\ufe0f ])")
_STAR = re.compile("[★⭐🌟☆]")
_WORD = re.compile(r"[^\W\d_]+|['’]\w+")
_CLAUSE_END = re.compile(r".*[.!?,;:\n]", re.DOTALL)
# How many words before a rating, in its clause, can show that it is none or is only promised.
_NEAR, _FAR = 3, 6


class Ratings:
    """Finds the ratings of one language."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._numbers = dict(pair.split() for pair in language.numbers)
        number = rf"(?:\d{{1,3}}(?:[.,]\d\d?)?|{any_of(self._numbers)})"
        stars = rf"[ -]?{any_of(language.stars)}"
        self._pattern = re.compile(
            rf"""(?<![\w/$£€\#+])(?<!\d[.,:-])(?P<minus>(?<!\S)-(?=\d))?(?P<score>{number})
            (?P<half>\ {any_of(language.and_a_half)})?
            (?: (?P<stars>{stars})?(?:\ ?/\ ?|\ {any_of(language.out_of)}\ )
                (?P<scale>{number})(?P<unit>{stars})?
              | (?P<only>{stars}) )
            (?![\w/%"”]|[.,:-]\d|-\w)(?=\ *(?P<next>[^\W_]*))""",
            re.IGNORECASE | re.VERBOSE,
        )

    def find(self, text: str) -> Iterator[Stretch]:
        """The ratings in words and figures."""
        for match in self._pattern.finditer(text):
            score = self._value(match["score"]) + 0.5 * bool(match["half"])
            scale = self._value(match["scale"] or "5")
            if not match["scale"] and score == 10:
                scale = 10
            # "11/10" is praise, but "20/10" is a date.
            if scale in _SCALES and score <= 1.2 * scale:
                # A dash that begins a line is a bullet.
                is_negative = match["minus"] and text[match.start() - 1 : match.start()] == " "
                stars = 1 if is_negative else _stars(score, scale)
                if self._is_rating(text, match, stars):
                    yield match.start("score"), match.end(), RATINGS[stars - 1]

    def _value(self, number: str) -> float:
        return float(
            self._numbers.get(number.casefold(), number.replace(",", ".") if number[0].isdigit() else -1)
        )

    def _is_rating(self, text: str, match: re.Match[str], stars: int) -> bool:
        language, following = self._language, match["next"]
        clause = _CLAUSE_END.sub("", text[max(match.start() - 60, 0) : match.start()], count=1)
        before = _WORD.findall(clause.lower().replace("’", "'"))
        if stars > 3 and not language.promising_words.isdisjoint(before[-_FAR:]):
            return False
        unit = (match["only"] or match["unit"] or match["stars"] or "").lower().lstrip(" -")
        if not language.measuring_words.isdisjoint([*before[-_NEAR:], following.lower()]):
            return False
        if not unit and not language.date_cues.isdisjoint(before[-1:]):
            return False
        # "Five stars" stands alone, but "five star" and "4/5" may describe the next word.
        is_whole = not following or following.lower() in language.after_ratings
        return is_whole or unit in language.plural_stars or (not unit and following.istitle() and not before)


def star_rows(text: str) -> Iterator[Stretch]:
    """Rows of five or ten stars, or of two to four full ones. A lone star is a decoration."""
    reached = 0
    for first in _STAR.finditer(text):
        if first.start() >= reached and (match := _STAR_ROW.match(text, first.start())):
            row, reached = match[0].rstrip(), match.end()
            size, empty = len(_STAR.findall(row)), row.count("☆")
            if (size in (5, 10) and (empty < size)) or (not empty and 1 < size < 5):
                yield match.start(), match.start() + len(row), RATINGS[_stars(size - empty, max(size, 5)) - 1]


def _stars(score: float, scale: float) -> int:
    """Halves round up, so 3/10 is two stars, 5/10 three, 7/10 four and 9/10 five."""
    return min(max(int(5 * score / scale + 0.5), 1), 5)
