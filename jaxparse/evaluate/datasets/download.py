"""Fetching a published archive, checking it, and unpacking the files that we need from it."""

import hashlib
import http.client
import io
import sys
import tarfile
import tempfile
import urllib.request
import zipfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from jaxparse.errors import InputError

TIMEOUT_SECONDS = 30.0


@dataclass(frozen=True)
class Archive:
    """A zip or tar file on the web.

    Attributes:
        urls: The official address, then its mirrors.
        size: In bytes. No more than this is ever read.
        members: The paths in the archive to unpack. Each is saved under its last component.
    """

    urls: tuple[str, ...]
    size: int
    sha256: str
    members: tuple[str, ...]


def download(archive: Archive, folder: Path) -> None:
    """Put the archive's members in `folder`, from the first address that serves the right bytes."""
    failures = []
    for url in archive.urls:
        print(f"Downloading {url}", file=sys.stderr)
        try:
            content = _fetch(url, archive)
        except (OSError, http.client.HTTPException, InputError) as error:
            failures.append(f"{url}: {error}")
        else:
            _save(_unpack(content, archive.members), folder)
            return
    raise InputError(f"The download failed ({'; '.join(failures)}).")


def _fetch(url: str, archive: Archive) -> bytes:
    with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
        content: bytes = response.read(archive.size + 1)
    if len(content) < archive.size:
        raise InputError(f"received only {len(content):,} of {archive.size:,} bytes")
    if hashlib.sha256(content).hexdigest() != archive.sha256:
        raise InputError(f"the SHA-256 checksum is not the expected {archive.sha256}")
    return content


def _unpack(content: bytes, members: tuple[str, ...]) -> dict[str, bytes]:
    """Read members into memory, so that no path or link in the archive decides where anything is written."""
    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as zipped:
                return {member: zipped.read(member) for member in members}
        with tarfile.open(fileobj=io.BytesIO(content)) as tar:
            return {member: _regular_file(tar, member) for member in members}
    except (KeyError, zipfile.BadZipFile, tarfile.TarError) as error:
        raise InputError(f"The downloaded archive cannot be unpacked: {error.args[0]}.") from None


def _regular_file(tar: tarfile.TarFile, member: str) -> bytes:
    file = tar.extractfile(member) if tar.getmember(member).isfile() else None
    if file is None:
        raise KeyError(f"{member} is not a regular file")
    return file.read()


def _save(files: dict[str, bytes], folder: Path) -> None:
    """Each file appears whole or not at all, even if the process is killed or another does the same."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
            for member, content in files.items():
                staged = Path(staging, PurePosixPath(member).name)
                staged.write_bytes(content)
                staged.replace(folder / staged.name)
    except OSError as error:
        raise InputError(f"Cannot save the download in {folder}: {error.strerror}.") from None
