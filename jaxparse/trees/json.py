"""JSON as every record is written."""

import json
import re
from json.encoder import encode_basestring

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
# JSON allows these raw, but they cannot be encoded, split a line for some readers, or act on a terminal.
_NEEDS_ESCAPE = re.compile(r"[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def to_json(value: object) -> str:
    """One line of JSON that is readable in any script and safe to print."""
    line = encode_basestring(value) if type(value) is str else _encode(value)
    if line.isascii() and "\x7f" not in line:
        return line
    return _NEEDS_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", line)
