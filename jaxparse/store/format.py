"""The model file: a NumPy `.npz` archive with no pickle.

Its `header` is JSON: `{"format": 2, "about": {...}, "parts": {PART: {"version": 1, "fields": {...}}}}`.
The other arrays are named `PART/NAME`.
"""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

import numpy as np

from jaxparse.errors import InputError
from jaxparse.store.atomic import atomic_write
from jaxparse.store.model import Model
from jaxparse.store.parts import PARTS, Stored

MODEL_FORMAT = 2
# What zipfile, NumPy and json raise for bytes that are not what they expect.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    AttributeError,
    TypeError,
    ValueError,
    OSError,
    RuntimeError,
)


def write_model(model: Model, path: Path) -> None:
    with atomic_write(path, "wb") as file:
        file.write(model_bytes(model))


def model_bytes(model: Model) -> bytes:
    parts = {}
    arrays: dict[str, np.ndarray] = {}
    for name, part in PARTS.items():
        if value := getattr(model, name):
            stored = part.write(value)
            parts[name] = {"version": part.version, "fields": stored.fields}
            arrays |= {f"{name}/{key}": array for key, array in stored.arrays.items()}
    header = json.dumps({"format": MODEL_FORMAT, "about": model.about, "parts": parts}).encode()
    file = io.BytesIO()
    np.savez_compressed(file, header=np.frombuffer(header, np.uint8), allow_pickle=False, **arrays)
    return file.getvalue()


def read_model(file: IO[bytes], path: Path | str) -> Model:
    """`path` names the file in messages."""
    try:
        with np.lib.npyio.NpzFile(file) as archive:
            header = json.loads(archive["header"].tobytes())
            if not (newer := _too_new(header)):
                arrays = {name: archive[name] for name in archive if name != "header"}
                if header["format"] == 1:
                    header, arrays = _from_format_1(header, arrays)
                parts = {name: _read_part(name, entry, arrays) for name, entry in header["parts"].items()}
                return Model(about=header["about"], **parts)
    except _DAMAGE as error:
        raise InputError(f"{path} is damaged, or is not a jaxparse model ({error})") from error
    raise InputError(f"{path} has {newer}; upgrade jaxparse")


def _too_new(header: dict[str, Any]) -> str | None:
    if header["format"] > MODEL_FORMAT:
        return f"model format {header['format']}, newer than this jaxparse reads ({MODEL_FORMAT})"
    for name, entry in header.get("parts", {}).items():
        if name not in PARTS or entry["version"] > PARTS[name].version:
            return f"version {entry['version']} of the part {name!r}, which this jaxparse cannot read"
    return None


def _read_part(name: str, entry: dict[str, Any], arrays: dict[str, np.ndarray]) -> Any:
    own = {key.partition("/")[2]: array for key, array in arrays.items() if key.startswith(f"{name}/")}
    stored = Stored(entry["fields"], own)
    for migrate in PARTS[name].migrations[entry["version"] - 1 :]:
        stored = migrate(stored)
    return PARTS[name].read(stored)


def _from_format_1(
    header: dict[str, Any], arrays: dict[str, np.ndarray]
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """Format 1 held version 1 of each part, with the grammar's fields and arrays at the top level."""
    arrays = {name if "/" in name else f"grammar/{name}": array for name, array in arrays.items()}
    parts: dict[str, Any] = {name.partition("/")[0]: {"version": 1, "fields": {}} for name in arrays}
    parts["grammar"]["fields"] = {key: header[key] for key in header.keys() - {"format", "about"}}
    return {"about": header["about"], "parts": parts}, arrays
