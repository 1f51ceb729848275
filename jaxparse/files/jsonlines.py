"""Lines of JSON to objects."""

import json
from collections.abc import Iterator
from typing import Any

from jaxparse.errors import InputError

# Python writes NaN for a missing number, but it is not JSON and must not reach our output.
_decode = json.JSONDecoder(parse_constant=lambda _: None, strict=False).decode


def read_objects(lines: Iterator[str], name: str) -> Iterator[dict[str, Any] | str]:
    """Each line's object, or its text if it is a bare string. A blank line or `null` is an empty text."""
    for number, line in enumerate(lines, 1):
        try:
            value = _decode(line) if line.strip() else None
            if isinstance(value, dict | str | None):
                yield "" if value is None else value
                continue
            cause = "it is not an object"
        except json.JSONDecodeError as error:
            cause = f"{error.msg} at character {error.pos + 1}"
        except (ValueError, RecursionError):
            cause = "it is nested too deeply or holds too long a number"
        if line.lstrip().startswith("["):
            fix = "For a JSON array, jq -c '.[]' writes one object a line"
        else:
            fix = "Each line must be one whole object; --input-format names another format"
        raise InputError(f"{name}, row {number} is not JSON Lines: {cause}. {fix}")
