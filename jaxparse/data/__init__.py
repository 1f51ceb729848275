"""Users' files, benchmark data sets and folds."""
