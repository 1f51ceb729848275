"""Which engine `auto` stands for in this installation. Finding out imports neither JAX nor NumPy."""

import os
from importlib import import_module
from importlib.util import find_spec

ENGINES = ("auto", "native", "jax")


def default_engine() -> str:
    return "native" if native_is_built() and not _has_accelerator() else "jax"


def native_is_built() -> bool:
    try:
        import_module("jaxparse.engines.native._core")
    except ImportError:
        return False
    return True


def _has_accelerator() -> bool:
    """Whether JAX has a GPU or TPU plugin that it has not been told to ignore."""
    return os.environ.get("JAX_PLATFORMS") != "cpu" and any(map(find_spec, ("jax_plugins", "libtpu")))
