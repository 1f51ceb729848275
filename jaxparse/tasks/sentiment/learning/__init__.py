"""Counting fragments, choosing rules, and training their weights."""
