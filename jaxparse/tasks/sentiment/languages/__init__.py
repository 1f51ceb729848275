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
