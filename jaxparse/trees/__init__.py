"""Nodes and verdicts, and how one tree is drawn."""
