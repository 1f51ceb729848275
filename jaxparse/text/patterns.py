"""Regular expressions that are compiled on first use. The native engine reads most text with none of them."""

import re
from collections.abc import Iterable
from importlib import import_module
from typing import Any


class LatePattern:
    """Stands for `compile(source)` of the module `library`, which is `re` or `regex`."""

    def __init__(self, source: str | bytes, library: str = "re") -> None:
        self._source, self._library = source, library

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        method = getattr(import_module(self._library).compile(self._source), name)
        setattr(self, name, method)
        return method


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for the longest of `phrases` that fits, with either apostrophe. With none, it fails."""
    ordered = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    return "(?:" + ("|".join(map(re.escape, ordered)).replace("'", "['’]") or "(?!)") + ")"
