"""JSON text to values: a line at a time, or from any place in a document of any size."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from jaxparse.errors import InputError

# Well within what Python's own reader and writer can recurse through.
MAX_DEPTH = 200
# For one record, or a table that is stored column by column.
MAX_VALUE_CHARACTERS = 100_000_000
BLOCK_CHARACTERS = 1 << 18

# Python writes NaN for a missing number, but it is not JSON and must not reach our output.
DECODER = json.JSONDecoder(parse_constant=lambda _: None, strict=False)
# Files joined with `cat`, DOS tools and `jq --seq` leave these marks between values.
_SPACE = re.compile(r"[\s\ufeff\x1a\x1e]*")
# A number, an escape or a word such as -Infinity that starts this near the end of a block may be cut.
_MARGIN = 12


def _decode(text: str, start: int) -> tuple[Any, int]:
    """The value at `start`, and where it ends. Every fault is a `JSONDecodeError`."""
    try:
        value, end = DECODER.raw_decode(text, start)
        if end - start > MAX_DEPTH and text.count("{", start, end) + text.count("[", start, end) > MAX_DEPTH:
            level = [value]
            for _ in range(MAX_DEPTH + 1):
                nests = [x for x in level if isinstance(x, dict | list)]
                level = [child for x in nests for child in (x.values() if isinstance(x, dict) else x)]
            if nests:
                raise RecursionError
        return value, end
    except json.JSONDecodeError:
        raise
    except RecursionError:
        raise json.JSONDecodeError(f"it is nested more than {MAX_DEPTH} deep", text, start) from None
    except ValueError:
        raise json.JSONDecodeError("it holds too long a number", text, start) from None


def read_objects(lines: Iterator[str], name: str) -> Iterator[dict[str, Any] | str]:
    """Each line's object, or its text if it is a bare string. A blank line or `null` is an empty text."""
    for number, line in enumerate(lines, 1):
        try:
            value, end = _decode(text := line.strip() or "null", 0)
            if end == len(text) and isinstance(value, dict | str | None):
                yield "" if value is None else value
                continue
            cause = "it is not an object" if end == len(text) else f"Extra data at character {end + 1}"
        except json.JSONDecodeError as error:
            cause = f"{error.msg.removesuffix(' at')} at character {error.pos + 1}"
        raise InputError(
            f"{name}, row {number} is not JSON Lines: {cause}. "
            "Each line must be one whole object; --input-format names another format"
        )


class Scanner:
    """A position in a file of JSON. `name` is what messages call the file."""

    def __init__(self, file: IO[str], name: str) -> None:
        self._file, self._name = file, name
        self.seek(0)

    def tell(self) -> int:
        return self._dropped + self._at

    def seek(self, offset: int) -> None:
        self._file.seek(0)
        self._text, self._at, self._dropped = "", 0, 0
        while self.tell() < offset and self._read():
            self._at = min(len(self._text), offset - self._dropped)

    def peek(self) -> str:
        """The next character that is not a space, or nothing at the end of the file."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._read():
                return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        """Takes the next value whole."""
        self.peek()
        while True:
            try:
                value, end = _decode(self._text, self._at)
                if end < len(self._text) - _MARGIN or not self._read():
                    self._at = end
                    return value
            except json.JSONDecodeError as error:
                may_be_cut = error.pos >= len(self._text) - _MARGIN or error.msg.startswith("Unterminated")
                if not (may_be_cut and self._read()):
                    raise self._fault(error.msg.removesuffix(" at"), error.pos) from None

    def members(self) -> Iterator[str]:
        """Enters the next list or object, and gives each key ("" in a list). The caller takes each value."""
        closing, key = "]" if self._take("[{") == "[" else "}", ""
        mark = self._take(closing) if self.peek() == closing else ","
        while mark == ",":
            if closing == "}":
                if self.peek() != '"':
                    raise self._fault("Expecting a key in double quotes", self._at)
                key = self.value()
                self._take(":")
            yield key
            mark = self._take("," + closing)

    def _fault(self, cause: str, at: int) -> InputError:
        self._file.seek(0)
        line, column, left = 1, 1, self._dropped + at
        while piece := self._file.readline(min(left, BLOCK_CHARACTERS)):
            line, column = (line + 1, 1) if piece[-1] == "\n" else (line, column + len(piece))
            left -= len(piece)
        return InputError(
            f"{self._name} cannot be read as JSON: {cause} at line {line}, character {column}. "
            "--input-format names another format"
        )

    def _take(self, marks: str) -> str:
        if not (mark := self.peek()) or mark not in marks:
            raise self._fault("Expecting " + " or ".join(map(repr, marks)), self._at)
        self._at += 1
        return mark

    def _read(self) -> bool:
        """Drops what has been taken, and at least doubles the rest. At the file's end it changes nothing."""
        held = len(self._text) - self._at
        if held > MAX_VALUE_CHARACTERS:
            raise InputError(
                f"{self._name} has a record, or a table stored by columns, that must be loaded whole and is "
                f"over the limit of {MAX_VALUE_CHARACTERS:,} characters; save it as JSON Lines or Parquet"
            )
        if more := self._file.read(min(max(BLOCK_CHARACTERS, held), MAX_VALUE_CHARACTERS + 1 - held)):
            self._text, self._dropped, self._at = self._text[self._at :] + more, self.tell(), 0
        return bool(more)
