"""How the sentences of a text are weighed, under its released names. `trees.verdict` defines it."""

from jaxparse.trees.verdict import KNEE, LIMIT, SentenceWeights, levelled
from jaxparse.trees.verdict import tree_weights as weigh

__all__ = ["KNEE", "LIMIT", "SentenceWeights", "levelled", "weigh"]
