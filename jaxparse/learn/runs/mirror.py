"""A training folder in a bucket. The run works in a local copy, and uploads changes at each checkpoint."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from jaxparse.engines.jax.devices import is_first_host
from jaxparse.errors import InputError
from jaxparse.store.checkpoints import RECORD
from jaxparse.store.opening import CHECKPOINTS, MODEL_FILE
from jaxparse.store.remote import BucketPath, bucket_path, reaching

_current: ContextVar["_Mirror | None"] = ContextVar("mirror", default=None)


@contextmanager
def mirrored(url: str, patterns: Sequence[str]) -> Iterator[Path]:
    """A local folder with those entries of the folder at `url` that match one of the glob `patterns`."""
    remote = bucket_path(url)
    mirror = _Mirror(remote, Path(tempfile.mkdtemp(prefix="jaxparse-")).resolve())
    token = _current.set(mirror)
    try:
        mirror.download(patterns)
        yield mirror.local
        mirror.upload()
    except InputError as error:
        if mirror.behind:
            raise InputError(f"{error}. The run so far is kept in {mirror.local}") from error
        raise InputError(str(error).replace(str(mirror.local), str(remote))) from error
    finally:
        _current.reset(token)
        if not mirror.behind:
            shutil.rmtree(mirror.local, ignore_errors=True)


def is_mirrored() -> bool:
    return _current.get() is not None


def upload() -> None:
    """Bring the bucket up to date, if the run is in one."""
    if mirror := _current.get():
        mirror.upload()


class _Mirror:
    """A bucket cannot rename a folder atomically. So a checkpoint's record, without which it does not count,
    is uploaded after its other files and deleted before them.
    """

    def __init__(self, remote: BucketPath, local: Path) -> None:
        self.remote, self.local, self.behind = remote, local, False
        self._uploaded: dict[str, tuple[int, int]] = {}

    def download(self, patterns: Sequence[str]) -> None:
        with reaching(str(self.remote), "use"):
            if is_first_host():
                # A bucket that cannot be written is refused now, and not at the first checkpoint.
                (self.remote / ".jaxparse").write_bytes(b"")
                (self.remote / ".jaxparse").unlink()
            for entry in self.remote.entries():
                if any(map(Path(entry.name).match, patterns)):
                    self._download(entry, self.local / entry.name)
        self._uploaded = self._files()
        for folder in list(self.local.glob(f"**/{CHECKPOINTS}/**/arrays")):
            if not (folder.parent / RECORD).exists():
                shutil.rmtree(folder.parent)

    def upload(self) -> None:
        if not is_first_host():
            return
        files, self.behind = self._files(), True
        with reaching(str(self.remote), "write"):
            for name in sorted(files, key=_order):
                if self._uploaded.get(name) != files[name]:
                    (self.remote / name).write_bytes((self.local / name).read_bytes())
            for name in sorted(self._uploaded.keys() - files.keys(), key=_order, reverse=True):
                (self.remote / name).unlink()
        self._uploaded, self.behind = files, False

    def _download(self, remote: BucketPath, local: Path) -> None:
        if not remote.is_dir():
            local.parent.mkdir(parents=True, exist_ok=True)
            local.write_bytes(remote.read_bytes())
        for entry in remote.entries():
            self._download(entry, local / entry.name)

    def _files(self) -> dict[str, tuple[int, int]]:
        found = {x.relative_to(self.local).as_posix(): x.stat() for x in self.local.rglob("*") if x.is_file()}
        return {name: (status.st_size, status.st_mtime_ns) for name, status in found.items()}


def _order(name: str) -> tuple[bool, bool, str]:
    """The model marks a finished run, so it goes last of all."""
    return name == MODEL_FILE, name.endswith(RECORD), name
