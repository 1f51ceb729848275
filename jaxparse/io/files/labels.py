"""Labels as people write them: words, signs, stars and scales."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from jaxparse.errors import InputError
from jaxparse.languages import read_table
from jaxparse.text.messages import listed, quoted

# A neutral text holds no opinion. A mixed one, such as a review of three stars, leans neither way.
POSITIVE, NEGATIVE, NEUTRAL, MIXED, MISSING = "positive", "negative", "neutral", "mixed", "missing"
# What a user maps a label to, so that its rows are set aside.
SKIP = "skip"

_ACCENT = re.compile("[\u0300-\u036f]")


def _unaccented(key: str) -> str:
    return key if key.isascii() else _ACCENT.sub("", unicodedata.normalize("NFD", key))


def _meanings(section: str) -> dict[str, str]:
    """Each word of a section of `labels.toml` with its meaning, alone and after a word of degree."""
    meanings: dict[str, str] = {}
    for meaning, words in _TABLE[section].items():
        has_degrees = meaning in (POSITIVE, NEGATIVE)
        degrees = [x + " " * _unaccented(x).isascii() for x in _TABLE["rating"]["degrees"] if has_degrees]
        meanings |= {_unaccented(degree + word): meaning for degree in ("", *degrees) for word in words}
    return meanings


def _any_of(name: str) -> str:
    return "|".join(re.escape(_unaccented(word)) for word in _TABLE["rating"][name])


_TABLE = read_table("", "labels")
_POLARITY_WORDS = _meanings("polarity")
_WORDS = _POLARITY_WORDS | _meanings("plain")
_NUMERALS = str.maketrans(_TABLE["rating"]["numerals"], "12345")
_NUMBER = re.compile(r"[-+]?\d{1,9}(?:[.,]\d{1,18})?(?:e[-+]0\d)?")
_STAR_WORD = _any_of("stars")
_STARS_IN_NAME = re.compile(rf"star|(?<![a-z])(?:{_STAR_WORD})")
_OUT_OF = rf"(?:{_any_of('out_of')}) ?(5|10)(?: ?(?:{_STAR_WORD}))?"
_RATING = re.compile(rf"(\d\d?(?:[.,]\d)?) ?(?:{_OUT_OF}|-?(?:{_STAR_WORD})|[★⭐*])")
_STAR_ROW = re.compile(r"([★⭐*]{1,5})☆{0,4}")


class _Scale(NamedTuple):
    """Numbers from `low` to `high`, mixed within `margin` of `middle`.

    `is_sign` picks out the numbers that tell this scale from the narrower ones before it.
    """

    name: str
    low: int
    high: int
    step: float
    middle: float
    margin: float
    is_sign: Callable[[float], bool]

    def holds(self, number: float) -> bool:
        return self.low <= number <= self.high and (not self.step or number % self.step == 0)

    def polarity(self, number: float) -> str:
        lean = number - self.middle
        if abs(lean) > self.margin:
            return POSITIVE if lean > 0 else NEGATIVE
        # -1, 0 and 1 number the three classes, and are no rating.
        return NEUTRAL if self.low < 0 else MIXED


_BINARY = _Scale("0/1", 0, 1, 1, 0.5, 0, lambda _: True)
_SIGNED = _Scale("-1/0/1", -1, 1, 1, 0, 0, lambda number: number < 0)
_STARS = _Scale("1 to 5 stars", 1, 5, 0, 3, 0, lambda number: number > 3)
_FROM_ZERO = _Scale("a scale of 0 to 4", 0, 4, 1, 2, 0, lambda number: number > 2)
_ZERO_STARS = _Scale("0 to 5 stars", 0, 5, 0, 3, 0, lambda number: number > 4)
_TEN = _Scale("a scale of 1 to 10", 1, 10, 0, 5.5, 0.5, lambda number: number > 5)


def is_polarity_word(label: object) -> bool:
    """Whether `label` can only be a sentiment, as "pos" is and "yes" is not."""
    return _unaccented(_normalised(label)) in _POLARITY_WORDS


def is_label(label: object) -> bool:
    key = _normalised(label)
    number = _number(key)
    return _spelt_out(key) not in (None, MISSING) if number is None else -1 <= number <= 10


def is_missing(label: object) -> bool:
    return _WORDS.get(_normalised(label)) == MISSING


def likeliest_labels(values: Sequence[object]) -> list[object]:
    """Of a row's several values, such as a topic and a sentiment, those that are most surely labels."""
    return [*filter(is_polarity_word, values)] or [*filter(is_label, values)] or [*values]


def stars_of(label: object) -> int | None:
    """The whole number from 1 to 5 in a label such as `4`, `4 stars`, `4/5` or `★★★★☆`."""
    key = _normalised(label)
    if row := _STAR_ROW.fullmatch(key):
        return len(row[1])
    rating = _rating(key)
    number = _number(rating[1] if rating and rating[2] != "10" else key)
    return int(number) if number and number in (1, 2, 3, 4, 5) else None


def polarity_word(word: object) -> str | None:
    """`POSITIVE`, `NEGATIVE` or `NEUTRAL`, if `word` is a way to write one. "Mixed" gives `NEUTRAL`."""
    meaning = _word(_normalised(word))
    if meaning == MIXED:
        return NEUTRAL
    return None if meaning == MISSING else meaning


def read_polarities(
    labels: Sequence[object],
    where: Callable[[int], str],
    mapping: Mapping[str, str] | None = None,
    column: str = "",
) -> tuple[list[str], str]:
    """Each label as `POSITIVE`, `NEGATIVE`, `NEUTRAL`, `MIXED` or `MISSING`, and how they were read.

    Args:
        where: Names the place of the label at an index, for an error.
        mapping: The user's own reading of some labels. One that is mapped to `skip` is `MISSING`.
        column: The name of the labels' column, which may say that its numbers are stars.
    """
    written = [label.decode(errors="replace") if isinstance(label, bytes) else str(label) for label in labels]
    key_of = {label: _normalised(label) for label in dict.fromkeys(written)}
    keys = [key_of[label] for label in written]
    counts = Counter(keys)
    given = read_mapping(mapping or {})
    meanings = {key: given.get(key) or _spelt_out(key) for key in counts}
    # A dash is a minus beside a plus, and otherwise how people leave a cell empty.
    if "-" in meanings and "+" not in meanings and "-" not in given:
        meanings["-"] = MISSING

    numbers = {key: number for key in counts if (number := _number(key)) is not None and key not in given}
    beside_words = any(_word(key) in (POSITIVE, NEGATIVE) and key != "-" for key in counts)
    said_stars = bool(_STARS_IN_NAME.search(_unaccented(column.casefold())))
    tally = {number: counts[key] for key, number in numbers.items()}
    scale = _find_scale(tally, beside_words, said_stars) if numbers else None
    # Once the user has given a number a meaning, no usual scale can be assumed for the others,
    # unless that number is the scale's middle, as in 3=neutral.
    renamed = {key: x for key in given if given[key] != SKIP and (x := _number(key)) is not None}
    keeps_scale = all(
        scale and scale.polarity(number) == MIXED and given[key] in (NEUTRAL, MIXED)
        for key, number in renamed.items()
    )
    if not keeps_scale:
        scale = None
    elif numbers:
        if scale is None:
            rising = sorted(numbers, key=numbers.__getitem__)
            raise InputError(
                f"{where(keys.index(next(iter(numbers))))}: the labels {listed(rising)} fit more than one "
                f"scale; say what each means, as in --labels {_rising_mapping(rising)}"
            )
        meanings |= {key: scale.polarity(number) for key, number in numbers.items() if scale.holds(number)}

    known = {key: meaning for key, meaning in meanings.items() if meaning}
    if unknown := [key for key in meanings if key not in known]:
        first = keys.index(unknown[0])
        fault = f"{where(first)}: unknown label {quoted(written[first])}"
        if first == len(keys) - 1 > 0 and unknown[0] in numbers:
            raise InputError(
                f"{fault}, in the last row alone. If that row is a total, delete it or give "
                f"--labels {unknown[0]}=skip; if not, correct its label"
            )
        others = f" (and {listed(unknown[1:], 5)} further down)" if unknown[1:] else ""
        blanks = ",".join(f"{key[:30]}=?" for key in unknown[:6])
        raise InputError(
            f"{fault}{others}. Labels can be positive/negative, 1/0, -1/1, true/false or 1 to 5 stars; "
            f"say what others mean with --labels {quoted(blanks, 200)}, "
            "where each ? is positive, negative, neutral or mixed, or skip to set those rows aside"
        )
    return [MISSING if known[key] == SKIP else known[key] for key in keys], _describe(known, scale)


def _find_scale(tally: Mapping[float, int], beside_words: bool, said_stars: bool) -> _Scale | None:
    """The scale that holds most of the numbers, or None if they are ambiguous."""
    total = sum(tally.values())

    def count(test: Callable[[float], bool]) -> int:
        return sum(times for number, times in tally.items() if test(number))

    def is_attested(scale: _Scale) -> bool:
        # One slip, such as a 7 among stars, must be reported and not change what every other label means.
        signs = count(lambda number: scale.holds(number) and scale.is_sign(number))
        return signs >= 0.05 * total and (signs > 1 or total <= 4)

    if tally.keys() <= {-1, 1} and -1 in tally:
        return _SIGNED
    if said_stars and 0 not in tally:
        return _TEN if is_attested(_TEN) else _STARS
    scales = [_BINARY, _SIGNED] if beside_words else [_BINARY, _SIGNED, _STARS, _FROM_ZERO, _ZERO_STARS, _TEN]
    best = max(filter(is_attested, scales), key=lambda scale: count(scale.holds), default=_BINARY)
    # 1/2, 1/2/3 and 0/1/2 are classes in no agreed order, or the low end of five stars.
    classes = count(lambda number: number in (2, 3))
    has_classes = classes > 0.05 * total and (classes > 1 or total <= 4)
    return None if best is _BINARY and not beside_words and has_classes else best


def _rising_mapping(rising: Sequence[str]) -> str:
    """The likeliest meaning of numbered classes: the lower half negative, and the upper half positive."""
    half, odd = divmod(len(rising), 2)
    meanings = [NEGATIVE] * half + [NEUTRAL] * odd + [POSITIVE] * half
    return ",".join([f"{key}={meaning}" for key, meaning in zip(rising, meanings, strict=True)][:12])


def read_mapping(mapping: Mapping[str, str]) -> dict[str, str]:
    """A user's labels in their normal spelling, each with its polarity or `SKIP`."""
    given = {}
    for label, word in mapping.items():
        polarity = SKIP if _normalised(word) == SKIP else _word(_normalised(word))
        if polarity is None or polarity == MISSING:
            raise InputError(
                f"--labels: {quoted(word)} is none of positive, negative, neutral, mixed and skip"
            )
        given[_normalised(label)] = polarity
    return given


def _describe(meanings: Mapping[str, str], scale: _Scale | None) -> str:
    order = (POSITIVE, NEGATIVE, NEUTRAL, MIXED, SKIP)
    groups = {each: sorted(key for key in meanings if meanings[key] == each) for each in order}
    reading = "; ".join(f"{listed(keys, 6)} = {each}" for each, keys in groups.items() if keys) or "none"
    return reading if scale is None or scale in (_BINARY, _SIGNED) else f"{scale.name} ({reading})"


def _normalised(label: object) -> str:
    """One spelling for each label: `__label__1`, ` 1.0 ` and `+1` are all `1`."""
    key = unicodedata.normalize("NFKC", str(label)).casefold().replace("−", "-").replace("\ufe0f", "")
    key = key.strip().strip("\"'\u200b").removeprefix("__label__").removeprefix("label_")
    key = " ".join(key.replace("_", " ").split())
    key = key[:-1] if key.endswith(".") and _unaccented(key[:-1]) in _POLARITY_WORDS else key
    number = _number(key)
    return key if number is None else f"{number + 0:.15g}"


def _number(key: str) -> float | None:
    return float(key.replace(",", ".")) if _NUMBER.fullmatch(key) else None


def _word(key: str) -> str | None:
    return _WORDS.get(_unaccented(key))


def _rating(key: str) -> re.Match[str] | None:
    return _RATING.fullmatch(_unaccented(key).translate(_NUMERALS))


def _spelt_out(key: str) -> str | None:
    """The meaning of a label that does not depend on the other labels."""
    number, scale = math.nan, _STARS
    if rating := _rating(key):
        number, scale = float(rating[1].replace(",", ".")), _TEN if rating[2] == "10" else _STARS
    elif stars := _STAR_ROW.fullmatch(key):
        number = len(stars[1])
    return scale.polarity(number) if 0 <= number <= scale.high else _word(key)
