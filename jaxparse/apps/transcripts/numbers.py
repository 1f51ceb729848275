"""Candidate rules that hold for any number, such as `forty five dollars` -> `$45`.

Each is a pattern over words as `words_of` gives them, with spaces between, and what replaces its match.
"""

import re
from collections.abc import Callable

_SMALL = "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen"
_UNITS = f"{_SMALL} sixteen seventeen eighteen nineteen".split()
_TENS = ["twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety"]
_VALUES = dict(zip(_UNITS + _TENS, [*range(20), *range(20, 100, 10)], strict=True))
_DIGIT = f"(?:{'|'.join(_UNITS[:10])})"
_TWO_DIGITS = f"(?:(?:{'|'.join(_TENS)})(?: {_DIGIT})?|{'|'.join(_UNITS)})"
_THREE_DIGITS = f"(?:(?:a|{_DIGIT}) hundred(?: (?:and )?{_TWO_DIGITS})?|{_TWO_DIGITS})"
_NUMBER = rf"(?:(a|{_THREE_DIGITS}) thousand(?: and)? ?)?({_THREE_DIGITS})?(?: point((?: {_DIGIT}| \d)+))?"
# A whole run of number words is matched, so that "twenty twenty" or "twenty first" is not converted in part.
_WORD = rf"(?:(?:a )?(?:hundred|thousand)(?: and(?= {_TWO_DIGITS}\b))?|{'|'.join(_VALUES)})\b"
_ORDINAL = r"first|second|third|(?:four|fif|six|seven|eigh|nin)th"
_RUN = rf"(?<!\S){_WORD}(?: (?:point )?{_WORD})*(?: point \d| (?:{_ORDINAL}))?(?!\S)"
_AMOUNT = r"(?<!\S)(\d[\d.,]*(?: [mb]illion)?)"


def _value(words: str | None) -> int:
    """Of a number under a thousand."""
    value = 0
    for word in (words or "").split():
        value = value * 100 if word == "hundred" else value + _VALUES.get(word, word == "a")
    return value


def _digits(run: re.Match[str]) -> str:
    """Numbers under ten stay words, as does a run that is not one number. Years have no comma."""
    if run[0] in _UNITS[:10] or not (found := re.fullmatch(_NUMBER, run[0])):
        return run[0]
    whole = 1000 * _value(found[1]) + _value(found[2])
    decimals = "".join(str(_VALUES.get(word, word)) for word in (found[3] or "").split())
    return f"{whole:{'' if 2000 < whole < 2100 else ','}}.{decimals}".rstrip(".")


NUMBER_RULES: dict[tuple[str, str], tuple[str, Callable[[re.Match[str]], str]]] = {
    ("(a number in words)", "(its digits)"): (_RUN, _digits),
    ("N dollars and M cents", "$N.M"): (
        rf"(?<!\S)(\d+|{_DIGIT}) dollars? (?:and )?(\d\d)(?: cents)?(?!\S)",
        lambda found: f"$ {_VALUES.get(found[1], found[1])}.{found[2]}",
    ),
    ("N dollars", "$N"): (rf"{_AMOUNT} dollars?(?!\S)", lambda found: f"$ {found[1]}"),
    ("N euros", "€N"): (rf"{_AMOUNT} euros?(?!\S)", lambda found: f"€ {found[1]}"),
    ("N pounds", "£N"): (rf"{_AMOUNT} pounds?(?!\S)", lambda found: f"£ {found[1]}"),
}
