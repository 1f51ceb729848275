"""Public data sets, and measures."""
