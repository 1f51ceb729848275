"""Calling Orbax so that any folder works, the program's logging is left alone, and a failure is explained."""

import errno
import logging
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jax
import numpy as np

from jaxparse.errors import InputError

# Orbax takes a path as a glob pattern, and TensorStore takes a backslash as a separator.
_MISREAD = re.compile(r"[*?\[]" if os.sep == "\\" else r"[*?\[\\]")
_SYSTEM_FAULTS = ("ENOSPC", "EDQUOT", "EFBIG", "EROFS", "EACCES", "EPERM", "EIO", "EMFILE", "ENOMEM")


def write_arrays(folder: Path, arrays: dict[str, np.ndarray]) -> None:
    with _abandoned_writes_ignored(), _checkpointer(folder.parent) as (checkpointer, parent):
        checkpointer.save(parent / folder.name, arrays)


def read_arrays(folder: Path) -> dict[str, np.ndarray]:
    with _checkpointer(folder.parent) as (checkpointer, parent):
        return {name: np.asarray(x) for name, x in checkpointer.restore(parent / folder.name).items()}


@contextmanager
def _checkpointer(directory: Path) -> Iterator[tuple[Any, Path]]:
    """A checkpointer that waits for no other host, and a path to `directory` that it reads as written."""
    # Orbax logs through absl, which configures the root logger if that has no handler, even on import.
    guard = logging.NullHandler()
    logging.root.addHandler(guard)
    try:
        import orbax.checkpoint as ocp

        host = jax.process_index()
        alone = ocp.options.MultiprocessingOptions(primary_host=host, active_processes={host})
        handler = ocp.StandardCheckpointHandler(multiprocessing_options=alone)
        with plain_path(directory) as path, ocp.Checkpointer(handler, multiprocessing_options=alone) as made:
            yield made, path
    finally:
        logging.root.removeHandler(guard)


@contextmanager
def _abandoned_writes_ignored() -> Iterator[None]:
    """When one write fails, those in flight each print a traceback as they end, even after the call."""
    usual = sys.unraisablehook

    def hook(unraisable: Any) -> None:
        if str(unraisable.exc_value) != "Event loop is closed":
            usual(unraisable)

    sys.unraisablehook = hook
    yield
    sys.unraisablehook = usual


@contextmanager
def plain_path(directory: Path) -> Iterator[Path]:
    """`directory`, or a link to it if its path has a character that Orbax would misread."""
    if not (odd := _MISREAD.search(str(directory))):
        yield directory
        return
    refusal = InputError(f"checkpoints cannot be kept in {directory}; choose a path without {odd[0]!r}")
    with tempfile.TemporaryDirectory(prefix="jaxparse-") as scratch:
        if _MISREAD.search(scratch):
            raise refusal
        link = Path(scratch, "checkpoints")
        try:
            link.symlink_to(directory, target_is_directory=True)
        except OSError:
            raise refusal from None
        yield link


def system_fault(error: BaseException | None) -> str | None:
    """What the operating system said, if that is why a call failed. TensorStore gives it only as text."""
    said = [os.strerror(getattr(errno, name)) for name in _SYSTEM_FAULTS if hasattr(errno, name)]
    while error is not None:
        if isinstance(error, MemoryError):
            return os.strerror(errno.ENOMEM)
        if fault := next((each for each in said if each in str(error)), None):
            return fault
        error = error.__cause__ or error.__context__
    return None
