"""Versioned checkpoints of a training run.

A checkpoint is a folder named by its step. `arrays/` is an Orbax checkpoint of a flat dictionary, whose keys
are paths in the saved pytree, such as `params.dense.kernel`. `record/metadata` is JSON, and `model.npz` is
optional. In format 1 the keys were numbers, and the model was a second Orbax checkpoint, `model/`.
"""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import jax
import numpy as np

from jaxparse.errors import InputError
from jaxparse.store.orbax_calls import plain_path, read_arrays, system_fault, write_arrays

CHECKPOINT_FORMAT = 2
_BEST, _MODEL, RECORD = "best", "model.npz", "record/metadata"


class Checkpoints:
    """The latest state of one training run. A save is atomic, and removes the one before only when whole."""

    def __init__(self, directory: Path) -> None:
        self.directory = Path(directory).resolve()
        # A path that cannot serve is refused now, and not after training up to the first save.
        with plain_path(self.directory):
            pass

    @property
    def best(self) -> "Checkpoints":
        """The last checkpoint that was saved with `best=True`."""
        return Checkpoints(self.directory / _BEST)

    def save(
        self, step: int, arrays: Any, meta: dict[str, Any], model: bytes = b"", best: bool = False
    ) -> None:
        """Write a checkpoint. Of several hosts, only the first does.

        Args:
            arrays: A pytree of whole arrays. Its keys and fields give the leaves their names.
            meta: Anything that JSON can hold, which `meta()` reads back.
            model: A model file, which `model()` reads back.
            best: Keep it in `best/` as well, where it stays until another is best.
        """
        if jax.process_index():
            return
        leaves = _named(arrays)
        record = {
            "format": CHECKPOINT_FORMAT,
            "leaves": list(leaves),
            "checksum": _checksum(leaves),
            "model": len(model),
            "meta": meta,
        }
        with self._writing():
            draft = self._draft(step)
            (draft / RECORD).parent.mkdir(parents=True)
            write_arrays(draft / "arrays", leaves)
            (draft / RECORD).write_text(json.dumps(record), "ascii")
            if model:
                (draft / _MODEL).write_bytes(model)
            if best:
                shutil.copytree(draft, self.best._draft(step), copy_function=_link_or_copy)
                self.best._commit(step)
            self._commit(step)

    def clear(self, keep: str = "") -> None:
        """Remove the checkpoints, whole or half written, and leave other files alone."""
        for path in self.directory.glob("*"):
            step, _, rest = path.name.partition(".")
            ours = rest.startswith("orbax") or (not rest and (path / "record").is_dir())
            if path.name != keep and step.isdigit() and ours:
                shutil.rmtree(path)
        if not keep and self.best.directory.is_dir():
            self.best.clear()
            with suppress(OSError):
                self.best.directory.rmdir()

    def meta(self) -> dict[str, Any] | None:
        """The record saved with the latest checkpoint, or None if there is no checkpoint."""
        path = self._latest()
        return None if path is None else _record(path)["meta"]

    def model(self) -> bytes:
        """The model file in the latest checkpoint. Empty if there is none."""
        path = self._latest()
        if path is None or not (record := _record(path)).get("model"):
            return b""
        with _reading(path):
            if record["format"] == 1:
                return read_arrays(path / "model")["bytes"].tobytes()
            return (path / _MODEL).read_bytes()

    def leaves(self) -> dict[str, np.ndarray]:
        """The latest arrays by name, in their pytree's order, without those that have no elements.

        In format 1 a name is the leaf's position: "0", "1" and so on. Empty if there is no checkpoint.
        """
        path = self._latest()
        if path is None:
            return {}
        record = _record(path)
        with _reading(path):
            stored = read_arrays(path / "arrays")
            leaves = {name: stored[name] for name in record.get("leaves") or sorted(stored, key=int)}
            if _checksum(leaves) != record["checksum"]:
                raise ValueError("its arrays do not match their checksum")
        return leaves

    def restore(self, template: Any) -> tuple[Any, dict[str, Any]] | None:
        """The latest arrays, shaped like `template`, and their record. None if there is no checkpoint."""
        if (meta := self.meta()) is None:
            return None
        wanted, stored = _named(template), self.leaves()
        # Format 1 has no names, and a new release of flax or optax may rename a field.
        found = [stored[name] for name in (wanted if wanted.keys() == stored.keys() else stored)]
        if [leaf.shape for leaf in found] != [leaf.shape for leaf in wanted.values()]:
            raise InputError(
                f"the checkpoint {self._latest()} holds the arrays of another model; "
                "delete it to train from the start"
            )
        rest = iter(found)
        return jax.tree.map(lambda blank: next(rest) if np.size(blank) else np.asarray(blank), template), meta

    def _draft(self, step: int) -> Path:
        draft = self.directory / f"{step}.orbax-draft"
        shutil.rmtree(draft, ignore_errors=True)
        return draft

    def _commit(self, step: int) -> None:
        whole = self.directory / str(step)
        shutil.rmtree(whole, ignore_errors=True)
        whole.with_suffix(".orbax-draft").rename(whole)
        self.clear(keep=whole.name)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Orbax and TensorStore wrap the system's error in several types.
            cause = system_fault(error) or (error.strerror if isinstance(error, OSError) else None)
            if cause is None:
                raise
            kept = None
            with suppress(InputError, OSError):
                kept = self._latest()
                # What was half written would keep a full disk full.
                self.clear(keep=kept.name if kept else "")
            then = f"; the one from step {kept.name} is kept, and --resume goes on from it" if kept else ""
            raise InputError(f"cannot write a checkpoint in {self.directory}: {cause}{then}") from error

    def _latest(self) -> Path | None:
        try:
            steps = [name for name in os.listdir(self.directory) if name.isdecimal()]
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"cannot read the checkpoints in {self.directory}: {error.strerror}") from error
        return self.directory / max(steps, key=int) if steps else None


def _named(arrays: Any) -> dict[str, np.ndarray]:
    """The leaves by their paths. Orbax refuses those with no elements, as a grammar without rules has."""
    return {
        jax.tree_util.keystr(path, simple=True, separator=".").replace("/", ".") or "value": np.asarray(leaf)
        for path, leaf in jax.tree.leaves_with_path(arrays)
        if np.size(leaf)
    }


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy(source, target)


def _record(path: Path) -> dict[str, Any]:
    with _reading(path):
        record = json.loads((path / RECORD).read_bytes())
        newer = record["format"] > CHECKPOINT_FORMAT
    if newer:
        raise InputError(
            f"the checkpoint {path} has format {record['format']}, newer than this jaxparse reads "
            f"({CHECKPOINT_FORMAT}); upgrade jaxparse"
        )
    return dict(record)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Orbax and TensorStore report damage with many exception types.
        if fault := _first_unreadable(path) or system_fault(error):
            raise InputError(f"cannot read the checkpoint {path}: {fault}") from error
        cause = str(error).partition("\n")[0][:160]
        raise InputError(
            f"the checkpoint {path} is damaged ({cause}); delete it to train from the start"
        ) from error


def _first_unreadable(path: Path) -> str | None:
    """Orbax may report a file that it is not allowed to open as missing."""
    faults: list[OSError] = []
    for parent, _, names in os.walk(path, onerror=faults.append):
        for name in names:
            try:
                open(os.path.join(parent, name), "rb").close()
            except OSError as error:
                faults.append(error)
    return f"{faults[0].strerror} ({faults[0].filename})" if faults else None


def _checksum(leaves: dict[str, np.ndarray]) -> int:
    checksum = 0
    for leaf in leaves.values():
        checksum = zlib.crc32(leaf.tobytes(), checksum)
    return checksum
