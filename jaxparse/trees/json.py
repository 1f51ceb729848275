"""JSON as every record is written."""

import json
from collections.abc import Mapping, Sequence
from json.encoder import encode_basestring
from operator import itemgetter
from typing import Any

from jaxparse.text.patterns import LatePattern

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
# JSON allows these raw, but they cannot be encoded, split a line for some readers, or act on a terminal.
_NEEDS_ESCAPE = LatePattern(r"[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# The same but for surrogates. A pattern that begins with one fixed byte is searched for many times as fast.
_IN_UTF8 = list(
    map(LatePattern, (rb"\x7f", rb"\xc2[\x80-\x9f]", rb"\xe2(?:\x80[\xa8-\xae]|\x81[\xa6-\xa9])"))
)
_LONG_LINE = 200


def to_json(value: object) -> str:
    """One line of JSON that is readable in any script and safe to print."""
    line = encode_basestring(value) if type(value) is str else _encode(value)
    if line.isascii() and "\x7f" not in line:
        return line
    if len(line) < _LONG_LINE:
        return _NEEDS_ESCAPE.sub(lambda match: _escape(match[0]), line)
    data = line.encode("utf-8", "backslashreplace")
    for pattern in _IN_UTF8:
        data = pattern.sub(lambda match: _escape(match[0].decode()).encode(), data)
    return data.decode()


def _escape(character: str) -> str:
    return f"\\u{ord(character):04x}"


def record_openings(texts: Sequence[str], fields: Sequence[Mapping[str, Any]] | None) -> list[str]:
    """The JSON of each text's fields and then its `text`, without the closing brace."""
    keys = tuple(fields[0]) if fields else ()
    if fields is not None and (
        len(fields) != len(texts)
        or "text" in keys
        or {*map(type, keys)} - {str}
        or not all(map(keys.__eq__, map(tuple, fields)))
    ):
        return [to_json({**more, "text": text})[:-1] for text, more in zip(texts, fields, strict=True)]
    # Rows with the same keys are written a column at a time, which is several times as fast.
    template = "{" + ", ".join(to_json(key).replace("%", "%%") + ": %s" for key in (*keys, "text"))
    columns = [*(list(map(itemgetter(key), fields or ())) for key in keys), texts]
    return list(map(template.__mod__, zip(*map(_each_to_json, columns), strict=True)))


def _each_to_json(values: Sequence[Any]) -> list[str]:
    if {*map(type, values)} != {str}:
        return list(map(to_json, values))
    return [encode_basestring(x) if x.isascii() and "\x7f" not in x else to_json(x) for x in values]
