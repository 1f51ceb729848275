"""Models at URLs: in a bucket, through its fsspec client, or on the Hugging Face hub."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from jaxparse.errors import InputError

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

# Each scheme, with the package that is its client.
BUCKETS = {"gs": "gcsfs", "s3": "s3fs", "az": "adlfs"}
HUB = "hf://"
_URL = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+):(/+)(.*)", re.DOTALL)
# The hub's own grammar. A slash in a revision is written %2F, except in the two kinds of special reference.
_HUB_URL = re.compile(
    r"hf://(?:(?P<kind>model|dataset|space)s/)?(?P<repository>[^/@]+/[^/@]+)"
    r"(?:@(?P<revision>refs/pr/\d+|refs/convert/[\w.-]+|[^/]+))?(?:/(?P<path>.*))?"
)


def url_of(path: str | os.PathLike[str]) -> str | None:
    """`path` as a URL, or None if it is local. `Path("gs://bucket")` has lost a slash, which is put back."""
    match = _URL.fullmatch(path.as_posix() if isinstance(path, Path) else os.fspath(path))
    if not match or (match[2] == "/" and os.path.isdir(f"{match[1]}:")):
        return None
    return f"{match[1].lower()}://{match[3]}"


@dataclass(frozen=True)
class BucketPath:
    """An object in a bucket, or a folder of them. `url` has no slash at its end."""

    url: str

    def __str__(self) -> str:
        return self.url

    def __truediv__(self, name: str) -> "BucketPath":
        return BucketPath(f"{self.url}/{name}")

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]

    @property
    def parent(self) -> "BucketPath":
        return BucketPath(self.url.rpartition("/")[0])

    @property
    def _client(self) -> "AbstractFileSystem":
        # `epath.Path` would prefer TensorFlow if that is installed, although it lacks S3 and Azure.
        from etils.epath.backend import fsspec_backend

        return fsspec_backend.fs(self.url)

    def exists(self) -> bool:
        return self._client.exists(self.url)

    def is_dir(self) -> bool:
        return self._client.isdir(self.url)

    def entries(self) -> list["BucketPath"]:
        """What a folder holds. Nothing, if this is no folder."""
        listed = self._client.ls(self.url, detail=False) if self.is_dir() else []
        # Some tools mark a folder with an empty object, which is then listed inside itself.
        inside = [path.rstrip("/") for path in listed if path.strip("/") != self.url.partition("://")[2]]
        names = {path.rpartition("/")[2] for path in inside} - {"", ".", ".."}
        return [self / name for name in sorted(names)]

    def read_bytes(self) -> bytes:
        return self._client.cat_file(self.url)

    def write_bytes(self, content: bytes) -> None:
        """If this fails or is interrupted, the object stays as it was.

        A client may commit what it has sent so far. So an object is replaced by uploading a draft, which the
        service then copies over it in one step.
        """
        replaces = self.exists()
        draft = self.parent / f".{self.name}.{os.urandom(6).hex()}.tmp" if replaces else self
        is_whole = False
        try:
            self._client.pipe_file(draft.url, content)
            if replaces:
                self._client.cp_file(draft.url, self.url)
            is_whole = True
        finally:
            if replaces or not is_whole:
                with suppress(Exception):
                    draft.unlink()

    def unlink(self) -> None:
        """Remove the object, if it is there."""
        with suppress(FileNotFoundError):
            self._client.rm_file(self.url)


def bucket_path(url: str) -> BucketPath:
    """Checks the URL's form. Nothing is sent yet."""
    scheme, _, rest = url.partition("://")
    if url.startswith(HUB):
        raise InputError(f"cannot write to {url}; `export --model-card` writes a folder to upload to the hub")
    if scheme not in BUCKETS or not rest.strip("/"):
        known = ", ".join(f"{name}://BUCKET/..." for name in BUCKETS)
        raise InputError(f"cannot use the URL {url}; give a local path, {known}, or to load, hf://OWNER/NAME")
    return BucketPath(url.rstrip("/"))


@contextmanager
def reaching(url: str, verb: str) -> Iterator[None]:
    """Report a client's failure as one line. Each client has exception types of its own."""
    try:
        yield
    except InputError:
        raise
    except ImportError as error:
        client = BUCKETS.get(url.partition(":")[0], "huggingface-hub")
        raise InputError(f"cannot {verb} {url} without its client: pip install {client}") from error
    except Exception as error:
        cause = "it does not exist" if isinstance(error, FileNotFoundError) else str(error).strip()
        raise InputError(f"cannot {verb} {url}: {' '.join(cause.split())[:400] or repr(error)}") from error


def read_url(url: str, default_name: str) -> bytes:
    """The file at `url`, or if that is a folder or a repository, its file `default_name`."""
    with reaching(url, "read"):
        if url.startswith(HUB):
            return _hub_file(url, default_name).read_bytes()
        place = bucket_path(url)
        return (place / default_name if place.is_dir() else place).read_bytes()


def _hub_file(url: str, default_name: str) -> Path:
    """Where the hub's cache has `hf://[models/]OWNER/NAME[@REVISION][/PATH]`, after any download."""
    if not (match := _HUB_URL.fullmatch(url)):
        raise InputError(f"{url} names no model; write hf://OWNER/NAME")
    from huggingface_hub import constants, errors, hf_hub_download

    path = (match["path"] or "").strip("/")
    revision = match["revision"] and unquote(match["revision"])
    in_folder = f"{path}/{default_name}".lstrip("/")
    # The hub does not say whether a path is a folder, so the likelier reading is tried first.
    readings = [path, in_folder] if path.endswith(Path(default_name).suffix) else [in_folder, path]
    is_unanswered = False
    for name in filter(None, readings):
        try:
            return Path(
                hf_hub_download(match["repository"], name, repo_type=match["kind"], revision=revision)
            )
        except errors.LocalEntryNotFoundError:
            is_unanswered = True
        except errors.EntryNotFoundError:
            pass
    if not is_unanswered:
        raise FileNotFoundError(url)
    why = "HF_HUB_OFFLINE is set" if constants.HF_HUB_OFFLINE else "the hub cannot be reached"
    raise InputError(f"cannot read {url}: it is not in the hub's cache, and this machine is offline ({why})")


@contextmanager
def local_copy(path: str | os.PathLike[str], overwrite: bool = True) -> Iterator[Path]:
    """Where to write a file or folder meant for `path`. If that is local: there, with its parent made.

    For a URL it is a temporary place. What is written there or beside it is uploaded when the block ends.
    """
    if not (url := url_of(path)):
        local = Path(path).expanduser()
        local.parent.mkdir(parents=True, exist_ok=True)
        yield local
        return
    import tempfile

    remote = bucket_path(url)
    with tempfile.TemporaryDirectory(prefix="jaxparse-") as scratch:
        local = Path(scratch, remote.name)
        with reaching(url, "write"):
            if url.endswith("/") or remote.is_dir():
                local.mkdir()
        yield local
        with reaching(url, "write"):
            files = [file for file in Path(scratch).rglob("*") if file.is_file()]
            targets = [remote.parent / file.relative_to(scratch).as_posix() for file in files]
            if taken := [target for target in targets if not overwrite and target.exists()]:
                raise InputError(f"{taken[0]} exists; choose another name, or pass --overwrite")
            for file, target in zip(files, targets, strict=True):
                target.write_bytes(file.read_bytes())
