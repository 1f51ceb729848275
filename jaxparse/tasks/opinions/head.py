"""A trained opinion head, and the arrays that a model file keeps it in. The frozen encoder is only named."""

import json
import os
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np

from jaxparse.encoder.bert import nnx
from jaxparse.encoder.pretrained import FOLDER_ADVICE, KNOWN_REVISIONS
from jaxparse.errors import InputError
from jaxparse.tasks.opinions.features import Features
from jaxparse.tasks.opinions.network import Network
from jaxparse.tasks.opinions.settings import OpinionSettings

OPINION_FORMAT = 1


@dataclass(frozen=True)
class Head:
    """`lone_targets` says that it learned to judge a target for which no expression is marked."""

    features: Features
    network: Network
    roles: tuple[str, ...]
    lone_targets: bool

    @classmethod
    def untrained(
        cls,
        features: Features,
        roles: tuple[str, ...],
        lone_targets: bool,
        settings: OpinionSettings,
        seed: int,
    ) -> "Head":
        width = features.encoder.architecture.hidden_size
        return cls(features, Network(width, len(roles), settings, nnx.Rngs(seed)), roles, lone_targets)

    def to_arrays(self) -> dict[str, np.ndarray]:
        header = {
            "format": OPINION_FORMAT,
            "encoder": self.features.model,
            "pinned": self.features.pinned,
            "checksum": _checksum(self.features),
            "roles": self.roles,
            "lone_targets": self.lone_targets,
            "settings": asdict(self.network.settings),
        }
        weights = {
            ".".join(map(str, place)): np.asarray(variable[...], np.float16)
            for place, variable in nnx.to_flat_state(nnx.state(self.network))
        }
        return {"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **weights}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], features: Features | None = None) -> "Head":
        header = json.loads(arrays["header"].tobytes())
        if header["format"] > OPINION_FORMAT:
            raise InputError(
                f"the model has opinion format {header['format']}, newer than this jaxparse reads "
                f"({OPINION_FORMAT}); upgrade jaxparse"
            )
        settings = OpinionSettings(**header["settings"])
        features = _encoder_of(header) if features is None else _checked(features, header)
        head = cls.untrained(features, tuple(header["roles"]), header["lone_targets"], settings, 0)
        for place, variable in nnx.to_flat_state(state := nnx.state(head.network)):
            variable.set_value(jnp.asarray(arrays[".".join(map(str, place))].astype(np.float32)))
        nnx.update(head.network, state)
        return head


def _encoder_of(header: Mapping[str, Any]) -> Features:
    """By its name, which spares a download, or else the very folder or revision that training read."""
    name, faults = header["encoder"], []
    for model in dict.fromkeys([name, _pinned(header)]):
        # A folder's relative name must not be taken for one on the hub.
        if model != _pinned(header) and os.path.isabs(_pinned(header)) and not os.path.isdir(model):
            continue
        try:
            return _checked(Features(model), header)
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
