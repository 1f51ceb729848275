"""Which engine `auto` stands for in this installation. Finding out imports neither JAX nor NumPy."""

from importlib import import_module

ENGINES = ("auto", "native", "jax")


def default_engine() -> str:
    """The faster engine for a grammar, whatever devices there are.

    The JAX engine needs about as much of the host, to cut texts into batches and read the results, as the
    native engine needs for the whole job. So no accelerator could make up for its compiling, and a process
    that only parses never claims one.
    """
    return "native" if native_is_built() else "jax"


def native_is_built() -> bool:
    try:
        import_module("jaxparse.engines.native._core")
    except ImportError:
        return False
    return True
