"""Keeping JAX's compilation cache in order. JAX never replaces a damaged entry, or by default removes any."""

import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

MAX_BYTES = 500_000_000

_UNREADABLE = r"Error reading persistent compilation cache entry for '(.*?)'"


def trim(folder: Path) -> None:
    """Remove the entries that were used longest ago, until the rest fit in `MAX_BYTES`.

    JAX's own limit takes a lock for every read, and fails on the entries that were written without it.
    """
    entries = []
    for entry in os.scandir(folder):
        # Another process may be trimming too.
        with suppress(OSError):
            status = entry.stat()
            entries.append((max(status.st_atime, status.st_mtime), status.st_size, entry.path))
    total = 0
    for _, size, path in sorted(entries, reverse=True):
        total += size
        if total > MAX_BYTES:
            with suppress(OSError):
                os.unlink(path)


def repair_when_read(folder: Path) -> None:
    """Answer JAX's warning of an unreadable entry by removing the entry, which JAX then writes anew."""
    if not isinstance(warnings.showwarning, _Repairer):
        warnings.showwarning = _Repairer(warnings.showwarning)
    warnings.showwarning.folder = folder
    warnings.filterwarnings("always", _UNREADABLE)


class _Repairer:
    def __init__(self, show: Any) -> None:
        self.show, self.folder = show, Path()

    def __call__(self, message: Warning | str, *where: Any, **more: Any) -> None:
        program = re.match(_UNREADABLE, str(message))
        if not (program and self._remove_damaged(program[1])):
            self.show(message, *where, **more)

    def _remove_damaged(self, program: str) -> bool:
        """The warning names a program, which has an entry for each shape."""
        entries = [path for path in self.folder.glob("*-cache") if path.name.startswith(f"{program}-")]
        try:
            # If all of them unpack, the fault lies deeper, and there is no telling in which.
            for path in [path for path in entries if not _unpacks(path)] or entries:
                path.unlink(missing_ok=True)
        except OSError:
            return False
        return bool(entries)


def _unpacks(path: Path) -> bool:
    try:
        from jax._src.compilation_cache import decompress_executable

        return bool(decompress_executable(path.read_bytes()))
    except Exception:  # JAX uses whichever of three compressors is installed, each with its own errors.
        return False
