"""A trained head of the dependency parser, and the arrays that a model file keeps it in."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from jaxparse.neural import heads
from jaxparse.neural.encoder.bert import nnx
from jaxparse.neural.features import Features
from jaxparse.neural.units.network import Network
from jaxparse.neural.units.settings import SyntaxSettings

SYNTAX_FORMAT = 1


class Head(NamedTuple):
    """`relations` are those of words that have a head."""

    features: Features
    network: Network
    tags: list[str]
    relations: list[str]

    def to_arrays(self) -> dict[str, np.ndarray]:
        fields = {"format": SYNTAX_FORMAT, "tags": self.tags, "relations": self.relations}
        header = heads.write_header(self.features, fields | {"settings": asdict(self.network.settings)})
        return header | heads.write_weights(self.network)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], encoder: Features | str | None = None) -> "Head":
        header = heads.read_header(arrays, "syntax", SYNTAX_FORMAT)
        settings, tags, relations = SyntaxSettings(**header["settings"]), header["tags"], header["relations"]
        features = heads.encoder_of(header, encoder, settings.layers)
        network = nnx.eval_shape(
            lambda: Network(features.width, len(tags), len(relations), settings, nnx.Rngs(0))
        )
        heads.read_weights(network, arrays)
        return cls(features, network, tags, relations)
