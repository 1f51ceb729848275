"""A path or standard input as a stream of bytes, unpacked if it is gzipped."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath
from typing import Any, NamedTuple

from jaxparse.errors import InputError

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "-"
BLOCK_BYTES = 1 << 16

_ZIP = b"PK\x03\x04"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file; save it as .xlsx or CSV",
    b"%PDF-": "a PDF; save its text as a text file",
    b"PAR1\x15": "a Parquet file; save it as CSV or JSON Lines",
    b"{\\rtf": "rich text; save it as plain text",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
}


class Source(NamedTuple):
    """An open file.

    Attributes:
        name: What messages call it.
        suffix: In lower case, without `.gz`.
        head: Its first bytes, which `stream` has still to give.
    """

    name: str
    suffix: str
    head: bytes
    stream: io.BufferedIOBase

    @property
    def is_zip(self) -> bool:
        return self.head.startswith(_ZIP)

    def blocks(self) -> Iterator[bytes]:
        """The bytes as they arrive, without waiting for a pipe or terminal to fill a block."""
        with _unpacking(self.name):
            while self.head and (block := self.stream.read1(BLOCK_BYTES)):
                yield block


@contextmanager
def open_source(path: FilePath) -> Iterator[Source]:
    """Open `path`, or standard input for `-`. Compression is told by the contents, not the name."""
    path = os.fspath(path)
    name = "standard input" if path == STANDARD_INPUT else path if path.isprintable() else repr(path)
    with ExitStack() as stack:
        stream: Any
        if path != STANDARD_INPUT:
            try:
                stream = stack.enter_context(open(path, "rb", BLOCK_BYTES))
            except OSError as error:
                raise InputError(f"cannot read {name}: {error.strerror}") from error
        elif sys.stdin is None:
            raise InputError("standard input is closed")
        else:
            stream = sys.stdin.buffer
            if not hasattr(stream, "peek"):
                stream = io.BufferedReader(stream)
        head = stream.peek(BLOCK_BYTES)
        if head.startswith(b"\x1f\x8b"):
            stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
            with _unpacking(name):
                head = stream.peek(BLOCK_BYTES)
        for magic, what in _UNREADABLE.items():
            if head.startswith(magic):
                raise InputError(f"{name} is {what}")
        yield Source(name, PurePath(path.lower().removesuffix(".gz")).suffix, head, stream)


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name} is a damaged or incomplete gzip file: {error}") from error
