"""Versioned Orbax checkpoints: a pytree of arrays with a JSON record beside it."""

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
from jaxparse.store.orbax_calls import abandoned_writes_ignored, orbax_in, plain_path, system_fault

CHECKPOINT_FORMAT = 1


class Checkpoints:
    """The latest state of one training run. A save is atomic, and removes the one before only when whole."""

    def __init__(self, directory: Path) -> None:
        self.directory = Path(directory).resolve()
        # A path that cannot serve is refused now, and not after training up to the first save.
        with plain_path(self.directory):
            pass

    def save(self, step: int, arrays: Any, meta: dict[str, Any], model: bytes = b"") -> None:
        """`model` is a model file to keep with the state, which `model()` reads back alone."""
        leaves = [np.asarray(leaf) for leaf in jax.tree.leaves(arrays)]
        record = {
            "format": CHECKPOINT_FORMAT,
            "checksum": _checksum(leaves),
            "model": len(model),
            "meta": meta,
        }
        # Orbax refuses arrays with no elements, as a grammar without rules has.
        stored = {str(index): leaf for index, leaf in enumerate(leaves) if leaf.size}
        with self._writing(), abandoned_writes_ignored(), orbax_in(self.directory) as (ocp, folder):
            parts = {"arrays": ocp.args.StandardSave(stored), "record": ocp.args.JsonSave(record)}
            if model:
                parts["model"] = ocp.args.StandardSave({"bytes": np.frombuffer(model, np.uint8)})
            self.directory.mkdir(parents=True, exist_ok=True)
            with ocp.Checkpointer(ocp.CompositeCheckpointHandler()) as checkpointer:
                checkpointer.save(folder / str(step), ocp.args.Composite(**parts), force=True)
        if jax.process_index() == 0:
            self.clear(keep=str(step))

    def clear(self, keep: str = "") -> None:
        """Remove the checkpoints, whole or half written, and leave other files alone."""
        for path in self.directory.glob("*"):
            step, _, rest = path.name.partition(".")
            ours = rest.startswith("orbax") or (not rest and (path / "record").is_dir())
            if path.name != keep and step.isdigit() and ours:
                shutil.rmtree(path)

    def meta(self) -> dict[str, Any] | None:
        """The record saved with the latest checkpoint, or None if there is no checkpoint."""
        path = self._latest()
        return None if path is None else self._record(path)["meta"]

    def model(self) -> bytes:
        """The model file in the latest checkpoint. Empty if there is none."""
        path = self._latest()
        if path is None or not (size := self._record(path).get("model")):
            return b""
        return self._read(path, "model", {"bytes": np.zeros(size, np.uint8)})["bytes"].tobytes()

    def restore(self, template: Any) -> tuple[Any, dict[str, Any]] | None:
        """The latest arrays, shaped like `template`, and their record. None if there is no checkpoint."""
        path = self._latest()
        if path is None:
            return None
        record = self._record(path)
        blanks, structure = jax.tree.flatten(jax.tree.map(np.asarray, template))
        wanted = {str(index): blank for index, blank in enumerate(blanks) if blank.size}
        stored = self._read(path, "arrays", wanted)
        with _reading(path):
            leaves = [np.asarray(stored.get(str(index), blank)) for index, blank in enumerate(blanks)]
            if _checksum(leaves) != record["checksum"]:
                raise ValueError("its arrays do not match their checksum")
        return jax.tree.unflatten(structure, leaves), record["meta"]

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
                if jax.process_index() == 0:
                    self.clear(keep=kept.name if kept else "")
            then = f"; the one from step {kept.name} is kept, and --resume goes on from it" if kept else ""
            raise InputError(f"cannot write a checkpoint in {self.directory}: {cause}{then}") from error

    def _read(self, path: Path, item: str, wanted: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        with (
            orbax_in(self.directory) as (ocp, folder),
            _reading(path),
            ocp.Checkpointer(ocp.CompositeCheckpointHandler()) as checkpointer,
        ):
            items = ocp.args.Composite(**{item: ocp.args.StandardRestore(wanted)})
            return checkpointer.restore(folder / path.name, items)[item]

    def _latest(self) -> Path | None:
        try:
            steps = [name for name in os.listdir(self.directory) if name.isdecimal()]
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise InputError(f"cannot read the checkpoints in {self.directory}: {error.strerror}") from error
        return self.directory / max(steps, key=int) if steps else None

    def _record(self, path: Path) -> dict[str, Any]:
        with orbax_in(self.directory) as (ocp, folder), _reading(path):
            record = ocp.JsonCheckpointHandler().restore(folder / path.name / "record")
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


def _checksum(leaves: list[np.ndarray]) -> int:
    checksum = 0
    for leaf in leaves:
        checksum = zlib.crc32(leaf.tobytes(), checksum)
    return checksum
