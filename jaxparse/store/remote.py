"""Models at URLs: in a bucket, through `etils.epath` as Orbax does, or on the Hugging Face hub."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jaxparse.errors import InputError

# Each scheme, with the package that is its client.
BUCKETS = {"gs": "gcsfs", "s3": "s3fs", "az": "adlfs"}
HUB = "hf://"
_URL = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+):(/+)(.*)", re.DOTALL)


def url_of(path: str | os.PathLike[str]) -> str | None:
    """`path` as a URL, or None if it is local. `Path("gs://bucket")` has lost a slash, which is put back."""
    match = _URL.fullmatch(path.as_posix() if isinstance(path, Path) else os.fspath(path))
    if not match or (match[2] == "/" and os.path.isdir(f"{match[1]}:")):
        return None
    return f"{match[1].lower()}://{match[3]}"


def bucket_path(url: str) -> Any:
    """An `epath.Path`. Nothing is sent yet."""
    scheme, _, rest = url.partition("://")
    if url.startswith(HUB):
        raise InputError(f"cannot write to {url}; `export --model-card` writes a folder to upload to the hub")
    if scheme not in BUCKETS or not rest:
        known = ", ".join(f"{name}://BUCKET/..." for name in BUCKETS)
        raise InputError(f"cannot use the URL {url}; give a local path, {known}, or to load, hf://OWNER/NAME")
    from etils import epath

    return epath.Path(url)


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
    """The file at `url`, or if that is a folder or a repository, its file `default_name`.

    On the hub, a URL is `hf://OWNER/NAME[@REVISION][/FILE]`, and downloads stay in the hub's cache.
    """
    with reaching(url, "read"):
        if not url.startswith(HUB):
            place = bucket_path(url)
            return (place / default_name if place.is_dir() else place).read_bytes()
        if not (match := re.fullmatch(r"hf://([^/@]+/[^/@]+)(?:@([^/]+))?(?:/(.*))?", url)):
            raise InputError(f"{url} names no model; write hf://OWNER/NAME")
        from huggingface_hub import hf_hub_download

        return Path(hf_hub_download(match[1], match[3] or default_name, revision=match[2])).read_bytes()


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
                copy_file(file, target)


def copy_file(source: Any, target: Any) -> None:
    """From a local path to a bucket's, or back. A bucket has no folders to make."""
    if isinstance(target, Path):
        target.parent.mkdir(parents=True, exist_ok=True)
    with source.open("rb") as reader, target.open("wb") as writer:
        while chunk := reader.read(1 << 24):
            writer.write(chunk)
