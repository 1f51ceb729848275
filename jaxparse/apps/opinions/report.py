"""An evaluation's figures as a plain table."""

from jaxparse.evaluate.measures.spans import describe

__all__ = ["describe"]
