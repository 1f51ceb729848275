"""A trained opinion head, and the arrays that a model file keeps it in."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

import numpy as np

from jaxparse.apps.opinions.facets import Facets
from jaxparse.apps.opinions.network import Network
from jaxparse.apps.opinions.settings import OpinionSettings
from jaxparse.neural import heads
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features

# Format 2 may have facets.
OPINION_FORMAT = 2


@dataclass(frozen=True)
class Head:
    """`lone_targets` says that it learned to judge a target for which no expression is marked."""

    features: Features
    network: Network
    roles: tuple[str, ...]
    lone_targets: bool
    facets: Facets | None = None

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
        fields = {
            "format": OPINION_FORMAT,
            "roles": self.roles,
            "lone_targets": self.lone_targets,
            "settings": asdict(self.network.settings),
            "facets": self.facets and self.facets.outputs,
        }
        facets = heads.write_weights(self.facets, "facets.") if self.facets else {}
        return heads.write_header(self.features, fields) | heads.write_weights(self.network) | facets

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], encoder: Features | str | None = None) -> "Head":
        header = heads.read_header(arrays, "opinion", OPINION_FORMAT)
        features, settings = heads.encoder_of(header, encoder), OpinionSettings(**header["settings"])
        width, roles = features.encoder.architecture.hidden_size, tuple(header["roles"])
        network = nnx.eval_shape(lambda: Network(width, len(roles), settings, nnx.Rngs(0)))
        heads.read_weights(network, arrays)
        facets = None
        if outputs := header.get("facets"):
            facets = nnx.eval_shape(lambda: Facets(features.width, 2 * settings.hidden, outputs, nnx.Rngs(0)))
            heads.read_weights(facets, arrays, "facets.")
        return cls(features, network, roles, header["lone_targets"], facets)
