"""A model: the named parts that are stored together."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from jaxparse.grammar.grammar import Grammar


@dataclass(frozen=True)
class Model:
    """Every field but `about` is a part, with an entry in `store.parts.PARTS`. An absent one is empty.

    Attributes:
        network: For a neural parser, the arrays of the encoder that gives its leaves, or of its changes.
        opinions: For an opinion finder, the arrays of its head.
        about: How it was made, as JSON.
        stars: For a model of five grades, the four logits between them, as `thresholds`.
        syntax: For a dependency parser, the arrays of its head. Its grammar is empty.
        names: The same for a name tagger.
    """

    grammar: Grammar
    network: Mapping[str, np.ndarray] = field(default_factory=dict)
    opinions: Mapping[str, np.ndarray] = field(default_factory=dict)
    about: dict[str, Any] = field(default_factory=dict)
    syntax: Mapping[str, np.ndarray] = field(default_factory=dict)
    stars: Mapping[str, np.ndarray] = field(default_factory=dict)
    names: Mapping[str, np.ndarray] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A part that did not exist when the model was pickled is empty."""
        Model.__init__(self, **state)

    @classmethod
    def of(cls, grammar: Grammar) -> "Model":
        """A grammar that version 0.1.0 pickled carries the rest of its model."""
        carried = vars(grammar)
        return cls(
            grammar, **{name: carried[name] for name in ("network", "opinions", "about") if name in carried}
        )


def network_header(model: Model) -> dict[str, Any]:
    """What the network of a neural parser says of itself. Empty for any other model."""
    return json.loads(model.network["header"].tobytes()) if model.network else {}


def is_best(model: Model) -> bool:
    """Whether it is a model of `--quality best`, bundled or adapted."""
    return network_header(model).get("kind") == "evidence"
