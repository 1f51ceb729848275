"""Writing a file so that it holds either its old contents or all of the new."""

import errno
import os
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from jaxparse.errors import InputError

# Reading never fails in these ways.
_OUT_OF_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class WriteError(InputError, OSError):
    """A write that began could not be finished."""


class _Signalled(BaseException):
    pass


@contextmanager
def atomic_write(path: str | os.PathLike[str], mode: str = "w", **options: Any) -> Iterator[IO[Any]]:
    """Like `open(path, mode, **options)`, but `path` changes only if the block ends without an exception.

    Text is UTF-8 unless `options` say otherwise. An existing file keeps its permissions, and a symbolic
    link stays a link. A device or pipe, such as `/dev/stdout`, cannot be replaced and is written directly.
    SIGTERM and SIGHUP, unless the program handles them, end the process only after the draft is removed.

    Raises:
        InputError: `path` cannot be written. This is found before the block starts.
        WriteError: Writing failed later, as on a full disk.
    """
    with _unwinding_on_signals(), _drafted(path, mode, options) as file:
        yield file


@contextmanager
def _drafted(path: str | os.PathLike[str], mode: str, options: dict[str, Any]) -> Iterator[IO[Any]]:
    if "b" not in mode:
        options.setdefault("encoding", "utf-8")
    target = Path(os.path.realpath(path))
    # The name is clipped so that the draft of a long name is not too long for the file system.
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp") if target.name else target
    try:
        existing = _status(path)
        stream = _open_stream(path, existing) if existing else None
        descriptor = _create(draft, target, existing) if stream is None else stream
    except OSError as error:
        cause = "its folder does not exist" if error.errno == errno.ENOENT else error.strerror
        raise InputError(f"cannot write {os.fspath(path)!r}: {cause}") from error

    is_finishing = False
    try:
        with open(descriptor, mode, **options) as file:
            yield file
            is_finishing = True
            file.flush()
            if stream is None:
                os.fsync(descriptor)
        if stream is None:
            os.replace(draft, target)
    except OSError as error:
        if isinstance(error, BrokenPipeError) or not (is_finishing or error.errno in _OUT_OF_ROOM):
            raise
        kept = "" if stream is not None else "; the old file is kept" if existing else "; no file was left"
        raise WriteError(f"cannot write {os.fspath(path)!r}: {error.strerror}{kept}") from error
    finally:
        if stream is None:
            draft.unlink(missing_ok=True)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """A signal that would end the process at once first unwinds the block, as Ctrl-C does."""
    is_main, caught = threading.current_thread() is threading.main_thread(), []
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if is_main and hasattr(signal, name)]
    ours = [number for number in numbers if not _is_handled(number)]

    def unwind(number: int, _: object) -> None:
        caught.append(number)
        if len(caught) == 1:
            raise _Signalled

    try:
        for number in ours:
            signal.signal(number, unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if caught:
            signal.raise_signal(caught[0])


def _is_handled(number: int) -> bool:
    """`signal.getsignal` would miss a handler that was set from C, as JAX's for several hosts is."""
    import ctypes

    handler_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    return handler_of(number) is not None


def start_saving(file: IO[Any]) -> None:
    """Have the disk take what is written so far in the background, so that the last wait for it is short."""
    # Only Linux offers it, and only for files.
    with suppress(AttributeError, OSError):
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _status(path: str | os.PathLike[str]) -> os.stat_result | None:
    try:
        return os.stat(path)
    except FileNotFoundError:
        # A trailing slash asks for a folder, and `realpath` would quietly make it a file's name.
        if not os.path.basename(path):
            raise
        return None


def _open_stream(path: str | os.PathLike[str], existing: os.stat_result) -> int | None:
    """A descriptor for `path` if it must be written in place."""
    for standard in (1, 2):
        # Standard output may be redirected to a file, perhaps to append, that is not ours to replace.
        with suppress(OSError):
            if os.path.samestat(existing, os.fstat(standard)):
                return os.dup(standard)
    return None if stat.S_ISREG(existing.st_mode) else os.open(path, os.O_WRONLY)


def _create(draft: Path, target: Path, existing: os.stat_result | None) -> int:
    if existing and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    permissions = stat.S_IMODE(existing.st_mode) if existing else 0o666
    descriptor = os.open(
        draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), permissions
    )
    if existing:
        # The umask has narrowed the mode, and not every file system can change it back.
        with suppress(OSError):
            draft.chmod(permissions)
    return descriptor
