"""The character offsets of many texts' tokens at once: `tokenize` without an object for each token."""

from array import array
from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxparse.text.tokens import CACHED_CHUNK_LENGTH, CACHED_CHUNKS, chunk_tokens, rewrite_across_spaces

# No character from the last of these on is white space.
_IS_SPACE = np.array([chr(code).isspace() for code in range(0x3002)])


class _Spans(dict[str, bytes]):
    """A chunk's tokens as packed (start, end) pairs, closed by (-1, -1)."""

    def __missing__(self, chunk: str) -> bytes:
        spans = array("i", [at for token in chunk_tokens(chunk) for at in token[1:]] + [-1, -1]).tobytes()
        if len(self) >= CACHED_CHUNKS:
            self.clear()
        if len(chunk) <= CACHED_CHUNK_LENGTH:
            self[chunk] = spans
        return spans


_spans = _Spans()


def token_offsets(texts: Sequence[str]) -> Int[np.ndarray, "tokens 2"]:
    """Where each token starts and ends in its own text, in the order of `Pieces.tokens`."""
    joined = " " + " ".join(map(rewrite_across_spaces, texts))
    is_space = _IS_SPACE.take(np.frombuffer(joined.encode("utf-32-le", "surrogatepass"), "<u4"), mode="clip")
    chunk_starts = np.flatnonzero(is_space[:-1] & ~is_space[1:])
    text_starts = np.cumsum([0, *(len(text) + 1 for text in texts)])
    chunk_starts -= text_starts[text_starts.searchsorted(chunk_starts, "right") - 1]
    spans = np.frombuffer(b"".join(map(_spans.__getitem__, joined.split())), np.int32).reshape(-1, 2)
    closes = spans[:, 0] < 0
    return spans[~closes] + chunk_starts[closes.cumsum()[~closes], None]
