"""Public data sets: where each is, how it is read, and how it is divided."""
