"""How single characters are normalised, and which of them the native tokeniser can read by itself."""

import unicodedata

from jaxparse.text.flags import shape
from jaxparse.text.language import Language

# The kinds of character beyond ASCII, as src/characters.h has them.
UNUSUAL = 0
LETTER, IDEOGRAPH, SYMBOL, MODIFIER, ELLIPSIS, CONTROL = range(0x80, 0x86)
DASHES = {"—": "--", "–": "--"}
_LOOKALIKES = str.maketrans({"’": "'", "‘": "'", "ʼ": "'", "´": "'", "“": '"', "”": '"', "‐": "-", "‑": "-"})
# Emoji's variation selectors and skin tones, which belong to the character before them.
_MODIFIERS = "\ufe0e\ufe0f\U0001f3fb\U0001f3fc\U0001f3fd\U0001f3fe\U0001f3ff"
_SYMBOL_CATEGORIES = ("Pd", "Ps", "Pe", "Pi", "Pf", "Po", "Sm", "Sc", "So", "Co")


def normalised(visible: str) -> str:
    """A character and its marks, in the form that the tokeniser reads."""
    visible = visible.translate(_LOOKALIKES)
    normal = unicodedata.normalize("NFKC", visible)
    # A spacing accent becomes a space and a mark, and ™ would join the word before it.
    return visible if " " in normal.rstrip() or visible in ("™", "℠") else normal


class Characters:
    """Describes characters to the native tokeniser, which asks about each when it first meets it."""

    def __init__(self, language: Language) -> None:
        self._respellings = dict(pair.split(" ") for pair in language.respellings)
        self._in_clitics = {x for x in "".join(language.clitics).casefold() if not x.isascii()}

    def describe(self, code: int) -> tuple[int, str, int, bool]:
        """Its kind (or the ASCII code that it is read as), spelling, flags, and whether it is a capital."""
        character = chr(code)
        normal = normalised(character)
        kind, spelling = self._kind(character, normal), normal.casefold()
        if kind in (IDEOGRAPH, SYMBOL):
            spelling = (self._respellings if normal.isalpha() else DASHES).get(spelling, spelling)
        return kind, spelling if kind else "", shape(character, 0, 1), normal.isupper()

    def _kind(self, character: str, normal: str) -> int:
        if character.isspace():
            return ord(" ")
        if character in _MODIFIERS:
            return MODIFIER
        if normal == "...":
            return ELLIPSIS
        # Mostly Windows-1252's punctuation, wrongly decoded. The one left out begins a terminal code.
        if "\x80" <= character <= "\x9f" and character != "\x9b":
            return CONTROL
        if len(normal) > 1:
            return UNUSUAL
        if normal.isascii():
            return ord(normal.lower())
        category, folded = unicodedata.category(normal), normal.casefold()
        # Latin, Greek and Cyrillic. The dotless i would match `[a-z]` in the tokeniser's pattern.
        if category in ("Lu", "Ll") and (normal < "\u0530" or "\u1e00" <= normal <= "\u1fff"):
            is_plain = folded.isalpha() and normal != "ı" and self._in_clitics.isdisjoint(folded)
            return LETTER if is_plain else UNUSUAL
        if category == "Lo" and "\u3041" <= normal <= "\u30fa":
            return IDEOGRAPH
        # Squared letters count as letters in a user's name, and flags are pairs.
        is_letterlike = "\U0001f130" <= normal <= "\U0001f1ff"
        return SYMBOL if category in _SYMBOL_CATEGORIES and not is_letterlike else UNUSUAL
