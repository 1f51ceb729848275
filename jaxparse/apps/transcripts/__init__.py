"""Calls and meetings: turns, their place in an outline, a summary, and corrections for recognition errors."""
