"""The sentiment classifier that shows its work."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxparse.errors import InputError
from jaxparse.moved import MovedModules
from jaxparse.trees.nodes import Node

if TYPE_CHECKING:
    from jaxparse.api.datasets import load_dataset
    from jaxparse.api.estimator import SentimentClassifier
    from jaxparse.api.loading import load, load_opinions, load_syntax
    from jaxparse.api.training import train
    from jaxparse.apps.topics.model import Topics
    from jaxparse.engines.jax.stablehlo import sentences_of
    from jaxparse.parser import Parser
    from jaxparse.trees.parse import Parse

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Node",
    "Parse",
    "Parser",
    "SentimentClassifier",
    "Topics",
    "load",
    "load_dataset",
    "load_opinions",
    "load_syntax",
    "sentences_of",
    "train",
]

# These are imported on first use, so that `jaxparse --help` does not wait for JAX.
_MODULES = {
    "Parse": "trees.parse",
    "Parser": "parser",
    "SentimentClassifier": "api.estimator",
    "Topics": "apps.topics.model",
    "load": "api.loading",
    "load_dataset": "api.datasets",
    "load_opinions": "api.loading",
    "load_syntax": "api.loading",
    "sentences_of": "engines.jax.stablehlo",
    "train": "api.training",
}

sys.meta_path.insert(0, MovedModules())

# Pickles from version 0.1.0 look for the public classes in these modules.
for _module in ("tree", "result", "estimator", "neural.parser", "opinions", "opinions.records"):
    sys.modules[f"{__name__}.{_module}"] = sys.modules[__name__]
_MODULES |= dict.fromkeys(("Mention", "Opinion", "Opinions"), "apps.opinions.records")


def __getattr__(name: str) -> Any:
    name = "Parser" if name == "NeuralParser" else name
    if name not in _MODULES:
        raise AttributeError(f"module 'jaxparse' has no attribute {name!r}")
    return getattr(import_module(f"jaxparse.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
