"""Writing markers into a text for its ratings, lists and e-mail formulas.

Few texts have any, so both engines first read a text plainly and look for cues in its tokens' flags. Only a
text with a cue is searched with regular expressions, and read again. src/reader.h looks for the same cues.
"""

import re
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from jaxparse.text import flags as f
from jaxparse.text.language import Language
from jaxparse.text.markers import TOKENS, overwrite

if TYPE_CHECKING:
    from jaxparse.text.letters import Letters
    from jaxparse.text.lists import Lists
    from jaxparse.text.ratings import Ratings

# A greeting is a cue only among this many first tokens.
GREETING_TOKENS = 2
_WRITTEN_OUT = re.compile("|".join(TOKENS))


def cues(before: Any, flags: Any) -> Any:
    """The cues in a token's flags, given those of the token before it. Takes integers or arrays.

    They are a `UNIT` after a `NUMBER`, a `COLON` after a `HEADING`, a `SYMBOL` and a `SIGN_OFF`.
    """
    return flags & (before << 1 & (f.UNIT | f.COLON) | f.SYMBOL | f.SIGN_OFF)


def has_lines(text: str) -> bool:
    return text.find("\n", 0, -1) >= 0


class Structure:
    """Marks the texts of one language. Each finder is imported and made when a text first needs it."""

    def __init__(self, language: Language) -> None:
        self._language = language

    @cached_property
    def _letters(self) -> "Letters":
        from jaxparse.text.letters import Letters

        return Letters(self._language)

    @cached_property
    def _lists(self) -> "Lists":
        from jaxparse.text.lists import Lists

        return Lists(self._language)

    @cached_property
    def _ratings(self) -> "Ratings":
        from jaxparse.text.ratings import Ratings

        return Ratings(self._language)

    def mark(self, text: str, found: int) -> str:
        """`text` with its markers, at the same length. `found` has the bits of all its cues."""
        lines = has_lines(text)
        if lines or found & (f.SIGN_OFF | f.GREETING):
            text = overwrite(text, self._letters.find(text))
        if found & f.UNIT:
            text = overwrite(text, self._ratings.find(text))
        if found & f.SYMBOL:
            from jaxparse.text.ratings import star_rows

            text = overwrite(text, star_rows(text))
            text = overwrite(text, ((*match.span(), match[0]) for match in _WRITTEN_OUT.finditer(text)))
        if lines or found & (f.COLON | f.SYMBOL):
            text = overwrite(text, self._lists.find(text))
        return text


structure_for = cache(Structure)
