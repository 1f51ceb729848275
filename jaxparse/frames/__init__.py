"""Verdicts as Arrow columns."""
