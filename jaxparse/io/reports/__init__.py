"""Summaries, tables and pages about many texts."""
