"""A head over a frozen encoder, as the arrays that a model file keeps. The encoder itself is only named."""

import json
import os
import zlib
from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
import numpy as np

from jaxparse.errors import InputError
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.encoder.pretrained import FOLDER_ADVICE, KNOWN_REVISIONS
from jaxparse.neural.features import Features


def write_header(features: Features, fields: Mapping[str, Any]) -> dict[str, np.ndarray]:
    encoder = {"encoder": features.model, "pinned": features.pinned, "checksum": _checksum(features)}
    return {"header": np.frombuffer(json.dumps({**encoder, **fields}).encode(), np.uint8)}


def read_header(arrays: Mapping[str, np.ndarray], name: str, newest: int) -> dict[str, Any]:
    header = json.loads(arrays["header"].tobytes())
    if header["format"] > newest:
        raise InputError(
            f"the model has {name} format {header['format']}, newer than this jaxparse reads ({newest}); "
            "upgrade jaxparse"
        )
    return header


def write_weights(network: nnx.Module, prefix: str = "") -> dict[str, np.ndarray]:
    return {
        prefix + ".".join(map(str, place)): np.asarray(variable[...], np.float16)
        for place, variable in nnx.to_flat_state(nnx.state(network))
    }


def read_weights(network: nnx.Module, arrays: Mapping[str, np.ndarray], prefix: str = "") -> None:
    """`network` may be abstract, as `nnx.eval_shape` leaves it."""
    for place, variable in nnx.to_flat_state(state := nnx.state(network)):
        weight = arrays.get(name := prefix + ".".join(map(str, place)))
        if weight is None or weight.shape != variable.shape:
            raise InputError(f"the model is damaged: its weights {name} are missing or have the wrong shape")
        variable.set_value(jnp.asarray(weight.astype(np.float32)))
    nnx.update(network, state)


def encoder_of(header: Mapping[str, Any], given: Features | str | None, layers: int = 0) -> Features:
    """The one `given`. Or else by its name, which spares a download, or as training pinned it."""
    if given is not None:
        return _checked(Features(given, layers=layers) if isinstance(given, str) else given, header)
    name, faults = header["encoder"], []
    for model in dict.fromkeys([name, _pinned(header)]):
        # A folder's relative name must not be taken for one on the hub.
        if model != _pinned(header) and os.path.isabs(_pinned(header)) and not os.path.isdir(model):
            continue
        try:
            return _checked(Features(model, layers=layers), header)
        except InputError as error:
            faults.append(error)
    raise faults[0]


def _pinned(header: Mapping[str, Any]) -> str:
    """Models from version 0.1.0 record only the name."""
    name = header["encoder"]
    return header.get("pinned") or (f"{name}@{KNOWN_REVISIONS[name]}" if name in KNOWN_REVISIONS else name)


def _checked(features: Features, header: Mapping[str, Any]) -> Features:
    if _checksum(features) != header["checksum"]:
        raise InputError(
            f"the encoder {features.model} has other weights than the model was trained over, "
            f"which were those of {_pinned(header)}; {FOLDER_ADVICE}"
        )
    return features


def _checksum(features: Features) -> int:
    """A name on the hub may come to mean other weights, over which the head would give nonsense."""
    return zlib.crc32(np.asarray(features.encoder.layers[-1].contract.kernel[...], "<f4").tobytes())
