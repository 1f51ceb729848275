"""A path or standard input as a stream of bytes, unpacked if it is compressed."""

import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import Any, NamedTuple

from jaxparse.errors import InputError
from jaxparse.text.messages import quoted

FilePath = str | os.PathLike[str]
STANDARD_INPUT = "-"
BLOCK_BYTES = 1 << 16
# A format that is read from its end, or twice, is first copied out of a pipe or a compressed file.
MAX_COPY_BYTES = 4_000_000_000

# Each group is named for its module. bzip2 gives its level, then the mark of a block or of its end.
_COMPRESSION = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9](?:1AY&SY|\x17rE8P))|(?P<lzma>\xfd7zXZ)")
_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
_BINARY_FORMAT = re.compile(
    rb"(?P<zip>PK\x03\x04|PK\x05\x06)|(?P<xls>\xd0\xcf\x11\xe0)|(?P<parquet>PAR1\x15)|(?P<arrow>ARROW1\0|\xff{4})"
)
_UNREADABLE = {
    b"%PDF-": "a PDF; save its text as a text file",
    b"{\\rtf": "rich text; save it as plain text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"Rar!\x1a": "a RAR archive; unpack it",
    b"FEA1\0": "in the first Feather format; save it again as Feather or Parquet",
    b"SQLite format 3\0": "an SQLite database; export the table as CSV",
}


class Source(NamedTuple):
    """An open file.

    Attributes:
        name: What messages call it.
        suffix: In lower case, without that of its compression.
        head: Its first bytes, which `stream` has still to give.
        path: Where the same bytes lie on disk, if they do.
    """

    name: str
    suffix: str
    head: bytes
    stream: io.BufferedIOBase
    path: str | None = None

    @property
    def binary_format(self) -> str | None:
        """`zip`, `xls`, `parquet` or `arrow`, by the first bytes. Newer workbooks are zip archives."""
        return found.lastgroup if (found := _BINARY_FORMAT.match(self.head)) else None

    def blocks(self) -> Iterator[bytes]:
        """The bytes as they arrive, without waiting for a pipe or terminal to fill a block."""
        with _reading(self.name):
            while self.head and (block := self.stream.read1(BLOCK_BYTES)):
                yield block


@contextmanager
def open_source(path: FilePath) -> Iterator[Source]:
    """Open `path`, or standard input for `-`."""
    path = os.fspath(path)
    name = "standard input" if path == STANDARD_INPUT else shown(path)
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
        source = stack.enter_context(unpacked(stream, name, path))
        is_plain = source.stream is stream and path != STANDARD_INPUT and os.path.isfile(path)
        yield source._replace(path=path) if is_plain else source


@contextmanager
def unpacked(stream: Any, name: str, file_name: str) -> Iterator[Source]:
    """A buffered stream as a source. Compression is told by the contents, not the name."""
    with ExitStack() as stack:
        with _reading(name):
            head = stream.peek(BLOCK_BYTES)
            if packed := _COMPRESSION.match(head):
                stream = stack.enter_context(import_module(str(packed.lastgroup)).open(stream))
                head = stream.peek(BLOCK_BYTES)
        for magic, what in _UNREADABLE.items():
            if head.startswith(magic):
                raise InputError(f"{name} is {what}")
        if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
            raise InputError(f"{name} is a tar archive; unpack it, and give the file or folder")
        yield Source(name, suffix_of(file_name), head, stream)


@contextmanager
def on_disk(source: Source) -> Iterator[str]:
    """The path of a file that holds the source's bytes."""
    if source.path is not None:
        yield source.path
    else:
        with copied(source.blocks(), source.name) as path:
            yield path


@contextmanager
def copied(blocks: Iterator[bytes], name: str) -> Iterator[str]:
    """The path of a temporary file that holds `blocks`."""
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "copy")
        try:
            with open(path, "wb") as copy:
                for block in blocks:
                    if copy.tell() + copy.write(block) > MAX_COPY_BYTES:
                        raise InputError(
                            f"{name} needs a temporary copy, and is over the limit of "
                            f"{MAX_COPY_BYTES / 1e9:g} GB for one; split it, or save it as CSV or JSON Lines"
                        )
        except OSError as error:
            raise InputError(
                f"cannot make a temporary copy of {name}: {error.strerror}; TMPDIR names another folder"
            ) from error
        yield path


def suffix_of(file_name: str) -> str:
    path = PurePath(file_name.lower())
    return PurePath(path.stem).suffix if path.suffix in _COMPRESSED_SUFFIXES else path.suffix


def shown(path: str) -> str:
    return path if path.isprintable() else repr(path)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each compression has errors of its own.
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"cannot read {name}: {error.strerror}") from error
        raise InputError(f"{name} is a damaged or incomplete compressed file: {quoted(error)}") from error
