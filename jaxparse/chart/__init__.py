"""Pure JAX functions: the recurrence, beams and back-pointers."""

from jaxparse.chart.derivations import Trees
from jaxparse.chart.search import parse

__all__ = ["Trees", "parse"]
