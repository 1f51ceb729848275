"""The sentiment classifier that shows its work."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxparse.errors import InputError
from jaxparse.trees.nodes import Node

if TYPE_CHECKING:
    from jaxparse.api import train
    from jaxparse.estimator import SentimentClassifier
    from jaxparse.loading import load, load_opinions
    from jaxparse.parser import Parser
    from jaxparse.trees.parse import Parse

__version__ = "0.1.0"
__all__ = ["InputError", "Node", "Parse", "Parser", "SentimentClassifier", "load", "load_opinions", "train"]

# These are imported on first use, so that `jaxparse --help` does not wait for JAX.
_MODULES = {
    "Parse": "trees.parse",
    "Parser": "parser",
    "SentimentClassifier": "estimator",
    "load": "loading",
    "load_opinions": "loading",
    "train": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'jaxparse' has no attribute {name!r}")
    return getattr(import_module(f"jaxparse.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
