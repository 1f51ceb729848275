"""The jitted kernel: spans, beams, back-pointers and batching."""

from jaxparse.chart.derivations import Trees
from jaxparse.chart.search import parse

__all__ = ["Trees", "parse"]
