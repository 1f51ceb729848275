"""The check that the optional dependencies of this package are installed."""

from importlib.util import find_spec

from jaxparse.errors import InputError


def require_extra() -> None:
    missing = [
        name for name in ("flax", "huggingface_hub", "safetensors", "tokenizers") if find_spec(name) is None
    ]
    if missing:
        raise InputError(
            f"the encoder needs {', '.join(missing)}; install the neural extra "
            'with pip install ".[neural]" in a clone of jaxparse'
        )
