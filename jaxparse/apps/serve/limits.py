"""What the server takes on."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Beyond these a request is refused.

    Attributes:
        body_bytes: The largest body. An answer can be 100 times the size of its texts.
        texts: The most texts in one request.
        requests: The most requests in hand at once, each until its answer is sent. `/health`
            and the page do not count.
        body_seconds: How long a body may take to arrive.
        answer_seconds: How long a caller may take to read an answer.
        head_bytes: The largest request line and headers, together.
    """

    body_bytes: int = 1_000_000
    texts: int = 1_000
    requests: int = 64
    body_seconds: float = 10.0
    answer_seconds: float = 60.0
    head_bytes: int = 65_536


MAX_OVERRIDES = 200
TOKEN_VARIABLE = "JAXPARSE_TOKEN"
