"""Metrics, baselines and cross-validation."""
