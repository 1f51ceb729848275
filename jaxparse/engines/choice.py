"""Which engine runs a model. Each is imported only when it is made, as JAX is slow to import."""

import logging
from functools import cache
from numbers import Integral

from jaxparse.engines.available import ENGINES, default_engine, native_is_built
from jaxparse.engines.engine import GrammarEngine
from jaxparse.errors import InputError
from jaxparse.store.model import Model, is_best

MAX_THREADS = 1024


def engine_name(model: Model, wanted: str = "auto") -> str:
    """`native` or `jax`."""
    if wanted not in ENGINES:
        raise InputError(f"engine must be one of {', '.join(ENGINES)}, not {wanted!r}")
    if wanted == "auto":
        if not (native_is_built() or _beyond_native(model)):
            _say_unbuilt()
        return "jax" if _beyond_native(model) else default_engine()
    if wanted == "native" and (reason := _beyond_native(model)):
        raise InputError(f"the native engine cannot run {reason}; use the engine jax")
    if wanted == "native" and not native_is_built():
        raise InputError("the native engine is not built; reinstall jaxparse with a C++17 compiler at hand")
    return wanted


def check_threads(threads: int | None) -> None:
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MAX_THREADS):
        raise InputError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}")


def engine_for(model: Model, wanted: str = "auto", threads: int | None = None) -> GrammarEngine:
    if engine_name(model, wanted) == "native":
        from jaxparse.engines.native.engine import NativeEngine

        return NativeEngine(model.grammar, threads)
    if is_best(model):
        from jaxparse.neural.best.engine import BestEngine

        return BestEngine(model)
    if model.network:
        from jaxparse.neural.engine import NeuralEngine

        return NeuralEngine(model)
    from jaxparse.engines.jax.engine import JaxEngine

    return JaxEngine(model.grammar)


def _beyond_native(model: Model) -> str | None:
    if model.network:
        return "a neural parser"
    return "a model that predicts with a beam above 1" if model.grammar.decoding.beam > 1 else None


@cache
def _say_unbuilt() -> None:
    """Once for each process. The commands show it, and a library's caller sees it by asking for INFO."""
    logging.getLogger(__name__).info(
        "note: using the JAX engine, which is slower on a CPU, because the native engine is not built. "
        "To build it, reinstall jaxparse with a C++17 compiler at hand"
    )
