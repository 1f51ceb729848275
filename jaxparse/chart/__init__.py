"""Pure JAX functions: the recurrence, beams and back-pointers."""

from jaxparse.chart.classification import Classification, classify
from jaxparse.chart.derivations import LEAF, Trees, Units
from jaxparse.chart.distribution import Marginals, dictionary_leaves, log_partition, marginals, parse, sample
from jaxparse.chart.lattice import Leaves
from jaxparse.grammar.tensors import Weights

__all__ = [
    "LEAF",
    "Classification",
    "Leaves",
    "Marginals",
    "Trees",
    "Units",
    "Weights",
    "classify",
    "dictionary_leaves",
    "log_partition",
    "marginals",
    "parse",
    "sample",
]
