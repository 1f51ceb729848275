"""Which engine runs a model. Each is imported only when it is made, as JAX is slow to import."""

from jaxparse.engines.engine import Engine
from jaxparse.store.model import Model


def engine_for(model: Model) -> Engine:
    if model.network:
        from jaxparse.engines.neural.engine import NeuralEngine

        return NeuralEngine(model)
    from jaxparse.engines.jax.engine import JaxEngine

    return JaxEngine(model.grammar)
