"""Checking that a translation keeps the sentiment of its source (Chen and Zhu 2014)."""
