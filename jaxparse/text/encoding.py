"""Bytes to lines of text, in whatever encoding and with whatever line ends they were saved."""

import codecs
import re
from collections.abc import Callable, Iterator
from io import IncrementalNewlineDecoder
from itertools import chain

from jaxparse.errors import InputError
from jaxparse.text.messages import quoted, warn
from jaxparse.text.streams import Source

# Far above the limit for one text, since a row has other cells and JSON spends six characters on an escape.
MAX_ROW_CHARACTERS = 32_000_000

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {"\ufeff".encode(x): x for x in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")}
# Not `str.splitlines`, which also breaks at form feeds, U+0085 and U+2028. CR CR LF is what a Windows
# program writes when it translates line ends twice.
LINE_END = re.compile(r"(\r{0,2}\n|\r)")
# What other code pages look like when read as Windows-1252: whole words of accented letters, or capitals
# and symbols in the middle of a word.
_GARBLED = re.compile(r"[^\x00-\x7f…–—\xa0]{4,}|(?<=[a-z])[À-ÖØ-ÞŽŠŒŸ‚„ƒ†‡ˆ‰]|(?<=[a-z])[³¹¿±¶](?=[a-z])")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


class _Undecodable(Exception):
    """Its arguments are the text from the start of the block to the fault, and the cause."""


def read_lines(source: Source, encoding: str | None) -> Iterator[str]:
    """Each line, ending in one LF whatever it ended in."""
    return split_lines(read_text(source, encoding), source.name)


def read_text(
    source: Source,
    encoding: str | None,
    on_guess: Callable[[str], None] = warn,
    on_piece: Callable[[str], None] = lambda text: None,
) -> Iterator[str]:
    """The text in pieces as it arrives, with LF for every line end.

    Args:
        on_guess: Is given any warning.
        on_piece: Is given each piece with its line ends as they were written.
    """
    if form := source.binary_format:
        raise InputError(f"{source.name} is not a text file: its format is {form}")
    number = 1
    try:
        for text in _whole_line_ends(_decode(source, encoding, on_guess)):
            on_piece(text)
            if "\r" in text:
                text = IncrementalNewlineDecoder(None, True).decode(text.replace("\r\r\n", "\n"), True)
            number += text.count("\n")
            yield text
    except _Undecodable as fault:
        before, cause = fault.args
        raise InputError(
            f"{source.name}, line {number + len(LINE_END.findall(before))}: {cause}. Save the file as "
            "UTF-8, or name its encoding with --encoding (such as cp1252, cp1251, gb18030 or shift_jis)"
        ) from None


def split_lines(texts: Iterator[str], name: str) -> Iterator[str]:
    """The lines of what `read_text` gives."""
    return chain.from_iterable(_lines_by_piece(texts, name))


def _lines_by_piece(texts: Iterator[str], name: str) -> Iterator[list[str]]:
    number, parts, length = 1, list[str](), 0
    for text in texts:
        *ended, rest = text.split("\n")
        if ended:
            ended[0], parts, length = "".join([*parts, ended[0]]), [], 0
            # Files joined with `cat` have a byte-order mark at each seam.
            if "\ufeff" in text or "\ufeff" in ended[0]:
                ended = [line.lstrip("\ufeff") for line in ended]
            yield [line + "\n" for line in ended]
            number += len(ended)
        parts.append(rest)
        length += len(rest)
        if length > MAX_ROW_CHARACTERS:
            raise InputError(
                f"{name}, row {number} has no end after {MAX_ROW_CHARACTERS:,} characters; "
                "the limit is 1 MB for one text"
            )
    # DOS tools end a file with Ctrl-Z.
    if last := "".join(parts).lstrip("\ufeff").removesuffix("\x1a"):
        yield [last + "\n"]


def _whole_line_ends(texts: Iterator[str]) -> Iterator[str]:
    """The same text, never cut between the CR and LF of one line end."""
    held = ""
    for text in texts:
        text = held + text
        cut = max(len(text.rstrip("\r")), len(text) - 2)
        held = text[cut:]
        yield text[:cut]
    yield held


def _decode(source: Source, encoding: str | None, on_guess: Callable[[str], None]) -> Iterator[str]:
    marked = next((name for mark, name in _MARKS.items() if source.head.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(source)
    undecided, encoding = encoding is None, encoding or "utf-8"
    decoder = _decoder(encoding)
    for block in chain(source.blocks(), [b""]):
        try:
            text = decoder.decode(block, final=not block)
        except UnicodeDecodeError as error:
            if not (undecided and _is_western(error.object)):
                before = error.object[: error.start].decode(encoding, "replace")
                byte = error.object[error.start]
                raise _Undecodable(before, f"byte 0x{byte:02x} is not valid {encoding}") from None
            on_guess(f"{source.name} is not UTF-8, so it is read as Windows-1252; --encoding names another")
            encoding, undecided, text = "cp1252", False, error.object.decode("cp1252")
            decoder = _decoder(encoding)
        except UnicodeError as error:
            raise _Undecodable("", str(error)) from None
        # ASCII reads the same in both, so the choice can wait for the first byte beyond it.
        undecided = undecided and text.isascii()
        yield text


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)  # Unlike a plain look-up, this refuses codecs that are not for text.
    except (LookupError, ValueError):
        raise InputError(f"--encoding {quoted(encoding)} is not a known text encoding") from None
    return codecs.getincrementaldecoder(encoding)()


def _unmarked_utf16(source: Source) -> str | None:
    """UTF-16 without a byte-order mark shows in the zero half of each ASCII character."""
    head = source.head[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if even + odd <= max(1, len(head) // 20):
        return None
    if min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    raise InputError(f"{source.name} is not a text file; if it is, name its encoding with --encoding")


def _is_western(block: bytes) -> bool:
    """Whether bytes that are not UTF-8 read as plausible Windows-1252."""
    try:
        text = block.decode("cp1252")
    except UnicodeDecodeError:
        return False
    unusual = len(_NOT_ASCII.findall(text))
    in_utf8 = len(block.decode("utf-8", "ignore").encode()) - (len(block) - unusual)
    garbled = sum(map(len, _GARBLED.findall(text)))
    return 4 * max(in_utf8, garbled) < unusual
