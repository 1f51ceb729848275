"""Lines of JSON to objects."""

import json
from collections.abc import Iterator
from typing import Any

from jaxparse.errors import InputError

# Well within what Python's own reader and writer can recurse through.
MAX_DEPTH = 200
TOO_DEEP = f"it is nested more than {MAX_DEPTH} deep"

# Python writes NaN for a missing number, but it is not JSON and must not reach our output.
DECODER = json.JSONDecoder(parse_constant=lambda _: None, strict=False)


def read_objects(lines: Iterator[str], name: str) -> Iterator[dict[str, Any] | str]:
    """Each line's object, or its text if it is a bare string. A blank line or `null` is an empty text."""
    for number, line in enumerate(lines, 1):
        try:
            value = DECODER.decode(line) if line.strip() else None
            if not isinstance(value, dict | str | None):
                cause = "it is not an object"
            elif (
                len(line) > 2 * MAX_DEPTH
                and line.count("{") + line.count("[") > MAX_DEPTH
                and is_too_deep(value)
            ):
                cause = TOO_DEEP
            else:
                yield "" if value is None else value
                continue
        except json.JSONDecodeError as error:
            cause = f"{error.msg} at character {error.pos + 1}"
        except RecursionError:
            cause = TOO_DEEP
        except ValueError:
            cause = "it holds too long a number"
        raise InputError(
            f"{name}, row {number} is not JSON Lines: {cause}. "
            "Each line must be one whole object; --input-format names another format"
        )


def is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(MAX_DEPTH + 1):
        level = [each for each in level if isinstance(each, dict | list)]
        if not level:
            return False
        level = [child for each in level for child in (each.values() if isinstance(each, dict) else each)]
    return True
