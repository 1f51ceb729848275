"""Pure JAX functions: the recurrence, beams and back-pointers."""

from jaxparse.chart.classification import Classification, classify
from jaxparse.chart.derivations import Trees
from jaxparse.chart.distribution import Marginals, dictionary_leaves, log_partition, marginals, parse, sample
from jaxparse.chart.lattice import Leaves

__all__ = [
    "Classification",
    "Leaves",
    "Marginals",
    "Trees",
    "classify",
    "dictionary_leaves",
    "log_partition",
    "marginals",
    "parse",
    "sample",
]
