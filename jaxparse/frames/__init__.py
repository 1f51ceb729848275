"""Verdicts and their drivers as Arrow columns, worked out for whole arrays at once."""
