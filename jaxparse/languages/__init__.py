"""What jaxparse knows about each language, as data files in a folder named by the language's code."""

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from jaxparse.errors import InputError
from jaxparse.text.language import Language

FOLDER = Path(__file__).parent


@cache
def read_table(code: str, name: str) -> dict[str, Any]:
    """The content of `CODE/NAME.toml`, or with an empty code that of the file that all languages share."""
    return tomllib.loads((FOLDER / code / f"{name}.toml").read_text("utf-8-sig"))


@cache
def word_list(code: str, *names: str) -> frozenset[str]:
    """The union of some lists in `CODE/lists.toml`. A list that is not there is empty."""
    if not (FOLDER / code / "lists.toml").exists():
        return frozenset()
    lists = (read_table(code, "lists").get(name, ()) for name in names)
    return frozenset(word for own in lists for word in (own.split() if isinstance(own, str) else own))


@cache
def read_language(code: str) -> Language:
    """The word classes in `CODE/classes.toml`.

    Args:
        code: A language's code, such as "en".
    """
    paths = {path.parent.name: path for path in FOLDER.glob("*/classes.toml")}
    if code not in paths:
        raise InputError(f"there is no language {code!r}; choose from {', '.join(sorted(paths))}")
    try:
        data = tomllib.loads(paths[code].read_text("utf-8-sig"))
        language = Language.of({**data, "code": code})
    except ValueError as error:
        raise InputError(f"{paths[code]}: {error}") from error
    # The file lists each token once, in its narrowest class.
    wider: dict[str, Any] = {
        "clause_marks": language.clause_marks | language.sentence_ends,
        "punctuation": language.punctuation | language.closers,
        "connectives": language.connectives | language.contrasts,
    }
    return Language.of(replace(language, **wider).to_dict())
